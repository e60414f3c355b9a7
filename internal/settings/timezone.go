package settings

import (
	"fmt"
	"regexp"
	"strings"
	"time"
	_ "time/tzdata" // A static binary may run where the system has no zone files.
)

// likelyZones gives the zone that people usually mean by an abbreviation or an everyday name.
var likelyZones = map[string]string{
	"EST": "America/New_York", "EDT": "America/New_York", "ET": "America/New_York", "EASTERN": "America/New_York",
	"CST": "America/Chicago", "CDT": "America/Chicago", "CT": "America/Chicago", "CENTRAL": "America/Chicago",
	"MST": "America/Denver", "MDT": "America/Denver", "MT": "America/Denver", "MOUNTAIN": "America/Denver",
	"PST": "America/Los_Angeles", "PDT": "America/Los_Angeles", "PT": "America/Los_Angeles", "PACIFIC": "America/Los_Angeles",
	"HST": "Pacific/Honolulu", "GMT": "Europe/London", "BST": "Europe/London", "CEST": "Europe/Berlin",
	"IST": "Asia/Kolkata", "JST": "Asia/Tokyo", "AEST": "Australia/Sydney", "AEDT": "Australia/Sydney",
}

func (s *Settings) timeZone(value string) error {
	zone := findZone(value)
	firstWord, _, _ := strings.Cut(strings.ToUpper(value), " ")
	likely := likelyZones[firstWord]
	switch {
	case zone == nil && likely != "":
		return fmt.Errorf("%q is not an IANA time zone; did you mean %s?", value, likely)
	case zone == nil:
		return fmt.Errorf("%q is not an IANA time zone: give a region and a city, such as Europe/London, or UTC", value)
	case likely != "":
		s.warn("ZUORA_TIMEZONE is %s, a fixed offset with no daylight saving time. The tenant's zone is more likely %s", zone, likely)
	case strings.HasPrefix(zone.String(), "Etc/GMT") && len(zone.String()) > len("Etc/GMT0"):
		s.warn("ZUORA_TIMEZONE is %s, which means UTC%s with no daylight saving time. Prefer a region and a city, such as Europe/London",
			zone, time.Unix(0, 0).In(zone).Format("-07:00"))
	}
	s.TimeZone = zone
	return nil
}

// findZone takes a name in any case, and with spaces for underscores. Go cannot list the zones, so it tries IANA's spellings.
func findZone(name string) *time.Location {
	for _, spelling := range []string{ianaSpelling(name), name, strings.ToUpper(name)} {
		if zone, err := time.LoadLocation(spelling); err == nil && zone != time.Local {
			return zone
		}
	}
	return nil
}

var (
	zoneWord = regexp.MustCompile(`[a-z]+`)
	// oddZoneWords are the words of zones' names that are not simply capitalised.
	oddZoneWords = strings.Fields("US UTC UCT GMT GB NZ EST EDT CST CDT MST MDT PST PDT HST CET EET MET WET ACT NSW of es au McMurdo DumontDUrville")
)

func ianaSpelling(name string) string {
	return zoneWord.ReplaceAllStringFunc(strings.ReplaceAll(strings.ToLower(name), " ", "_"), func(word string) string {
		for _, odd := range oddZoneWords {
			if strings.EqualFold(word, odd) {
				return odd
			}
		}
		return strings.ToUpper(word[:1]) + word[1:]
	})
}
