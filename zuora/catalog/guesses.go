package catalog

import (
	"slices"
	"strings"
)

// Guess returns where the object has the fact that people mean by a name which it lacks. Each path is some relations and then a member.
// Its last step may name several fields, as "currency price" does, where the last one means nothing alone.
func (o *Object) Guess(name string) (paths [][]string) {
	isName := func(guess string) bool { return strings.EqualFold(guess, strings.ReplaceAll(name, "_", "")) }
	for _, g := range slices.Concat(guesses[o.Name], commonGuesses) {
		if slices.ContainsFunc(strings.Fields(g.names), isName) {
			for path := range strings.SplitSeq(g.paths, ", ") {
				paths = append(paths, strings.Split(path, "."))
			}
			return paths
		}
	}
	for _, s := range sharedFacts[o.Name] {
		if i := slices.IndexFunc(strings.Fields(s.names), isName); i >= 0 {
			for path := range strings.SplitSeq(s.paths, ", ") {
				paths = append(paths, append(strings.Split(path, "."), strings.Fields(s.names)[i]))
			}
		}
	}
	return paths
}

// guess is some names, with spaces between them, and some paths, with commas between them.
type guess struct{ names, paths string }

// commonGuesses hold for any object that has what they lead to.
var commonGuesses = []guess{
	{"created createdAt", "createdDate"}, {"updated updatedAt", "updatedDate"}, {"metadata", "customFields"},
	{"customer", "account"}, {"customerId", "accountId"}, {"customerName", "account.name"}, {"currencyCode", "currency"},
}

func memoGuesses(lines string, more ...guess) []guess {
	return append(more,
		guess{"amount total", "totalAmount"}, guess{"subtotal amountWithoutTax totalExcludingTax", "totalAmountWithoutTax"}, guess{"tax", "taxAmount"},
		guess{"date", "memoDate"}, guess{"lines items lineItems", lines}, guess{"pdf", "pdfUrl"}, guess{"reason", "reasonCode"})
}

var lineGuesses = []guess{{"periodStart startDate", "serviceStartDate"}, {"periodEnd endDate", "serviceEndDate"}, {"price unitAmount", "unitPrice"}, {"tax", "taxAmount"}}

// guesses holds what people call an object's facts, in Stripe's words and in those of Zuora's other APIs.
var guesses = map[string][]guess{
	"Account": {
		{"email emailAddress", "billTo.workEmail"}, {"phone", "billTo.workPhone"}, {"address billToContact", "billTo"}, {"shipping", "shipTo"}, {"soldToContact", "soldTo"},
		{"amountDue", "balance"}, {"paymentMethod defaultSource", "defaultPaymentMethod"}, {"creditNotes", "creditMemos"}, {"usage", "usages"},
		{"billingHistory ledger", "transactions"},
	},
	"Contact": {{"email emailAddress", "workEmail, personalEmail"}, {"phone", "workPhone, mobilePhone"}, {"zip zipCode", "postalCode"}, {"line1", "address1"}, {"line2", "address2"}},
	"Invoice": {
		{"amountDue amountRemaining outstanding owed", "balance"}, {"amountPaid paidAmount", "paymentAmount"}, {"total totalAmount", "amount"},
		{"subtotal totalExcludingTax totalAmountWithoutTax", "amountWithoutTax"}, {"tax", "taxAmount"}, {"date issueDate", "invoiceDate"},
		{"lines items lineItems", "invoiceItems"}, {"pdf invoicePdf", "pdfUrl"}, {"subscription", "subscriptions"}, {"payment charge", "payments"},
		{"email customerEmail", "billToContact.workEmail"}, {"paid isPaid overdue paymentStatus paymentOverdue", "paymentState"},
	},
	"CreditMemo":     memoGuesses("creditMemoItems", guess{"unappliedAmount amountRemaining", "balance"}),
	"DebitMemo":      memoGuesses("debitMemoItems", guess{"amountDue amountRemaining", "balance"}),
	"InvoiceItem":    append([]guess{{"amount amountWithoutTax", "chargeAmount"}, {"unitOfMeasure", "uom"}, {"name", "chargeName"}}, lineGuesses...),
	"CreditMemoItem": append([]guess{{"chargeAmount", "amountWithoutTax"}, {"uom", "unitOfMeasure"}, {"balance", "unappliedAmount"}}, lineGuesses...),
	"DebitMemoItem":  append([]guess{{"chargeAmount", "amountWithoutTax"}, {"uom", "unitOfMeasure"}}, lineGuesses...),
	"Payment": {
		{"date paymentDate paidAt", "effectiveDate"}, {"amountRefunded", "refundAmount"}, {"balance", "unappliedAmount"}, {"total", "amount"},
		{"invoice", "invoices"}, {"card", "paymentMethodSnapshot"}, {"failureMessage", "gatewayResponse"},
	},
	"PaymentApplication": {{"amount appliedAmount", "applyAmount"}},
	"RefundApplication":  {{"amount appliedAmount", "applyAmount"}},
	"Refund":             {{"date", "refundDate"}, {"reason", "reasonCode"}, {"total refundAmount", "amount"}},
	"PaymentMethod": {
		{"last4 cardNumber", "creditCardMaskNumber"}, {"brand", "creditCardType"}, {"status", "paymentMethodStatus"},
		{"expMonth", "creditCardExpirationMonth"}, {"expYear", "creditCardExpirationYear"},
	},
	"ZuoraSubscription": {
		{"mrr", "metrics.asOfDayNetMrr"}, {"contractedMrr", "cmrr"}, {"tcv totalContractedValue totalContractValue", "metrics.totalContractedValue"},
		{"startDate", "subscriptionStartDate"}, {"endDate endedAt cancelAt", "subscriptionEndDate"}, {"canceledAt canceledDate", "cancelledDate"},
		{"created createdAt", "originalCreatedDate"}, {"active isActive", "inService"}, {"items charges", "currentCharges"}, {"plan plans", "ratePlans"},
		{"price", "currentCharges.currency billingPeriod periodPrice"}, {"usage", "usages"},
	},
	"RatePlan":              {{"charges", "ratePlanCharges"}, {"productName", "product.name"}},
	"RatePlanCharge":        {{"unitAmount unitPrice", "price"}, {"interval", "billingPeriod"}, {"tiers", "ratePlanChargeTiers"}, {"startDate", "effectiveStartDate"}, {"endDate", "effectiveEndDate"}},
	"Product":               {{"plans", "productRatePlans"}},
	"ProductRatePlan":       {{"charges", "productRatePlanCharges"}, {"price prices", "productRatePlanCharges.productRatePlanChargeTiers.currency price"}},
	"ProductRatePlanCharge": {{"price prices pricing unitAmount", "productRatePlanChargeTiers.currency price"}, {"tiers", "productRatePlanChargeTiers"}, {"interval", "billingPeriod"}},
	"Order":                 {{"date", "orderDate"}, {"actions", "orderActions"}, {"lines items lineItems", "orderLineItems"}},
	"Usage":                 {{"date timestamp startDate", "startDateTime"}, {"unit unitOfMeasure", "uom"}, {"status", "rbeStatus"}, {"value", "quantity"}},
}

const contactFacts = "firstName lastName workEmail personalEmail workPhone address1 address2 city state postalCode country"

// sharedFacts holds the fields of a related row that are facts of this row too, under the same name. An amount is never one.
var sharedFacts = map[string][]guess{
	"Account":            {{contactFacts, "billTo, soldTo"}},
	"Invoice":            {{contactFacts, "billToContact"}, {"sku chargeName unitPrice serviceStartDate serviceEndDate", "invoiceItems"}},
	"InvoiceItem":        {{"currency dueDate", "invoice"}},
	"CreditMemoItem":     {{"currency memoDate memoNumber", "creditMemo"}},
	"DebitMemoItem":      {{"currency dueDate memoDate memoNumber", "debitMemo"}},
	"TaxationItem":       {{"invoice chargeName", "invoiceItem"}},
	"Payment":            {{"creditCardType creditCardMaskNumber", "paymentMethodSnapshot"}},
	"PaymentApplication": {{"currency", "payment"}},
	"ZuoraSubscription":  {{"billingPeriod chargeModel", "currentCharges"}},
	"RatePlan":           {{"sku", "product"}},
	"RatePlanCharge":     {{"product productRatePlan", "ratePlan"}},
	"ProductRatePlan":    {{"sku", "product"}},
	"PrepaidBalanceFund": {{"uom", "prepaidBalance"}},
}
