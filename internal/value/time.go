package value

import (
	"bytes"
	"time"
)

// localLayouts are the forms without an offset that v1 usage and a few objects send.
var localLayouts = [...]string{time.DateTime, "2006-01-02T15:04:05", time.DateOnly}

// instant returns the time as RFC 3339, keeping Zuora's own text where it already is.
func instant(text []byte, zone *time.Location) ([]byte, bool) {
	var t time.Time
	if t.UnmarshalText(text) == nil && text[13] == ':' && bytes.IndexByte(text, ',') < 0 {
		return text, true
	}
	t, err := time.Parse("2006-01-02T15:04:05Z0700", string(text))
	for i := 0; err != nil && i < len(localLayouts); i++ {
		t, err = time.ParseInLocation(localLayouts[i], string(text), zone)
	}
	return t.AppendFormat(nil, time.RFC3339Nano), err == nil
}

// calendarDate returns the day as Zuora wrote it. A few date fields come with a time of day.
func calendarDate(text []byte, zone *time.Location) ([]byte, bool) {
	if len(text) > len(time.DateOnly) {
		_, ok := instant(text, zone)
		return text[:len(time.DateOnly)], ok
	}
	// As RFC 3339 it takes the time package's fast path.
	var midnight time.Time
	return text, midnight.UnmarshalText(append(append(make([]byte, 0, 20), text...), "T00:00:00Z"...)) == nil
}
