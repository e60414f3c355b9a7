package sandbox

import (
	"slices"
	"strings"
	"time"

	"github.com/shopspring/decimal"
)

// chargesOf returns the charges of a version, whether they name it themselves or only their plan does.
func (b *books) chargesOf(s Row) []Row {
	all := b.table(named("RatePlanCharge"))
	charges := all.where("subscriptionId", s["id"])
	for _, plan := range b.table(named("RatePlan")).where("subscriptionId", s["id"]) {
		for _, charge := range all.where("ratePlanId", plan["id"]) {
			if charge["subscriptionId"] == nil {
				charges = append(charges, charge)
			}
		}
	}
	return charges
}

func inForce(charge Row, day time.Time) bool {
	end := dayIn(charge, "effectiveEndDate")
	return !dayIn(charge, "effectiveStartDate").After(day) && (end.IsZero() || end.After(day))
}

func isDiscount(charge Row) bool { return strings.HasPrefix(text(charge, "chargeModel"), "Discount") }

func quantityOf(charge Row) decimal.Decimal {
	if charge["quantity"] == nil {
		return decimal.NewFromInt(1)
	}
	return number(charge, "quantity")
}

// price is for the charge's whole quantity, by the month if it recurs. Each tier prices the units that fall in it.
func (b *books) price(charge Row) (sum decimal.Decimal) {
	tiers := b.table(named("RatePlanChargeTier")).where("ratePlanChargeId", charge["id"])
	if len(tiers) == 0 {
		return number(charge, "mrr")
	}
	slices.SortStableFunc(tiers, func(a, b Row) int { return number(a, "tier").Cmp(number(b, "tier")) })
	var priced decimal.Decimal
	for _, tier := range tiers {
		upTo := quantityOf(charge)
		if tier["endingUnit"] != nil {
			upTo = decimal.Min(upTo, number(tier, "endingUnit"))
		}
		sum, priced = sum.Add(number(tier, "price").Mul(upTo.Sub(priced))), upTo
	}
	return sum
}

// discount is a charge that takes a share off the other charges of its plan.
type discount struct {
	charge Row
	share  decimal.Decimal
}

// discountsOn returns the percentage discounts that apply to a charge on a day.
func (b *books) discountsOn(charge Row, day time.Time) (found []discount) {
	for _, other := range b.table(named("RatePlanCharge")).where("ratePlanId", charge["ratePlanId"]) {
		if !isDiscount(other) || !inForce(other, day) {
			continue
		}
		for _, tier := range b.table(named("RatePlanChargeTier")).where("ratePlanChargeId", other["id"]) {
			found = append(found, discount{other, number(tier, "discountPercentage").Shift(-2)})
		}
	}
	return found
}
