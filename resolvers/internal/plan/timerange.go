package plan

import (
	"slices"
	"time"

	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// TimeRange keeps the rows whose Field lies from one instant up to another. For a date they are midnights in UTC.
type TimeRange struct {
	Field       *catalog.Field
	From, Until time.Time
}

// Conditions returns the range as a filter.
func (r TimeRange) Conditions() (conditions []Condition) {
	text := value.FormatInstant
	switch {
	case r.Field == nil:
		return nil
	case r.Field.Kind == catalog.Date:
		text = func(day time.Time) string { return day.Format(time.DateOnly) }
	}
	// RFC 3339 has four digits for the year.
	if r.From.UTC().Year() >= 1 {
		conditions = append(conditions, Condition{Field: r.Field, Operator: zuora.GE, Values: []string{text(r.From)}})
	}
	if r.Until.UTC().Year() <= 9999 {
		conditions = append(conditions, Condition{Field: r.Field, Operator: zuora.LT, Values: []string{text(r.Until)}})
	}
	return conditions
}

// Grain is the least step between two of the range's times.
func (r TimeRange) Grain() time.Duration {
	if r.Field.Kind == catalog.Date {
		return 24 * time.Hour
	}
	return time.Second
}

// Instant returns the time that a value of the range's field stands for, or zero.
func (r TimeRange) Instant(text string) time.Time {
	if r.Field.Kind == catalog.Date {
		text += "T00:00:00Z"
	}
	return value.Time(text).Truncate(time.Second)
}

// SplitRange takes out of a filter the two bounds of a date or time that Zuora can sort by, so that the list can be read in parts.
// The range has no Field if there are none.
func SplitRange(filter []Condition) (TimeRange, []Condition) {
	for i, lower := range filter {
		f := lower.Field
		j := slices.IndexFunc(filter, func(c Condition) bool { return c.Field == f && (c.Operator == zuora.LT || c.Operator == zuora.LE) })
		// An update would move a row from one part of a range of updatedDate to another.
		splits := f.Dated() && f.Is(catalog.Sort) && f.Name != "updatedDate"
		if !splits || lower.Operator != zuora.GE && lower.Operator != zuora.GT || j < 0 {
			continue
		}
		r, bounds := TimeRange{Field: f}, WholeSeconds([]Condition{lower, filter[j]})
		r.From, r.Until = r.Instant(bounds[0].Values[0]), r.Instant(bounds[1].Values[0])
		if bounds[0].Operator == zuora.GT {
			r.From = r.From.Add(r.Grain())
		}
		if bounds[1].Operator == zuora.LE {
			r.Until = r.Until.Add(r.Grain())
		}
		if r.From.Before(r.Until) {
			rest := slices.Delete(slices.Clone(filter), max(i, j), max(i, j)+1)
			return r, slices.Delete(rest, min(i, j), min(i, j)+1)
		}
	}
	return TimeRange{}, filter
}
