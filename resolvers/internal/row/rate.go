package row

import (
	"strings"

	"github.com/shopspring/decimal"

	"zuora-graphql/zuora/catalog"
)

// span is a length of time in months or in days, which do not convert. The zero span is an unknown one.
type span struct{ months, days int64 }

// spans has the values of a price's base and of a billing period, as spanOf spells them.
var spans = map[string]span{
	"month": {months: 1}, "quarter": {months: 3}, "semiannual": {months: 6}, "annual": {months: 12}, "year": {months: 12},
	"eighteenmonths": {months: 18}, "twoyears": {months: 24}, "threeyears": {months: 36}, "fiveyears": {months: 60},
	"week": {days: 7}, "months": {months: 1}, "weeks": {days: 7}, "days": {days: 1},
}

// Zuora's routes write the same value with spaces, hyphens, underscores or none.
var separators = strings.NewReplacer(" ", "", "-", "", "_", "")

func (r *Record) spelling(name string) string {
	return strings.TrimPrefix(separators.Replace(strings.ToLower(r.Named(name))), "per")
}

func (r *Record) spanOf(name, count string) span {
	unit, isCounted := strings.CutPrefix(r.spelling(name), "specific")
	length := spans[unit]
	if isCounted {
		times := max(0, r.Cell(r.Object().Field(count)).Number().IntPart())
		return span{length.months * times, length.days * times}
	}
	return length
}

// PerPeriod returns a charge's price for one billing period, or false where that cannot be told.
func (r *Record) PerPeriod(price decimal.Decimal, rate *catalog.Rate) (decimal.Decimal, bool) {
	kind, base := r.Named(rate.Type), r.spelling(rate.Base)
	if base == "" || base == "billingperiod" || kind != "" && !strings.EqualFold(kind, rate.Recurring) {
		return price, true
	}
	const places = 9
	switch priced, billed := r.spanOf(rate.Base, rate.BaseCount), r.spanOf(rate.Period, rate.PeriodCount); {
	case priced.months > 0 && billed.months > 0:
		return price.Mul(decimal.NewFromInt(billed.months)).DivRound(decimal.NewFromInt(priced.months), places), true
	case priced.days > 0 && billed.days > 0:
		return price.Mul(decimal.NewFromInt(billed.days)).DivRound(decimal.NewFromInt(priced.days), places), true
	}
	return decimal.Decimal{}, false
}
