package sample

const viewerPlan = "Viewer Seats"

// tier is a lower price for the units above a quantity.
type tier struct{ above, dollars amount }

func viewerSeats() *plan {
	return &plan{name: viewerPlan, description: "Read-only seats, cheaper in bulk.", prices: []*price{
		{name: "Viewer seats", kind: recurring, uom: seats, dollars: 6 * one, laterTiers: []tier{{10 * one, 4 * one}, {50 * one, 3 * one}}},
	}}
}

// tiers returns the values of a price's tier rows, for the catalog or for a subscription.
func (p *price) tiers(currency string) []Row {
	rows := []Row{{"tier": 1, "startingUnit": zero, "price": p.in(currency), "priceFormat": p.format(), "currency": currency}}
	for i, t := range p.laterTiers {
		rows[i]["endingUnit"] = t.above
		rows = append(rows, Row{"tier": i + 2, "startingUnit": t.above + one, "price": convert(t.dollars, currency), "priceFormat": p.format(), "currency": currency})
	}
	return rows
}

// average is the price of a unit when so many whole ones are bought.
func (p *price) average(currency string, quantity amount) amount {
	total, before := p.dollars.times(quantity), p.dollars
	for _, t := range p.laterTiers {
		total, before = total-(before-t.dollars).times(max(quantity-t.above, 0)), t.dollars
	}
	return convert(total/(quantity/one), currency)
}
