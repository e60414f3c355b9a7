package plan

import "time"

// Period is the length of what is summed over.
type Period uint8

// The periods.
const (
	Month Period = iota
	Day
	Week
	Quarter
	Year
)

var periodNames = map[Period]string{Day: "DAY", Week: "WEEK", Quarter: "QUARTER", Year: "YEAR"}

func periodOf(by any) Period {
	for period, name := range periodNames {
		if isEnum(by, name) {
			return period
		}
	}
	return Month
}

// Start returns the first day of the period that the date is in.
func (p Period) Start(date string) string {
	day, _ := time.Parse(time.DateOnly, date)
	return p.start(day).Format(time.DateOnly)
}

func (p Period) start(day time.Time) time.Time {
	switch p {
	case Day:
		return day
	case Week:
		sinceMonday := (int(day.Weekday()) + 6) % 7
		return day.AddDate(0, 0, -sinceMonday)
	}
	return time.Date(day.Year(), day.Month()-(day.Month()-1)%time.Month(p.months()), 1, 0, 0, 0, 0, time.UTC)
}

// months is 0 for a period that is counted in days.
func (p Period) months() int { return [...]int{Month: 1, Quarter: 3, Year: 12}[p] }

// count returns how many periods the days from one to the other lie in.
func (p Period) count(from, to time.Time) int {
	from, to = p.start(from), p.start(to)
	switch days := int(to.Sub(from).Hours() / 24); p {
	case Day:
		return 1 + days
	case Week:
		return 1 + days/7
	}
	return 1 + (12*(to.Year()-from.Year())+int(to.Month()-from.Month()))/p.months()
}
