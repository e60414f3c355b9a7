// Package sandbox is the sample tenant: an http.Handler that speaks Zuora's
// protocol strictly, over the made-up books of a small SaaS company. It shares
// no code with the client, so the two cannot agree on the same mistake.
//
// Where Zuora leaves the meaning of a query open, the tenant settles it so:
//
//   - Text and ids compare and sort by strings.ToLower, numbers by value and date-times as instants.
//   - Null sorts lowest, and ties break by id in the sort's direction, unless Options say otherwise.
//   - The by-key routes match a number in its own case only, and so does ZOQL a picklist's value or a unit.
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
