package doctor_test

import (
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"

	"zuora-graphql/internal/doctor"
	"zuora-graphql/internal/tenantfile"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

type visit struct {
	options sandbox.Options
	fault   sandbox.Fault
	// misread makes the tenant answer another query than the one it was sent.
	misread      func(url.Values)
	config       func(*zuora.Config)
	zone         *time.Location
	noExpansions bool
	// change edits the tenant's rows.
	change func(*sandbox.Tenant)
	// rewrite replaces the first text with the second in replies to paths that hold the third.
	rewrite            [3]string
	require            string
	file               *tenantfile.File
	verbose, zoneUnset bool
}

func (v visit) run(t *testing.T) (tenant *sandbox.Tenant, output string, ok bool) {
	v.options.Record = true
	tenant = sandbox.New(v.options)
	tenant.SetFault(v.fault)
	if v.change != nil {
		v.change(tenant)
	}
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if query := r.URL.Query(); v.misread != nil {
			v.misread(query)
			r.URL.RawQuery = query.Encode()
		}
		if v.rewrite[0] == "" || !strings.Contains(r.URL.Path, v.rewrite[2]) {
			tenant.ServeHTTP(w, r)
			return
		}
		reply := httptest.NewRecorder()
		r.Header.Del("Accept-Encoding")
		tenant.ServeHTTP(reply, r)
		w.WriteHeader(reply.Code)
		_, _ = io.WriteString(w, strings.ReplaceAll(reply.Body.String(), v.rewrite[0], v.rewrite[1]))
	}))
	defer server.Close()
	config := zuora.Config{BaseURL: server.URL, ClientID: sandbox.ClientID, ClientSecret: sandbox.ClientSecret}
	if v.config != nil {
		v.config(&config)
	}
	if v.zone == nil {
		var err error
		v.zone, err = time.LoadLocation(sandbox.TimeZone)
		require.NoError(t, err)
	}
	var out strings.Builder
	required := doctor.Required{}
	if v.require != "" {
		require.NoError(t, required.Add(v.require))
	}
	ok = doctor.Run(t.Context(), doctor.Options{
		Config: config, TimeZone: v.zone, TimeZoneUnset: v.zoneUnset, ExpandLists: !v.noExpansions,
		TenantFile: v.file, Required: required, Verbose: v.verbose,
	}, &out)
	return tenant, out.String(), ok
}

func soap(password string) func(*zuora.Config) {
	return func(c *zuora.Config) { c.SOAPUsername, c.SOAPPassword = sandbox.SOAPUsername, password }
}

func TestAHealthyTenantPassesInFewCallsAndShowsNoData(t *testing.T) {
	tenant, output, ok := visit{config: soap(sandbox.SOAPPassword)}.run(t)
	assert.True(t, ok, output)
	assert.NotRegexp(t, "FAILED|warning|unavailable|could not tell", output)
	for _, o := range catalog.Objects() {
		if o.Source != catalog.UsageV1 {
			assert.Regexp(t, `(?m)^`+o.Name+`( \(.*\))? +ok `, output)
		}
	}
	assert.LessOrEqual(t, len(tenant.Calls()), len(catalog.Objects())+65)
	for _, call := range tenant.Calls() {
		assert.Equal(t, call.Query.Get("expand[]") != "nosuchrelation", call.Status == http.StatusOK, call.Path)
		assert.True(t, call.Method == http.MethodGet || strings.HasPrefix(call.Path, "/apps/services/") || call.Path == "/v1/operations/billing-preview", call.Path)
	}
	assert.NotRegexp(t, `[0-9a-f]{32}|A0000|@|`+sandbox.ClientSecret, output)
}

type outcome struct {
	visit
	ok bool
	// want are patterns that the output matches, or does not where they start with "!".
	want []string
}

func expect(t *testing.T, cases map[string]outcome) {
	for name, c := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			_, output, ok := c.run(t)
			assert.Equal(t, c.ok, ok, output)
			for _, want := range c.want {
				if unwanted, negated := strings.CutPrefix(want, "!"); negated {
					assert.NotRegexp(t, unwanted, output)
				} else {
					assert.Regexp(t, want, output)
				}
			}
			assert.NotRegexp(t, `hunter2|A0000|A-S0000|INV0000`, output)
		})
	}
}

func TestFindings(t *testing.T) {
	expect(t, map[string]outcome{
		"an empty tenant": {visit{options: sandbox.Options{Empty: true}}, true, []string{
			`IN on foreign keys +could not tell`, `Order of expansions +could not tell`, `Ties, ascending +could not tell`, `InvoiceItem +ok .*no row`,
		}},
		"shuffled expansions": {visit{options: sandbox.Options{ShuffleExpansions: true}}, false, []string{
			`Order of expansions +FAILED.*\n.*ZUORA_EXPAND_LISTS=false`, `Cut of expansions +FAILED`,
		}},
		"shuffled expansions, not used": {visit{options: sandbox.Options{ShuffleExpansions: true}, noExpansions: true}, true, []string{
			`Order of expansions +warning`,
		}},
		"a lower cap on expansions": {visit{misread: func(q url.Values) {
			if q.Has("expand[]") {
				q.Set("pageSize", "2")
			}
		}}, false, []string{`Order of expansions +FAILED.*stopped at 2`, `Deeper expansions +FAILED.*\n.*ZUORA_EXPAND_LISTS=false`}},
		"IN is ignored": {visit{misread: func(q url.Values) {
			q["filter[]"] = slices.DeleteFunc(q["filter[]"], func(filter string) bool { return strings.Contains(filter, ".IN:") })
		}}, false, []string{`IN on foreign keys +FAILED`}},
		"ties always descend": {visit{misread: func(q url.Values) {
			if field, ascends := strings.CutSuffix(q.Get("sort[]"), ".ASC"); ascends {
				q.Set("sort[]", field+".DESC")
			}
		}}, false, []string{`Ties, ascending +FAILED`, `Ties, descending +ok`}},
		"nested fields are ignored": {visit{misread: func(q url.Values) {
			for name := range q {
				if strings.HasSuffix(name, ".fields[]") {
					q.Del(name)
				}
			}
		}}, true, []string{`Nested fields\[\] +warning`}},
		"refused fields":      {visit{options: sandbox.Options{MissingFields: []string{"Account.mrr", "Account.notes"}}}, true, []string{`Account +warning +the tenant lacks (mrr, notes|notes, mrr)\n`}},
		"ignored fields":      {visit{options: sandbox.Options{MissingFields: []string{"Account.mrr"}, IgnoreUnknownFields: true}}, true, []string{`Account +warning +the tenant lacks mrr\n`}},
		"no access":           {visit{options: sandbox.Options{DisabledObjects: []string{"Account"}}}, false, []string{`Sign-in +ok`, `Account +FAILED.*\n.*read access`}},
		"an unreadable value": {visit{fault: sandbox.OnPath("/refunds", sandbox.Reply(200, `{"data":[{"id":"r1","amount":"lots"}]}`))}, false, []string{`Refund +FAILED.* in amount\n`}},
		"ZOQL's oddities": {visit{options: sandbox.Options{SingleUseLocators: true, OmitInvoiceItemID: true}}, true, []string{
			`ZOQL locators +warning`, `over REST\) +warning .*invoiceItemId`,
		}},
		"no ZOQL over REST":   {visit{fault: sandbox.OnPath("/v1/action", sandbox.Reply(400, `{"faultcode":"fns:INVALID_TYPE"}`))}, false, []string{`over REST\) +FAILED.*\n.*ZUORA_SOAP_USERNAME`}},
		"a wrong SOAP login":  {visit{config: soap("hunter2")}, false, []string{`over SOAP\) +FAILED.*\n.*ZUORA_SOAP_PASSWORD`, `FAILED: 1\n`}},
		"no v1 usage":         {visit{fault: sandbox.OnPath("/v1/usage", sandbox.Reply(200, `{"success":false,"reasons":[{"code":50000010,"message":"hunter2"}]}`))}, false, []string{`v1 usage +FAILED`}},
		"the wrong time zone": {visit{zone: time.UTC}, false, []string{`Time zone +FAILED.*\n.*ZUORA_TIMEZONE`}},
		"wrong credentials":   {visit{config: func(c *zuora.Config) { c.ClientSecret = "hunter2" }}, false, []string{`Sign-in +FAILED.*\n.*ZUORA_CLIENT_SECRET.*data centre`, `Calls to Zuora: 0`}},
		"not Zuora's host": {visit{fault: func(w http.ResponseWriter, _ *http.Request) bool {
			http.Redirect(w, &http.Request{URL: &url.URL{}}, "/login", http.StatusFound)
			return true
		}}, false, []string{`Sign-in +FAILED.*redirect.*\n.*ZUORA_BASE_URL`}},
		"unusable settings": {visit{config: func(c *zuora.Config) { c.BaseURL = "ftp://127.0.0.1" }}, false, []string{`must be https`}},
	})
}
