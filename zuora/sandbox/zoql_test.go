package sandbox_test

import (
	"encoding/json"
	"fmt"
	"html"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"zuora-graphql/zuora/sandbox"
)

func withProcessedUsage(t *testing.T, options sandbox.Options) *served {
	s := small(t, options)
	s.Put("ProcessedUsage",
		sandbox.Row{"id": "1", "accountId": "a", "usageId": "u", "invoiceItemId": "i", "quantity": json.Number("9.50"), "createdDate": "2026-07-01T07:00:00Z"},
		sandbox.Row{"id": "2", "accountId": "a", "usageId": `o'\<&`, "quantity": json.Number("10")},
		sandbox.Row{"id": "3", "accountId": "b"})
	return s
}

func (s *served) action(operation string, body map[string]any, header ...string) reply {
	encoded, _ := json.Marshal(body)
	return s.send(http.MethodPost, "/v1/action/"+operation, string(encoded),
		append([]string{"Content-Type", "application/json", "X-Zuora-WSDL-Version", "114"}, header...)...)
}

func (s *served) zoql(query string, header ...string) reply {
	return s.action("query", map[string]any{"queryString": query}, header...)
}

func (s *served) soap(version, session, body string) reply {
	return s.send(http.MethodPost, "/apps/services/a/"+version+".0", fmt.Sprintf(
		`<e:Envelope xmlns:e="http://schemas.xmlsoap.org/soap/envelope/" xmlns:api="http://api.zuora.com/"><e:Header>
		<api:SessionHeader><api:session>%s</api:session></api:SessionHeader>
		<api:QueryOptions><api:batchSize>2</api:batchSize></api:QueryOptions></e:Header><e:Body>%s</e:Body></e:Envelope>`, session, body),
		"Content-Type", "text/xml; charset=utf-8")
}

func soapQuery(zoql string) string {
	return "<api:query><api:queryString>" + zoql + "</api:queryString></api:query>"
}

func loginAs(password string) string {
	return "<api:login><api:username>" + sandbox.SOAPUsername + "</api:username><api:password>" + password + "</api:password></api:login>"
}

func (s *served) login() string {
	return textIn(s.soap("141", "", loginAs(html.EscapeString(sandbox.SOAPPassword))), "ns1:Session")
}

func textIn(r reply, element string) string {
	_, rest, _ := strings.Cut(r.body, "<"+element+">")
	text, _, _ := strings.Cut(rest, "<")
	return text
}

const selectID = "select Id from ProcessedUsage"

func TestZOQLConditions(t *testing.T) {
	s := withProcessedUsage(t, sandbox.Options{})
	for where, ids := range map[string]string{
		"":                         "1 2 3",
		"where accountid = 'a'":    "1 2",
		"where AccountId = 'A'":    "",
		"where Quantity > 9.5":     "2",
		"where Quantity != 10":     "1 3",
		"where UsageID = null":     "3",
		"where UsageId != null":    "1 2",
		"where UsageId = 'null'":   "",
		`where UsageId='o\'\\<&'`:  "2",
		"where Id = '1' or Id='1'": "1",

		"where AccountId = 'b' or AccountId = 'a' and Quantity >= 10": "2 3",
		"where CreatedDate <= '2026-07-01T00:00:00-07:00'":            "1",
		"where Id = '3'" + strings.Repeat(" or Id = 'x'", 199):        "3",
	} {
		assert.Equal(t, ids, column(s.decode(s.zoql(selectID + " " + where))["records"], "Id"), where)
	}
}

func TestZOQLRefusals(t *testing.T) {
	s := withProcessedUsage(t, sandbox.Options{})
	for query, code := range map[string]string{
		"SELECT Id from ProcessedUsage":                                    "MALFORMED_QUERY",
		"select * from ProcessedUsage":                                     "MALFORMED_QUERY",
		"select Colour from ProcessedUsage":                                "INVALID_FIELD",
		"select Id from Widget":                                            "INVALID_TYPE",
		selectID + " where Id = '1' OR Id = '2'":                           "MALFORMED_QUERY",
		selectID + " where (Id = '1')":                                     "MALFORMED_QUERY",
		selectID + " where Id in '1'":                                      "MALFORMED_QUERY",
		selectID + " where Id = '1' and":                                   "MALFORMED_QUERY",
		selectID + " order by Id":                                          "MALFORMED_QUERY",
		selectID + ` where Id = 'a\b'`:                                     "MALFORMED_QUERY",
		selectID + " where Id = 'a":                                        "MALFORMED_QUERY",
		selectID + " where Id = 1":                                         "INVALID_VALUE",
		selectID + " where Quantity = '1'":                                 "INVALID_VALUE",
		selectID + " where CreatedDate > '2026-01-01T00:00:00'":            "INVALID_VALUE",
		selectID + " where Id = '3'" + strings.Repeat(" or Id = 'x'", 200): "MALFORMED_QUERY",
		selectID + " where Id = '" + strings.Repeat("x", 10000) + "'":      "MALFORMED_QUERY",
	} {
		r := s.zoql(query)
		assert.Equal(t, 400, r.status, "%.80s", query)
		assert.Contains(t, r.body, `"faultcode":"fns:`+code, "%.80s", query)
	}
	assert.Contains(t, s.zoql(selectID, "X-Zuora-WSDL-Version", "-").body, "INVALID_TYPE")
	assert.Contains(t, s.action("query", map[string]any{"queryString": selectID, "conf": map[string]int{"batchSize": 2001}}).body, "batchSize")
}

func TestZOQLRows(t *testing.T) {
	const query = "select usageid, Quantity, CreatedDate, InvoiceItemId, RatingAmount from ProcessedUsage where Id = '1'"
	s := withProcessedUsage(t, sandbox.Options{Record: true})
	assert.Equal(t,
		`{"records":[{"Id":"1","UsageID":"u","Quantity":9.50,"CreatedDate":"2026-07-01T00:00:00.000-07:00","InvoiceItemId":"i"}],"size":1,"done":true}`,
		s.zoql(query).body)
	assert.Equal(t, query, s.Calls()[0].ZOQL)
	assert.NotContains(t, withProcessedUsage(t, sandbox.Options{OmitInvoiceItemID: true}).zoql(query).body, "InvoiceItemId")
}

func TestLocators(t *testing.T) {
	first := map[string]any{"queryString": selectID, "conf": map[string]int{"batchSize": 1}}
	for _, singleUse := range []bool{false, true} {
		s := withProcessedUsage(t, sandbox.Options{SingleUseLocators: singleUse})
		batch := s.decode(s.action("query", first))
		assert.Equal(t, []any{"1", 3.0, false}, []any{column(batch["records"], "Id"), batch["size"], batch["done"]})
		more := map[string]any{"queryLocator": batch["queryLocator"]}
		assert.Equal(t, "2 3", column(s.decode(s.action("queryMore", more))["records"], "Id"), "the batch size is not remembered")
		assert.Equal(t, singleUse, s.action("queryMore", more).status == 400)
		s.ExpireLocators()
		assert.Contains(t, s.action("queryMore", more).body, "INVALID_QUERY_LOCATOR")
	}
	s := withProcessedUsage(t, sandbox.Options{IgnoreBatchSize: true})
	assert.Equal(t, "1 2 3", column(s.decode(s.action("query", first))["records"], "Id"))
}

func TestSOAP(t *testing.T) {
	s := withProcessedUsage(t, sandbox.Options{})
	session := s.login()

	r := s.soap("114", session, soapQuery("select UsageId from ProcessedUsage"))
	assert.Equal(t, []string{"false", "3"}, []string{textIn(r, "ns1:done"), textIn(r, "ns1:size")})
	assert.Contains(t, r.body, `<ns2:Id>2</ns2:Id><ns2:UsageID>o&#39;\&lt;&amp;</ns2:UsageID>`)
	r = s.soap("114", session, "<api:queryMore><api:queryLocator>"+textIn(r, "ns1:queryLocator")+"</api:queryLocator></api:queryMore>")
	assert.Equal(t, []string{"true", "3"}, []string{textIn(r, "ns1:done"), textIn(r, "ns2:Id")})
	assert.Regexp(t, `<ns1:records [^>]*xsi:nil="1"/><ns1:size>0<`, s.soap("114", session, soapQuery(selectID+" where Id = 'x'")).body)

	for _, c := range []struct{ version, session, body, code string }{
		{"113", session, soapQuery(selectID), "INVALID_TYPE"},
		{"114", s.token, soapQuery(selectID), "INVALID_SESSION"},
		{"114", "", loginAs("wrong"), "INVALID_LOGIN"},
		{"114", "", loginAs(sandbox.SOAPPassword), "INVALID_VALUE"},
		{"114", session, "<query><queryString>" + selectID + "</queryString></query>", "INVALID_VALUE"},
	} {
		r := s.soap(c.version, c.session, c.body)
		assert.Equal(t, []any{500, "fns:" + c.code}, []any{r.status, textIn(r, "faultcode")}, c.body)
	}
	s.RevokeTokens()
	assert.Equal(t, "fns:INVALID_SESSION", textIn(s.soap("114", session, soapQuery(selectID)), "faultcode"))
}
