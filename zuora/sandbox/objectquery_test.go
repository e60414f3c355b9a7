package sandbox_test

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

func TestFiltersAndSorts(t *testing.T) {
	s := small(t, sandbox.Options{})
	for parameters, ids := range map[string]string{
		"pageSize=10":                 "c b a d",
		"sort[]=updatedDate.asc":      "d a b c",
		"sort[]=name.ASC":             "d c a b",
		"sort[]=name.DESC":            "b a c d",
		"filter[]=NAME.eq:GAMMA":      "b",
		"filter[]=name.NE:gamma":      "c a d",
		"filter[]=name.EQ:null":       "d",
		"filter[]=name.NE:null":       "c b a",
		"filter[]=name.EQ:\x02\x03":   "c",
		"filter[]=name.SW:BE":         "a",
		"filter[]=name.IN:[BETA,x]":   "a",
		"filter[]=name.IN:[null]":     "d",
		"filter[]=id.IN:[d,a,d,none]": "a d",
		"filter[]=id.EQ:none":         "",
		"filter[]=region__c.EQ:emea":  "c",
		"filter[]=Size__c.LT:10":      "a",
		"filter[]=Size__c.LE:10.0":    "b a",
		"filter[]=Size__c.GT:9":       "b",

		"filter[]=updateddate.EQ:2026-01-01T03:00:00-08:00":                 "b a",
		"filter[]=updateddate.GE:2026-01-01T11:00:00Z&filter[]=id.IN:[a,d]": "a",
	} {
		assert.Equal(t, ids, column(s.decode(s.query("accounts", strings.Split(parameters, "&")...))["data"], "id"), parameters)
	}
}

func TestRefusals(t *testing.T) {
	s := small(t, sandbox.Options{MissingFields: []string{"Account.mrr"}, DisabledObjects: []string{"CreditMemo"}})
	for _, c := range []struct {
		route, parameters string
		status            int
		says              string
	}{
		{"accounts", "pageSize=0", 400, "pageSize"},
		{"accounts", "pageSize=100", 400, "pageSize"},
		{"accounts", "page=2", 400, "unknown parameter"},
		{"accounts", "includeNullFields=yes", 400, "true or false"},
		{"accounts", "sort[]=name.ASC&sort[]=id.ASC", 400, "once"},
		{"accounts", "sort[]=notes.ASC", 400, "not sortable"},
		{"accounts", "sort[]=name", 400, "name.ASC"},
		{"accounts", "filter[]=notes.EQ:x", 400, "not filterable"},
		{"accounts", "filter[]=Other__c.EQ:x", 400, "not filterable"},
		{"accounts", "filter[]=name.GT:x", 400, "operator"},
		{"accounts", "filter[]=Size__c.SW:1", 400, "operator"},
		{"accounts", "filter[]=Size__c.GT:null", 400, "not a valid"},
		{"accounts", "filter[]=Size__c.GT:1e999999999", 400, "not a valid"},
		{"accounts", "filter[]=name.EQ:", 400, "not a valid"},
		{"accounts", "filter[]=name", 400, "field.OP:value"},
		{"accounts", "filter[]=updateddate.GT:2026-01-01T00:00:00 01:00", 400, "not a valid"},
		{"accounts", "filter[]=name.IN:[]", 400, "not a valid"},
		{"accounts", "filter[]=name.IN:[a[1]]", 400, "[a,b]"},
		{"accounts", "filter[]=id.IN:[" + strings.Repeat("a,", 99) + "a]", 400, "more than 99"},
		{"accounts", "filter[]=name.EQ:" + strings.Repeat("a", 8000), 414, "<html>"},
		{"accounts", "fields[]=id,colour", 400, "colour"},
		{"accounts", "fields[]=mrr", 400, "mrr"},
		{"accounts", "billto.fields[]=id", 400, "nothing that is expanded"},
		{"accounts", "expand[]=billto&billto.fields[]=balance", 400, "balance"},
		{"accounts", "expand[]=orders", 400, "not supported"},
		{"accounts", "expand[]=creditmemos", 400, "creditmemos"},
		{"accounts", "cursor=nonsense", 500, `"errors"`},
		{"accounts/a", "filter[]=id.EQ:a", 400, "unknown parameter"},
		{"accounts/none", "pageSize=1", 404, "50000040"},
		{"accounts/", "pageSize=1", 404, "route"},
		{"accounts/..%2Forders", "pageSize=1", 404, "../orders"},
		{"credit-memos", "pageSize=1", 403, "not enabled"},
		{"invoice-items", "pageSize=1", 500, "filter"},
		{"widgets", "pageSize=1", 404, "route"},
	} {
		r := s.query(c.route, strings.Split(c.parameters, "&")...)
		assert.Equal(t, c.status, r.status, "%s %.60s", c.route, c.parameters)
		assert.Contains(t, r.body, c.says)
	}
}

func TestReplies(t *testing.T) {
	s := small(t, sandbox.Options{})
	s.Put("ZuoraSubscription",
		sandbox.Row{"id": "v1", "name": "S", "isLatestVersion": false, "updatedDate": "2026-02-01T00:00:00Z", "accountId": "a"},
		sandbox.Row{"id": "v2", "name": "S", "isLatestVersion": true, "updatedDate": "2026-01-01T00:00:00Z", "accountId": "a"})
	for i := range 3 {
		s.Put("RatePlan", sandbox.Row{"id": fmt.Sprint("p", i), "subscriptionId": "v1"})
	}
	s.Put("CreditMemoItem", sandbox.Row{"id": "m", "subscriptionOwnerId": "a"})
	s.Put("PaymentMethod", sandbox.Row{"id": "pm", "tokenId": "secret"})
	s.Put("RatingResult", sandbox.Row{"id": "r", "createdById": "u"})
	for _, c := range []struct{ route, parameters, body string }{
		{"accounts/A1", "fields[]=VATID,size__c,notes", `{"vATId":"V","size__c":9}`},
		{"accounts/d", "fields[]=mrr,notes&includeNullFields=true", `{"mrr":1.0E-7,"notes":null}`},
		{"accounts/a", "fields[]=id&expand[]=billTo", `{"id":"a","billTo":{"id":"k","accountId":"a","firstName":"Kim"}}`},
		{"accounts/b", "fields[]=id&expand[]=billto&expand[]=invoices", `{"id":"b","invoices":[]}`},
		{"accounts/a", "fields[]=id&expand[]=invoices&invoices.fields[]=id&pageSize=2", `{"id":"a","invoices":[{"id":"i2"},{"id":"i1"}]}`},
		{
			"accounts/a", "fields[]=id&expand[]=subscriptions.rateplans&subscriptions.fields[]=id&rateplans.fields[]=id&pageSize=2",
			`{"id":"a","subscriptions":[{"id":"v1","ratePlans":[{"id":"p2"},{"id":"p1"}]},{"id":"v2","ratePlans":[]}]}`,
		},
		{"subscriptions/S", "fields[]=id", `{"id":"v2"}`},
		{"credit-memo-items/m", "expand[]=subscriptionowner&subscriptionowner.fields[]=id", `{"id":"m","subscriptionOwner":{"id":"a"}}`},
		{"payment-methods/pm", "pageSize=1", `{"id":"pm","tokenId":"secret"}`},
		{"rating-results/r", "pageSize=1", `{"id":"r","createdByID":"u"}`},
	} {
		assert.Equal(t, c.body, s.query(c.route, strings.Split(c.parameters, "&")...).body)
	}
}

func TestTenantsDiffer(t *testing.T) {
	s := small(t, sandbox.Options{IgnoreUnknownFields: true, MissingFields: []string{"Account.vatId"}, ShuffleExpansions: true})
	assert.Equal(t, `{"id":"a"}`, s.query("accounts/a", "fields[]=id,colour,vatid").body)
	assert.NotContains(t, s.query("accounts/a").body, "vATId")
	ids := column(s.decode(s.query("accounts/a", "expand[]=invoices"))["invoices"], "id")
	assert.NotEqual(t, "i2 i1 i0", ids)
	assert.ElementsMatch(t, []string{"i0", "i1", "i2"}, strings.Fields(ids))
}

// walk returns the ids on each page of a list.
func (s *served) walk(route string, parameters ...string) (pages []string) {
	for fixed := len(parameters); len(pages) < 1000; {
		page := s.decode(s.query(route, parameters...))
		if pages = append(pages, column(page["data"], "id")); page["nextPage"] == nil {
			break
		}
		parameters = append(parameters[:fixed], "cursor="+page["nextPage"].(string))
	}
	return pages
}

func TestCursors(t *testing.T) {
	s := small(t, sandbox.Options{})
	for sort, want := range map[string]string{"updateddate.DESC": "c b a d", "updateddate.ASC": "d a b c", "name.ASC": "d c a b", "name.DESC": "b a c d"} {
		assert.Equal(t, want, strings.Join(s.walk("accounts", "pageSize=1", "sort[]="+sort), " "), sort)
	}

	cursor := "cursor=" + s.decode(s.query("accounts", "pageSize=2"))["nextPage"].(string)
	assert.Equal(t, 500, s.query("accounts", cursor, "sort[]=name.DESC").status)
	assert.Equal(t, 500, s.query("accounts", cursor, "filter[]=name.NE:x").status)
	assert.Equal(t, 500, s.query("invoices", cursor).status)
	s.Delete("Account", "b")
	assert.Equal(t, "a d", column(s.decode(s.query("accounts", cursor))["data"], "id"), "a cursor outlives its row")
}

func TestEveryRouteTakesEveryListedExpansion(t *testing.T) {
	s := serve(t, sandbox.Options{})
	for _, o := range catalog.Objects() {
		if o.Source != catalog.ObjectQuery {
			continue
		}
		parameters := []string{"pageSize=1"}
		for _, path := range o.Expands {
			parameters = append(parameters, "expand[]="+path)
		}
		id := s.Rows(o.Name)[0]["id"].(string)
		row := s.decode(s.query(o.Path+"/"+id, parameters...))
		require.Equal(t, id, row["id"], o.Name)
	}
}

func TestTheNewestOrdersAreAMix(t *testing.T) {
	s := serve(t, sandbox.Options{})
	page := s.decode(s.query("orders", "pageSize=50", "expand[]=account"))["data"]
	assert.Subset(t, strings.Fields(column(page, "status")), []string{"Completed", "Pending", "Draft", "Scheduled"})
	assert.NotContains(t, column(page, "account"), sandbox.LargeAccount)
}

func BenchmarkObjectQuery(b *testing.B) {
	s := serve(b, sandbox.Options{})
	for name, query := range map[string]string{
		"narrowed": "orders?pageSize=50&fields[]=id,ordernumber,orderdate,status&expand[]=account&account.fields[]=id,name,currency",
		"whole":    "orders?pageSize=50&expand[]=account",
	} {
		request := httptest.NewRequest(http.MethodGet, "/object-query/"+query, nil)
		request.Header = http.Header{"Authorization": {"Bearer " + s.token}, "Accept-Encoding": {"gzip"}}
		s.ServeHTTP(httptest.NewRecorder(), request)
		b.Run(name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				recorder := httptest.NewRecorder()
				if s.ServeHTTP(recorder, request); recorder.Code != http.StatusOK {
					b.Fatal(recorder.Body)
				}
			}
		})
	}
}

func BenchmarkLargeTable(b *testing.B) {
	s := small(b, sandbox.Options{})
	rows, start := make([]sandbox.Row, 50000), time.Date(2026, time.January, 1, 0, 0, 0, 0, time.UTC)
	for i := range rows {
		at := start.Add(time.Duration(i) * 10 * time.Minute).Format(time.RFC3339)
		rows[i] = sandbox.Row{"id": fmt.Sprintf("%032x", i*7919%len(rows)), "accountId": "a", "quantity": i % 97, "startDateTime": at, "updatedDate": at}
	}
	s.Put("Usage", rows...)
	for name, call := range map[string]func() reply{
		"Object Query": func() reply {
			return s.query("usages", "pageSize=99", "filter[]=accountid.EQ:a", "filter[]=startdatetime.GE:2026-12-01T00:00:00Z", "sort[]=startdatetime.ASC")
		},
		"ZOQL": func() reply {
			return s.zoql("select Quantity, StartDateTime from Usage where AccountId = 'a' and StartDateTime >= '2026-02-01T00:00:00Z'")
		},
	} {
		require.Equal(b, http.StatusOK, call().status)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				call()
			}
		})
	}
}
