package sandbox

import (
	"strings"

	"zuora-graphql/zuora/catalog"
)

// firstWSDL is the version that each of the newer types came with.
var firstWSDL = map[string]int{"ProcessedUsage": 114, "DailyConsumptionSummary": 134}

// zoqlColumns are what ZOQL knows of the objects that Object Query also serves: its names, and the Row's.
var zoqlColumns = map[string]map[string]string{
	"Usage": {
		"Id": "id", "AccountId": "accountId", "AccountNumber": "accountNumber", "SubscriptionId": "subscriptionId",
		"SubscriptionNumber": "subscriptionNumber", "ChargeId": "ratePlanChargeId", "ChargeNumber": "chargeNumber",
		"Quantity": "quantity", "UOM": "uom", "StartDateTime": "startDateTime", "EndDateTime": "endDateTime",
		"RbeStatus": "rbeStatus", "UpdatedDate": "updatedDate",
	},
	"DailyConsumptionSummary": {
		"Id": "id", "FundId": "fundId", "TransactionDate": "transactionDate",
		"DailyTotalQty": "dailyTotalQuantity", "DailyConsumptionAmount": "dailyConsumptionAmount",
	},
}

// zoqlTable returns the table behind a ZOQL type, or nil if the tenant lacks the type at this WSDL version.
func (t *Tenant) zoqlTable(typeName string, wsdl int) *table {
	for _, o := range catalog.Objects() {
		if !strings.EqualFold(o.Name, typeName) || wsdl < max(firstWSDL[o.Name], 1) || t.disabled(o) || containsFold(t.options.NoZOQL, o.Name) {
			continue
		}
		b := t.books()
		if o.Source == catalog.ZOQL {
			return b.table(o)
		}
		if zoqlColumns[o.Name] != nil {
			return b.zoqlViews.get(o.Name, func() *table { return b.zoqlView(o) })
		}
	}
	return nil
}

// zoqlView shows an Object Query table's rows under ZOQL's names.
func (b *books) zoqlView(o *catalog.Object) *table {
	view := &table{object: o, rows: b.table(o).rows, columns: &columns{byParam: map[string]*column{}}}
	for wire, name := range zoqlColumns[o.Name] {
		c := &column{name: name, wire: wire, filterable: true, picklist: name == "uom"}
		if f := o.Field(name); f != nil {
			c.kind, c.picklist = f.Kind, c.picklist || len(f.Values) > 0
		}
		view.columns.put(c)
	}
	if o.Name == "Usage" {
		view.derived = map[string]func(Row) any{
			"subscriptionNumber": func(usage Row) any { return b.table(named("ZuoraSubscription")).byID(usage["subscriptionId"])["name"] },
			"chargeNumber": func(usage Row) any {
				return b.table(named("RatePlanCharge")).byID(usage["ratePlanChargeId"])["chargeNumber"]
			},
		}
	}
	return view
}
