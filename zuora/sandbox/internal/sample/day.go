package sample

import "time"

// day counts from 1 January 2026.
type day int

const newYear day = 0

var (
	epoch   = time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)
	lastDay = date(time.December, 15)
)

func date(month time.Month, dayOfMonth int) day {
	return dayOf(time.Date(epoch.Year(), month, dayOfMonth, 0, 0, 0, 0, time.UTC))
}

func dayOf(midnight time.Time) day { return day(midnight.Sub(epoch) / (24 * time.Hour)) }

func (d day) time() time.Time { return epoch.Add(time.Duration(d) * 24 * time.Hour) }

func (d day) addMonths(months int) day { return dayOf(d.time().AddDate(0, months, 0)) }

func (d day) weekend() bool {
	weekday := d.time().Weekday()
	return weekday == time.Saturday || weekday == time.Sunday
}

// at returns the instant at which the zone's clocks show this time on the day.
func (d day) at(clock time.Duration, zone *time.Location) time.Time {
	return time.Date(epoch.Year(), time.January, 1+int(d), 0, 0, int(clock/time.Second), 0, zone)
}

func (d day) String() string { return d.time().Format(time.DateOnly) }
