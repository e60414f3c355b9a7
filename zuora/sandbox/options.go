package sandbox

import (
	"slices"
	"strings"
	"time"

	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox/internal/sample"
)

// Options choose among the behaviours that real tenants differ in. The zero value is the strict default.
type Options struct {
	// Latency is added to every data call.
	Latency time.Duration
	// Record keeps calls for Calls. Off, memory does not grow.
	Record bool
	// Empty starts without the sample company.
	Empty bool

	// NoInvoiceSettlement disables memos and applications. The company's payments are InvoicePayment rows,
	// and its memos are InvoiceItemAdjustment rows or credit balance.
	NoInvoiceSettlement bool
	// SingleVersionSubscriptions keeps one row for each subscription, under its latest id, and lacks the fields that
	// link versions. With IgnoreUnknownFields a filter on those matches nothing.
	SingleVersionSubscriptions bool
	// DisabledObjects are catalog names whose routes, and expansions that lead to them, are refused.
	DisabledObjects []string
	// DisabledStatus, if not zero, is the status of those refusals. A 404 looks just like a missing row's.
	// The default is 403 for a route and 400 for an expansion.
	DisabledStatus int
	// NoPDFsOnPosting makes no PDFs. A document lists no files and its PDF's status is None, until SetPDFReady.
	NoPDFsOnPosting bool
	// NoDefinitions refuses /objects/definitions. /v1/describe still answers.
	NoDefinitions bool

	// IgnoreUnknownFields ignores a name in fields[] that the tenant lacks, instead of answering 400.
	IgnoreUnknownFields bool
	// MissingFields are fields that the tenant lacks on every route, ZOQL too, as "Account.mrr".
	MissingFields []string
	// BrokenFields get a 500 that names no cause whenever fields[] holds them, as "Order.status".
	BrokenFields []string

	// ShuffleExpansions returns expanded lists out of the default order, before the cut.
	ShuffleExpansions bool
	// OmitExpansions are segments of expand[] paths, as "account", that are accepted and left out of the reply.
	OmitExpansions []string
	// RefuseExpansions are segments of expand[] paths that get a 400.
	RefuseExpansions []string
	// OmitEmptyExpansions leaves out an expanded list that has no rows.
	OmitEmptyExpansions bool

	// DescendingTies breaks the ties of an ascending sort by id descending.
	DescendingTies bool
	// NullsHigh sorts null above every value.
	NullsHigh bool

	// NoZOQL are ZOQL types that are refused, as "Usage". Their other routes still answer.
	NoZOQL []string
	// UnfilterableFundID refuses a ZOQL condition on DailyConsumptionSummary.FundId.
	UnfilterableFundID bool
	// IgnoreBatchSize answers ZOQL in batches of 2,000.
	IgnoreBatchSize bool
	// SingleUseLocators refuses a ZOQL locator the second time.
	SingleUseLocators bool
	// OmitInvoiceItemID leaves InvoiceItemId out of ZOQL rows, as Zuora's own sample does.
	OmitInvoiceItemID bool
	// LapsedSessionIs403 answers a SOAP call whose session has ended with an empty 403, instead of a fault.
	LapsedSessionIs403 bool

	// MetricsLimit, if not zero, is the most subscription numbers that a call for metrics may hold.
	MetricsLimit int
	// MetricsRefuseUnknown fails a call for metrics that holds an unknown number, instead of leaving that one out.
	MetricsRefuseUnknown bool

	// RateLimit, if not zero, is the calls allowed in RateWindow. The default reports a production quota and never runs out.
	RateLimit int
	// RateWindow is how long RateLimit lasts. The default is a minute.
	RateWindow time.Duration
}

func (t *Tenant) disabled(o *catalog.Object) bool {
	return slices.Contains(t.options.DisabledObjects, o.Name) ||
		t.options.NoInvoiceSettlement && slices.Contains(sample.SettlementObjects, o.Name)
}

func (t *Tenant) lacks(o *catalog.Object, c *column) bool {
	return namesField(t.options.MissingFields, o, c) || t.lacksVersionField(o, c.name)
}

func (t *Tenant) lacksVersionField(o *catalog.Object, name string) bool {
	return t.options.SingleVersionSubscriptions && o.Name == "ZuoraSubscription" && containsFold(sample.VersionFields, name)
}

func namesField(fields []string, o *catalog.Object, c *column) bool {
	return len(fields) > 0 && slices.Contains(fields, o.Name+"."+c.name)
}

func containsFold(names []string, name string) bool {
	return slices.ContainsFunc(names, func(other string) bool { return strings.EqualFold(other, name) })
}

// column returns the table's column with this name in any case, or nil if the tenant lacks it.
func (t *Tenant) column(in *table, name string) *column {
	c := in.columns.byParam[strings.ToLower(name)]
	if c == nil || t.lacks(in.object, c) {
		return nil
	}
	return c
}
