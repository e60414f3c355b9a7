package value

import (
	"bytes"
	"time"
)

// localLayouts are the forms without an offset that v1 usage and a few objects send.
var localLayouts = [...]string{time.DateTime, "2006-01-02T15:04:05", time.DateOnly}

// instant returns the time as RFC 3339, keeping Zuora's own text where it already is.
// local says that the text had no offset, and was read in the zone.
func instant(text []byte, zone *time.Location) (_ []byte, local, ok bool) {
	var t time.Time
	if t.UnmarshalText(text) == nil && text[13] == ':' && bytes.IndexByte(text, ',') < 0 {
		return text, false, true
	}
	if t, err := time.Parse("2006-01-02T15:04:05Z0700", string(text)); err == nil {
		return t.AppendFormat(nil, time.RFC3339Nano), false, true
	}
	for _, layout := range localLayouts {
		if clock, err := time.Parse(layout, string(text)); err == nil {
			return InZone(clock, zone).AppendFormat(nil, time.RFC3339Nano), true, true
		}
	}
	return nil, false, false
}

// InZone returns when the zone's clocks show what the UTC time does. A time that daylight saving
// skips, as it does midnight in some zones, moves forward, so that it stays on its own day.
func InZone(clock time.Time, zone *time.Location) time.Time {
	t := time.Date(clock.Year(), clock.Month(), clock.Day(), clock.Hour(), clock.Minute(), clock.Second(), clock.Nanosecond(), zone)
	_, offset := t.Zone()
	if behind := clock.Sub(t.Add(time.Duration(offset) * time.Second)); behind > 0 {
		return t.Add(behind)
	}
	return t
}

// StartOfDay returns the first instant, in the zone, of the day that the UTC midnight stands for.
func StartOfDay(day time.Time, zone *time.Location) time.Time {
	start := InZone(day, zone)
	// Where midnight comes twice, the first counts.
	if earlier := start.Add(-time.Hour); earlier.Day() == start.Day() {
		return earlier
	}
	return start
}

// calendarDate returns the day as Zuora wrote it. A few date fields come with a time of day.
func calendarDate(text []byte, zone *time.Location) ([]byte, bool) {
	if len(text) > len(time.DateOnly) {
		_, _, ok := instant(text, zone)
		return text[:len(time.DateOnly)], ok
	}
	// As RFC 3339 it takes the time package's fast path.
	var midnight time.Time
	return text, midnight.UnmarshalText(append(append(make([]byte, 0, 20), text...), "T00:00:00Z"...)) == nil
}
