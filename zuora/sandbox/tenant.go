// Package sandbox is the sample tenant: an http.Handler that speaks Zuora's
// protocol strictly, over the made-up books of a small SaaS company. It shares
// no code with the client, so the two cannot agree on the same mistake.
//
// Where Zuora leaves the meaning of a query open, the tenant settles it so:
//
//   - Text and ids compare and sort by strings.ToLower, numbers by value and date-times as instants.
//   - Null sorts lowest, and ties break by id in the sort's direction, unless Options say otherwise.
//   - The by-key routes match a number in its own case only, and so does ZOQL an id, a picklist's value or a unit.
//   - NE matches null rows. SW, LT, LE, GT and GE never do.
//   - A value that cannot be read as its field's kind filters and sorts as null.
//   - The default order is updatedDate then id, descending, or id alone where there is no updatedDate
//     and on custom objects.
//   - ZOQL answers by id ascending, and v1 usage by startDateTime then id, descending.
package sandbox

import (
	"sync"
	"sync/atomic"
	"time"
	_ "time/tzdata" // the tenant's zone must load in a bare container

	"zuora-graphql/zuora/sandbox/internal/sample"
)

// The tenant's credentials and time zone. They guard nothing.
const (
	ClientID     = "sandbox-client"
	ClientSecret = "sandbox-secret"
	SOAPUsername = "api@sandbox.example"
	SOAPPassword = `sand<box>&'pass"\word`
	TimeZone     = "America/Los_Angeles"
)

// Rows of the sample company that examples and tests name.
const (
	// ShowcaseAccount is a lively customer of moderate size: a year of invoices and usage, prepaid funds.
	ShowcaseAccount = "A00000001"
	// LargeAccount has 1,200 usage records, 2,400 processed usage rows and about 120 orders.
	LargeAccount = "A00000002"
	// UsualAccount has 2 orders of 3 lines, 3 invoices and 8 usage records.
	UsualAccount = "A00000010"
	// LargeOrder belongs to LargeAccount and has 140 lines.
	LargeOrder = sample.LargeOrder
)

// Rows of the sample company that mislead whoever reads only their dates or their status. "Today" is the tenant's, on
// any day from 2026-12-16.
const (
	// SubscriptionStatesAccount has the subscriptions below, but for PendingActivationSubscription.
	SubscriptionStatesAccount = "A00009503"
	// RenewingSubscription is Active and renews by itself, but its term and its charge end today.
	RenewingSubscription = "A-S00009501"
	// SuspendedSubscription has been suspended since 2026-11-16.
	SuspendedSubscription = "A-S00009502"
	// SuspendedAheadSubscription is already Suspended, from 14 days after today.
	SuspendedAheadSubscription = "A-S00009503"
	// ResumedSubscription is Active. It was suspended on 2026-06-16 and resumed on 2026-08-16.
	ResumedSubscription = "A-S00009504"
	// TieredSubscription has one charge, with three tiers.
	TieredSubscription = "A-S00009505"
	// DraftSubscription has a start date in the past, as the two pending ones have.
	DraftSubscription = "A-S00009506"
	// PendingAcceptanceSubscription waits for the customer to accept it.
	PendingAcceptanceSubscription = "A-S00009507"
	// PendingActivationSubscription waits for its service to be activated.
	PendingActivationSubscription = "A-S00000321"
	// PlanlessSubscription is Active and has no rate plan.
	PlanlessSubscription = "A-S00009508"

	// ReversalAccount has only ReversedInvoice and ReplacementInvoice.
	ReversalAccount = "A00009502"
	// ReversedInvoice is for 100. It is still Posted, and a credit memo offsets it.
	ReversedInvoice = "INV00009502"
	// ReplacementInvoice bills the same 100 again.
	ReplacementInvoice = "INV00009503"

	// DeclinedInvoice has an InvoicePayment for DeclinedPayment, and one for the payment that went through.
	DeclinedInvoice = "INV00009501"
	// DeclinedPayment has the status Error.
	DeclinedPayment = "P-00009501"
	// ClosedCardAccount has a default payment method that is Closed.
	ClosedCardAccount = "A00009504"

	// CancelledOrder belongs to ShowcaseAccount.
	CancelledOrder = "O-00009001"
	// ScheduledOrder has not taken effect.
	ScheduledOrder = "O-00000655"
)

var zone = sync.OnceValue(func() *time.Location {
	location, _ := time.LoadLocation(TimeZone) // embedded, so it cannot be missing
	return location
})

// today is the date in the tenant's zone.
func today() string { return time.Now().In(zone()).Format(time.DateOnly) }

// Tenant is safe for concurrent use. New is cheap: tenants share the sample rows until they change them.
type Tenant struct {
	options Options

	// changed is nil until the first Put or Delete. writing lets one of them run at a time.
	changed atomic.Pointer[books]
	writing sync.Mutex

	fault            atomic.Pointer[Fault]
	traffic          traffic
	tokens, sessions passes
	locators         locators
	// files are the PDFs by the handles given out, and pdfStates what tests said of them, by the document's id.
	files, pdfStates sync.Map
	// statusHistories are what SetStatusHistory said.
	statusHistories sync.Map
}

// New returns a tenant.
func New(options Options) *Tenant { return &Tenant{options: options} }
