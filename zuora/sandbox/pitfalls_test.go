package sandbox_test

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora/sandbox"
)

// describe lists some fields of the rows that hold a value.
func (s *served) describe(object, key string, value any, fields ...string) (rows []string) {
	for _, row := range s.Rows(object) {
		if row[key] != value {
			continue
		}
		var words []string
		for _, field := range fields {
			words = append(words, fmt.Sprint(row[field]))
		}
		rows = append(rows, strings.Join(words, " "))
	}
	return rows
}

func TestSubscriptionsInEachState(t *testing.T) {
	s := serve(t, sandbox.Options{})
	zone, err := time.LoadLocation(sandbox.TimeZone)
	require.NoError(t, err)
	now := time.Now().In(zone)
	today, ahead := now.Format(time.DateOnly), now.AddDate(0, 0, 14).Format(time.DateOnly)
	for number, c := range map[string]struct{ status, history, charges string }{
		sandbox.RenewingSubscription:          {"Active", "Active OutOfTerm", `^\[2026-01-16 ` + today + `\]`},
		sandbox.SuspendedSubscription:         {"Suspended", "Active Suspended OutOfTerm", `^\[2026-03-16 2026-11-16\]`},
		sandbox.SuspendedAheadSubscription:    {"Suspended", "Active Suspended OutOfTerm", `^\[2026-03-16 ` + ahead + `\]`},
		sandbox.ResumedSubscription:           {"Active", "Active Suspended Active OutOfTerm", `^\[2026-03-16 2026-06-16 2026-08-16 `},
		sandbox.DraftSubscription:             {"Draft", "Draft", `^\[2026-10-19 `},
		sandbox.PendingAcceptanceSubscription: {"Pending Acceptance", "Pending Acceptance", `^\[2026-10-19 `},
		sandbox.PendingActivationSubscription: {"Pending Activation", "Pending Activation", `^\[2026-`},
		sandbox.PlanlessSubscription:          {"Active", "Active", `^\[\]`},
	} {
		got := s.decode(s.get("/v1/subscriptions/" + number))
		assert.Equal(t, []any{c.status, c.history}, []any{got["status"], column(got["statusHistory"], "status")}, number)
		assert.Regexp(t, c.charges, fmt.Sprint(s.describe("RatePlanCharge", "subscriptionId", got["id"], "effectiveStartDate", "effectiveEndDate")), number)
	}
	assert.Equal(t, []string{"true " + today}, s.describe("ZuoraSubscription", "name", sandbox.RenewingSubscription, "autoRenew", "termEndDate"))

	tiered := s.find("ZuoraSubscription", "name", sandbox.TieredSubscription)
	charge := s.find("RatePlanCharge", "subscriptionId", tiered["id"])
	assert.Equal(t, []string{"10.0 6.0", "50.0 4.0", "<nil> 3.0"}, s.describe("RatePlanChargeTier", "ratePlanChargeId", charge["id"], "endingUnit", "price"))
	assert.Contains(t, summary(s.preview(`"accountNumber":"` + sandbox.SubscriptionStatesAccount + `","targetDate":"2026-12-16"`)["invoiceItems"]),
		"Viewer seats 2026-12-16 2027-01-15 120")
}

func TestDocumentsThatDoNotCount(t *testing.T) {
	s := serve(t, sandbox.Options{})
	account := func(number string) sandbox.Row { return s.find("Account", "accountNumber", number) }
	assert.Equal(t, []string{sandbox.ReversedInvoice + " Posted true 100.0 100.0", sandbox.ReplacementInvoice + " Posted false 100.0 0.0"},
		s.describe("Invoice", "accountId", account(sandbox.ReversalAccount)["id"], "invoiceNumber", "status", "reversed", "amount", "creditMemoAmount"))

	declined := s.find("Payment", "paymentNumber", sandbox.DeclinedPayment)
	named := s.describe("InvoicePayment", "invoiceId", s.find("Invoice", "invoiceNumber", sandbox.DeclinedInvoice)["id"], "paymentId")
	require.Len(t, named, 2)
	assert.Equal(t, []any{"Error", named[0]}, []any{declined["status"], declined["id"]})

	assert.Equal(t, "Closed", s.find("PaymentMethod", "id", account(sandbox.ClosedCardAccount)["defaultPaymentMethodId"])["paymentMethodStatus"])
	assert.Equal(t, []string{fmt.Sprint("Cancelled ", account(sandbox.ShowcaseAccount)["id"])}, s.describe("Order", "orderNumber", sandbox.CancelledOrder, "status", "accountId"))
	assert.Equal(t, "Scheduled", s.find("Order", "orderNumber", sandbox.ScheduledOrder)["status"])
}
