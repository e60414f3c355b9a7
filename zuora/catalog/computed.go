package catalog

// The members that the gateway works out, and that only one object has.
const (
	Transactions = "transactions"
	PaymentState = "paymentState"
	PreviewSums  = "aggregate"
)

// Debt names what says how far a document is paid. Its Effect says whether it counts at all.
type Debt struct {
	Balance, DueDate string
	// Drafts are the statuses of a document that may still be issued. The Effect's other Unissued ones are void.
	Drafts []string
}

// PaymentStates are the values of PaymentState, each with its meaning.
var PaymentStates = [...]struct{ Name, Doc string }{
	{"DRAFT", "Not issued yet."},
	{"VOID", "Cancelled, failed, split or reversed."},
	{"PAID", "Posted, and nothing is owed on it."},
	{"OVERDUE", "Still owed after its due date, in the tenant's time zone."},
	{"OPEN", "Owed, and not past its due date."},
}

// Rate names the fields that say which span of time a charge's price is for, and how often the charge is billed.
type Rate struct {
	// Only a charge whose Type is Recurring has a price for a span of time.
	Type, Recurring string
	// BaseCount and PeriodCount hold the length of a "specific" Base or Period.
	Base, BaseCount, Period, PeriodCount string
}

// Fields returns their names.
func (r *Rate) Fields() []string {
	return []string{r.Type, r.Base, r.BaseCount, r.Period, r.PeriodCount}
}

// PreviewLines are the lists that a preview's aggregate adds up, each with its amount before tax.
var PreviewLines = [...]struct {
	Relation, Amount string
	Credit           bool
}{{"invoiceItems", "chargeAmount", false}, {"creditMemoItems", "amountWithoutTax", true}}

// PreviewKeys are the fields by which it groups them.
var PreviewKeys = [...]string{"subscriptionNumber", "chargeType", "serviceStartDate"}
