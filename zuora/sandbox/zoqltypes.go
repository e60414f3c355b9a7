package sandbox

import (
	"fmt"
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
	// These lack much of what Object Query has: Invoice's reversed, the currency of payments and refunds, and Subscription's isLatestVersion.
	"Invoice":      spelt("Id AccountId Amount Balance Currency DueDate InvoiceDate InvoiceNumber Status CreatedDate UpdatedDate"),
	"Payment":      spelt("Id AccountId Amount EffectiveDate PaymentMethodId PaymentNumber Status CreatedDate UpdatedDate"),
	"Refund":       spelt("Id AccountId Amount RefundDate RefundNumber Status CreatedDate UpdatedDate"),
	"Account":      spelt("Id AccountNumber BillCycleDay Currency Name ParentId Status CreatedDate UpdatedDate"),
	"Subscription": spelt("Id AccountId ContractEffectiveDate InvoiceOwnerId Name Status TermEndDate TermStartDate Version CreatedDate UpdatedDate"),
}

// invoiceCurrencyWSDL is the version from which Invoice has Currency, which is never a filter.
const invoiceCurrencyWSDL = 147

// spelt is for columns whose names differ from the Row's only by their capital.
func spelt(names string) map[string]string {
	columns := map[string]string{}
	for name := range strings.FieldsSeq(names) {
		columns[name] = strings.ToLower(name[:1]) + name[1:]
	}
	return columns
}

// zoqlName undoes the prefix that keeps a type's name clear of GraphQL's own.
func zoqlName(o *catalog.Object) string { return strings.TrimPrefix(o.Name, "Zuora") }

// zoqlTable returns the table behind a ZOQL type, or nil if the tenant lacks the type at this WSDL version.
func (t *Tenant) zoqlTable(typeName string, wsdl int) *table {
	for _, o := range catalog.Objects() {
		if !strings.EqualFold(zoqlName(o), typeName) || wsdl < max(firstWSDL[o.Name], 1) || t.disabled(o) || containsFold(t.options.NoZOQL, o.Name) {
			continue
		}
		b := t.books()
		if o.Source == catalog.ZOQL {
			return b.table(o)
		}
		if zoqlColumns[zoqlName(o)] != nil {
			lacksCurrency := o.Name == "Invoice" && wsdl < invoiceCurrencyWSDL
			return b.zoqlViews.get(fmt.Sprint(o.Name, lacksCurrency), func() *table { return b.zoqlView(o, lacksCurrency) })
		}
	}
	return nil
}

// zoqlView shows an Object Query table's rows under ZOQL's names.
func (b *books) zoqlView(o *catalog.Object, lacksCurrency bool) *table {
	view := &table{object: o, rows: b.table(o).rows, columns: &columns{byParam: map[string]*column{}}}
	for wire, name := range zoqlColumns[zoqlName(o)] {
		if name == "currency" && lacksCurrency {
			continue
		}
		c := &column{name: name, wire: wire, filterable: name != "currency" || o.Name != "Invoice", picklist: name == "uom" || name == "currency"}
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
