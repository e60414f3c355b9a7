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
	if isUsualInstant(text) || t.UnmarshalText(text) == nil && text[13] == ':' && bytes.IndexByte(text, ',') < 0 {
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
	if isUsualDate(text) {
		return text, true
	}
	// As RFC 3339 it takes the time package's fast path.
	var midnight time.Time
	return text, midnight.UnmarshalText(append(append(make([]byte, 0, 20), text...), "T00:00:00Z"...)) == nil
}

// Nearly every row has a date or two, so the forms that Zuora uses are checked without being parsed.

// isUsualDate takes 2026-01-31, but leaves the days after the 28th to the time package.
func isUsualDate(text []byte) bool {
	return len(text) == len(time.DateOnly) && text[4] == '-' && text[7] == '-' &&
		isPair(text, 0, 99) && isPair(text[2:], 0, 99) && isPair(text[5:], 1, 12) && isPair(text[8:], 1, 28)
}

// isUsualInstant takes whole seconds with Z or an offset.
func isUsualInstant(text []byte) bool {
	const offset = len("2006-01-02T15:04:05")
	hasZone := len(text) == offset+1 && text[offset] == 'Z' ||
		len(text) == offset+6 && (text[offset] == '+' || text[offset] == '-') && isClock(text[offset+1:])
	return hasZone && isUsualDate(text[:10]) && text[10] == 'T' && isClock(text[11:]) && text[16] == ':' && isPair(text[17:], 0, 59)
}

func isClock(text []byte) bool {
	return isPair(text, 0, 23) && text[2] == ':' && isPair(text[3:], 0, 59)
}

func isPair(text []byte, least, most byte) bool {
	tens, ones := text[0]-'0', text[1]-'0'
	return tens <= 9 && ones <= 9 && least <= 10*tens+ones && 10*tens+ones <= most
}
