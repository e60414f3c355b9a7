package sample

import (
	"fmt"
	"strings"
)

// Charge types.
const (
	oneTime   = "OneTime"
	recurring = "Recurring"
	metered   = "Usage"
)

// Units of measure.
const (
	seats     = "Seat"
	apiCalls  = "1K API Calls"
	gigabytes = "GB"
	credits   = "Credit"
)

// Names of the plans that stories ask for.
const (
	starterPlan    = "Starter"
	teamPlan       = "Team"
	businessPlan   = "Business"
	enterprisePlan = "Enterprise"
	supportPlan    = "Priority Support"
	securityPlan   = "Advanced Security"
	insightsPlan   = "Insights"
	creditsPlan    = "Prepaid AI Credits"
	servicesPlan   = "Professional Services"
	hardwarePlan   = "Edge Hardware"
)

// creditsAQuarter is what the prepaid plan funds.
const creditsAQuarter = 3000 * one

// price is a product rate plan charge. A recurring one is by the month, in US dollars.
type price struct {
	name, kind, uom string
	dollars         amount
	laterTiers      []tier
	// prepaid is "topup" for a charge that funds a balance and "drawdown" for one that spends it.
	prepaid string

	plan *plan
	row  *record
}

type plan struct {
	name, description string
	prices            []*price

	product, row *record
}

// exchangeRates set each currency's list prices.
var exchangeRates = []struct {
	currency string
	rate     amount
}{{"USD", one}, {"EUR", 90 * cent}, {"GBP", 80 * cent}, {"CAD", 140 * cent}, {"AUD", 150 * cent}, {"SGD", 130 * cent}}

func (p *price) in(currency string) amount { return convert(p.dollars, currency) }

func convert(dollars amount, currency string) amount {
	for _, r := range exchangeRates {
		if r.currency == currency {
			return dollars.times(r.rate)
		}
	}
	panic("sample: no prices in " + currency)
}

func (p *price) format() string {
	if p.uom == "" {
		return "Flat Fee"
	}
	return "Per Unit"
}

func platformPlan(name, description string, seat, call, storage amount) *plan {
	return &plan{name: name, description: description, prices: []*price{
		{name: name + " seats", kind: recurring, uom: seats, dollars: seat},
		{name: "API calls", kind: metered, uom: apiCalls, dollars: call},
		{name: "Data processed", kind: metered, uom: gigabytes, dollars: storage},
	}}
}

func (c *company) publishPriceBook() {
	enterprise := platformPlan(enterprisePlan, "Dedicated capacity, with every call also routed across regions.", 65*one, 25*cent, 8*cent)
	enterprise.prices[2] = &price{name: "Multi-region routing", kind: metered, uom: apiCalls, dollars: 35 * cent / 10}
	c.publish("Cirrus Platform", "Base Products", "Hosted data pipelines, by the seat and by use.",
		platformPlan(starterPlan, "For a first project.", 15*one, 60*cent, 25*cent),
		platformPlan(teamPlan, "For teams that share pipelines.", 29*one, 50*cent, 20*cent),
		platformPlan(businessPlan, "For companies, with audit logs and an uptime promise.", 49*one, 40*cent, 15*cent),
		enterprise)
	c.publish("Cirrus Add-ons", "Add On Services", "Extras for any platform plan.",
		&plan{name: supportPlan, description: "Replies within the hour, day and night.",
			prices: []*price{{name: "Priority support", kind: recurring, dollars: 250 * one}}},
		&plan{name: securityPlan, description: "Single sign-on and customer-managed keys.",
			prices: []*price{{name: "Advanced security", kind: recurring, dollars: 120 * one}}},
		&plan{name: insightsPlan, description: "Dashboards and scheduled reports.",
			prices: []*price{{name: "Insights workspace", kind: recurring, dollars: 190 * one}}})
	c.publish("Cirrus AI", "Add On Services", "Model-assisted enrichment, paid for in credits.",
		&plan{name: creditsPlan, description: "3,000 credits a quarter, paid in advance.", prices: []*price{
			{name: "AI credit pack", kind: recurring, dollars: 400 * one, prepaid: "topup"},
			{name: "AI credit drawdown", kind: metered, uom: credits, prepaid: "drawdown"},
		}})
	c.publish("Cirrus Services", "Miscellaneous Products", "One-off work and equipment.",
		&plan{name: servicesPlan, description: "Help with getting started and with growing.", prices: []*price{
			{name: "Onboarding workshop", kind: oneTime, uom: "Each", dollars: 450 * one},
			{name: "Data migration", kind: oneTime, uom: "Hour", dollars: 140 * one},
			{name: "Administrator training", kind: oneTime, uom: "Each", dollars: 320 * one},
			{name: "Architecture review", kind: oneTime, uom: "Each", dollars: 900 * one},
			{name: "Custom connector", kind: oneTime, uom: "Hour", dollars: 165 * one},
			{name: "Certification voucher", kind: oneTime, uom: "Each", dollars: 9950 * cent},
		}},
		&plan{name: hardwarePlan, description: "Collectors for sites with no cloud link.",
			prices: []*price{{name: "Edge collector", kind: oneTime, uom: "Each", dollars: 380 * one}}})
}

func (c *company) publish(name, category, description string, plans ...*plan) *record {
	product := c.add("Product", Row{
		"name": name, "category": category, "description": description, "sku": c.serial("SKU-"), "productNumber": c.serial("PC-"),
		"effectiveStartDate": newYear, "effectiveEndDate": newYear.addMonths(120),
	})
	for i, p := range plans {
		c.publishPlan(product, p, i+1)
	}
	return product
}

func (c *company) publishPlan(product *record, p *plan, grade int) {
	c.plans[p.name], p.product = p, product
	p.row = c.add("ProductRatePlan", Row{
		"productId": product, "name": p.name, "description": p.description, "grade": grade, "productRatePlanNumber": c.serial("PRP-"),
	}, product)
	c.add("ExternalProductRatePlan", Row{
		"ratePlanId": p.row, "externalIdSourceSystem": "Marketplace",
		"externalProductRatePlanId": "cirrus." + strings.ToLower(strings.ReplaceAll(p.name, " ", "-")),
	})
	for _, charge := range p.prices {
		charge.plan = p
		c.publishPrice(charge)
	}
}

func (c *company) publishPrice(p *price) {
	p.row = c.add("ProductRatePlanCharge", Row{
		"productRatePlanId": p.plan.row, "name": p.name, "description": fmt.Sprintf("%s on the %s plan", p.name, p.plan.name),
		"productRatePlanChargeNumber": c.serial("PRPC-"), "chargeType": p.kind, "chargeModel": p.format() + " Pricing",
		"chargeFunction": "Standard", "accountingCode": p.kind + " Revenue", "recognizedRevenueAccount": p.kind + " Revenue",
		"deferredRevenueAccount": "Deferred Revenue", "revenueRecognitionRuleName": "Recognize upon invoicing",
		"triggerEvent": "ContractEffective", "endDateCondition": "OneTime", "priceChangeOption": "NoChange",
		"taxable": true, "taxCode": "SaaS", "taxMode": "TaxExclusive", "useTenantDefaultForPriceChange": true,
	})
	if p.laterTiers != nil {
		p.row.put("chargeModel", "Tiered Pricing")
	}
	if p.uom != "" {
		p.row.put("uom", p.uom)
	}
	if p.kind != oneTime {
		p.row.set(Row{
			"billCycleType": "DefaultFromCustomer", "billingPeriod": "Month", "billingPeriodAlignment": "AlignToCharge",
			"endDateCondition": "SubscriptionEnd", "revenueRecognitionRuleName": "Recognize daily over time",
		})
	}
	switch p.kind {
	case recurring:
		p.row.set(Row{"billingTiming": "IN_ADVANCE", "listPriceBase": "Per Month", "defaultQuantity": one})
	case metered:
		p.row.set(Row{"ratingGroup": "ByBillingPeriod", "usageRecordRatingOption": "EndOfBillingPeriod", "includedUnits": zero})
	}
	switch p.prepaid {
	case "topup":
		p.row.set(Row{
			"chargeFunction": "Prepayment", "isPrepaid": true, "prepaidOperationType": p.prepaid, "prepaidUom": credits,
			"prepaidQuantity": creditsAQuarter, "validityPeriodType": "Quarter", "creditOption": "ConsumptionBased", "commitmentType": "UNIT",
		})
	case "drawdown":
		p.row.set(Row{"chargeFunction": "Drawdown", "isPrepaid": true, "prepaidOperationType": p.prepaid, "drawdownUom": credits, "drawdownRate": one})
	}
	for _, r := range exchangeRates {
		for _, values := range p.tiers(r.currency) {
			c.add("ProductRatePlanChargeTier", values).set(Row{"productRatePlanChargeId": p.row, "active": true, "isDefault": r.currency == "USD"})
		}
	}
}
