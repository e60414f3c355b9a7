package sandbox_test

import (
	"encoding/json"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"zuora-graphql/zuora/sandbox"
)

func TestOptionsChangeObjectQuery(t *testing.T) {
	const (
		invoicesOfB = "fields[]=id&expand[]=invoices"
		billToOfA   = "fields[]=id&expand[]=billto&billto.fields[]=firstname"
		noCause     = `{"errors":[{"message":"Internal server error"}]}`
	)
	type options = sandbox.Options
	off404 := options{DisabledObjects: []string{"Invoice"}, DisabledStatus: 404}
	for _, c := range []struct {
		options           options
		route, parameters string
		status            int
		says              string
	}{
		{options{OmitExpansions: []string{"billto"}}, "accounts/a", billToOfA + "&includeNullFields=true", 200, `{"id":"a"}`},
		{options{RefuseExpansions: []string{"billto"}}, "invoices", "expand[]=account.billto", 400, "account.billto"},
		{options{OmitEmptyExpansions: true}, "accounts/b", invoicesOfB, 200, `{"id":"b"}`},
		{options{OmitEmptyExpansions: true}, "accounts/a", invoicesOfB, 200, `"invoices":[{`},
		{off404, "invoices", "pageSize=1", 404, "50000040"},
		{off404, "accounts/a", invoicesOfB, 404, "Cannot find entity by key: 'a'."},
		{options{BrokenFields: []string{"Contact.firstName"}}, "accounts/a", billToOfA, 500, noCause},
		{options{BrokenFields: []string{"Contact.firstName"}}, "contacts/k", "pageSize=1", 200, "Kim"},
		{options{NoInvoiceSettlement: true}, "payment-applications", "pageSize=1", 403, "not enabled"},
		{options{NoInvoiceSettlement: true}, "invoices", "expand[]=paymentapplications", 400, "not available"},
		{options{SingleVersionSubscriptions: true}, "subscriptions", "fields[]=originalid", 400, "originalid"},
		{options{SingleVersionSubscriptions: true}, "subscriptions", "filter[]=islatestversion.EQ:true", 400, "islatestversion"},
		{options{SingleVersionSubscriptions: true}, "subscriptions/S", "fields[]=id", 200, `{"id":"s"}`},
		{options{SingleVersionSubscriptions: true, IgnoreUnknownFields: true}, "subscriptions", "filter[]=originalid.EQ:null", 200, `{"data":[]}`},
		{options{}, "subscriptions/s1", "pageSize=1", 404, "50000040"},
		{options{}, "accounts/a1", "pageSize=1", 404, "50000040"},
		{options{}, "subscriptions/" + strings.Repeat("a", 32), "pageSize=1", 404, "50000040"},
	} {
		s := small(t, c.options)
		s.Put("ZuoraSubscription", sandbox.Row{"id": "s", "name": "S"}, sandbox.Row{"id": "h", "name": strings.Repeat("a", 32)})
		r := s.query(c.route, strings.Split(c.parameters, "&")...)
		assert.Equal(t, c.status, r.status, "%+v", c)
		assert.Contains(t, r.body, c.says)
	}
}

func TestOptionsChangeTheOrderOfAWalk(t *testing.T) {
	s := small(t, sandbox.Options{DescendingTies: true, NullsHigh: true})
	for sort, want := range map[string]string{"updateddate.DESC": "c b a d", "updateddate.ASC": "d b a c", "name.ASC": "c a b d", "name.DESC": "d b a c"} {
		assert.Equal(t, want, strings.Join(s.walk("accounts", "pageSize=1", "sort[]="+sort), " "), sort)
	}
}

func TestRateWindow(t *testing.T) {
	s := small(t, sandbox.Options{RateLimit: 1, RateWindow: 24 * time.Hour})
	r := s.query("accounts")
	assert.Equal(t, []string{"1, 1;w=86400", "86400"}, []string{r.header.Get("Ratelimit-Limit"), r.header.Get("Ratelimit-Reset")})
	assert.Equal(t, 429, s.query("accounts").status)
}

func TestALapsedSessionAsA403(t *testing.T) {
	s := small(t, sandbox.Options{LapsedSessionIs403: true})
	session := s.login()
	assert.Equal(t, 200, s.soap("141", session, soapQuery(selectID)).status)
	s.EndSessions()
	r := s.soap("141", session, soapQuery(selectID))
	assert.Equal(t, []any{403, "", 200}, []any{r.status, r.body, s.query("accounts").status})
}

func TestZOQLTypes(t *testing.T) {
	type options = sandbox.Options
	const (
		usage = "select Id from Usage where "
		days  = "select TransactionDate, DailyTotalQty from DailyConsumptionSummary"
	)
	for _, c := range []struct {
		options           options
		wsdl, query, says string
	}{
		{
			options{}, "79", "select SubscriptionNumber, ChargeId, ChargeNumber, uom from Usage where SubscriptionNumber = 's' and UOM = 'GB'",
			`[{"Id":"u","SubscriptionNumber":"S","ChargeId":"c","ChargeNumber":"C-1","UOM":"GB"}]`,
		},
		{options{}, "79", usage + "RbeStatus = 'Pending'", `"size":1`},
		{options{}, "79", usage + "RbeStatus = 'pending'", `"size":0`},
		{options{}, "79", usage + "UOM != 'gb'", `"size":1`},
		{options{}, "79", usage + "StartDateTime > '2026-01-01T00:00:00.5Z'", "INVALID_VALUE"},
		{options{}, "79", "select Description from Usage", "INVALID_FIELD"},
		{options{}, "79", "select Id from InvoicePayment", `"size":0`},
		{options{}, "141", "select Id from PaymentApplication", "INVALID_TYPE"},
		{options{}, "133", days, "INVALID_TYPE"},
		{options{}, "134", days + " where FundId = 'f' and TransactionDate >= '2026-07-01'", `[{"Id":"d","TransactionDate":"2026-07-01","DailyTotalQty":2.5}]`},
		{options{UnfilterableFundID: true}, "134", days + " where FundId = 'f'", "DailyConsumptionSummary.FundId"},
		{options{UnfilterableFundID: true}, "134", "select FundId from DailyConsumptionSummary", `"FundId":"f"`},
		{options{NoZOQL: []string{"Usage"}}, "141", "select Id from Usage", "INVALID_TYPE"},
		{options{MissingFields: []string{"Usage.ratePlanChargeId"}}, "141", "select ChargeId from Usage", "invalid field for query: Usage.ChargeId"},
	} {
		s := small(t, c.options)
		s.Put("ZuoraSubscription", sandbox.Row{"id": "s1", "name": "S"})
		s.Put("RatePlanCharge", sandbox.Row{"id": "c", "chargeNumber": "C-1"})
		s.Put("Usage", sandbox.Row{"id": "u", "subscriptionId": "s1", "ratePlanChargeId": "c", "uom": "GB", "rbeStatus": "Pending"})
		s.Put("DailyConsumptionSummary", sandbox.Row{"id": "d", "fundId": "f", "transactionDate": "2026-07-01", "dailyTotalQuantity": json.Number("2.5")})
		assert.Contains(t, s.zoql(c.query, "X-Zuora-WSDL-Version", c.wsdl).body, c.says, c.query)
	}

	s := small(t, options{MissingFields: []string{"ProcessedUsage.quantity"}})
	r := s.soap("141", s.login(), soapQuery("select Quantity from ProcessedUsage"))
	assert.Equal(t, []string{"fns:INVALID_FIELD", "invalid field for query: ProcessedUsage.Quantity"}, []string{textIn(r, "faultcode"), textIn(r, "faultstring")})
}
