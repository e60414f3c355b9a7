package plan

import (
	"slices"
	"time"

	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Aggregate is a way to count and sum all of a list's rows. The zero value only counts them.
type Aggregate struct {
	// Time, if set, splits the rows by period, and Unit by their currency or unit.
	Time *catalog.Field
	By   Period
	Unit *catalog.Field
	Sums []*catalog.Field
}

// Fields returns what the aggregate reads of a row.
func (a *Aggregate) Fields() (fields []*catalog.Field) {
	for _, f := range [...]*catalog.Field{a.Time, a.Unit} {
		if f != nil {
			fields = append(fields, f)
		}
	}
	return append(fields, a.Sums...)
}

// Equal reports whether the two give the same groups.
func (a *Aggregate) Equal(other *Aggregate) bool {
	return a.Time == other.Time && a.By == other.By && a.Unit == other.Unit && slices.Equal(a.Sums, other.Sums)
}

// Period is the length of what is summed over, as how much of a date names one.
type Period int

// The periods.
const (
	Day   = Period(len("2006-01-02"))
	Month = Period(len("2006-01"))
	Year  = Period(len("2006"))
)

// Start returns the first day of the period that the date is in.
func (p Period) Start(date string) string { return date[:p] + "0000-01-01"[p:] }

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
