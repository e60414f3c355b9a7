package doctor_test

import (
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/tenantfile"
	"zuora-graphql/zuora/sandbox"
)

// replaceFilter makes the tenant read one filter for another, or drop it where the other is empty.
func replaceFilter(holding, with string) func(url.Values) {
	return func(q url.Values) {
		if i := slices.IndexFunc(q["filter[]"], func(filter string) bool { return strings.Contains(filter, holding) }); i >= 0 {
			q["filter[]"] = slices.Replace(q["filter[]"], i, i+1, strings.Fields(with)...)
		}
	}
}

func TestSubscriptionVersions(t *testing.T) {
	addSingleVersion := func(updated string) func(*sandbox.Tenant) {
		return func(tenant *sandbox.Tenant) {
			tenant.Put("ZuoraSubscription", sandbox.Row{"id": "s1", "name": "A-S00009999", "version": 1, "updatedDate": updated})
		}
	}
	mixed := []string{`Single-version subscriptions +FAILED +versions: LATEST would miss 1 of.*\n.*with and without versions.*\n.*scan`}
	expect(t, map[string]outcome{
		"single-version, filter refused": {visit{options: sandbox.Options{SingleVersionSubscriptions: true}}, true, []string{
			`Single-version subscriptions +ok .*Zuora refuses`, `!Latest version by number`,
		}},
		"single-version, filter matches nothing": {visit{options: sandbox.Options{SingleVersionSubscriptions: true, IgnoreUnknownFields: true}}, true, []string{
			`Single-version subscriptions +ok .*matches nothing`,
		}},
		"both kinds, one long unchanged":       {visit{change: addSingleVersion("2001-01-01T00:00:00Z")}, false, mixed},
		"both kinds, no filter for null":       {visit{change: addSingleVersion("2099-01-01T00:00:00Z"), misread: replaceFilter("islatestversion.EQ:null", "bad")}, false, mixed},
		"processed usage on the first version": {visit{}, true, []string{`Version in processed usage +ok +rows hold the first version's id`}},
		"processed usage on the billed version": {visit{change: func(tenant *sandbox.Tenant) {
			billed := map[any]any{}
			for _, item := range tenant.Rows("InvoiceItem") {
				billed[item["id"]] = item["subscriptionId"]
			}
			rows := tenant.Rows("ProcessedUsage")
			for i := range rows {
				rows[i] = maps.Clone(rows[i])
				rows[i]["subscriptionId"] = billed[rows[i]["invoiceItemId"]]
			}
			tenant.Put("ProcessedUsage", rows...)
		}}, true, []string{`Version in processed usage +ok .*later versions`}},
	})
}

func TestRoutesToPayments(t *testing.T) {
	segment := []string{"paymentapplications"}
	expect(t, map[string]outcome{
		"expansion refused": {visit{options: sandbox.Options{RefuseExpansions: segment}}, true, []string{`Expansion to payments +warning +the tenant refuses`}},
		"expansion ignored": {visit{options: sandbox.Options{OmitExpansions: segment}}, true, []string{`Expansion to payments +warning +the tenant ignores`}},
		"another reply key": {visit{rewrite: [3]string{`"paymentApplications":`, `"applied":`, "/invoices"}}, true, []string{`warning +its rows come under the key applied,`}},
		"expansion empty": {visit{rewrite: [3]string{`"paymentApplications":`, `"paymentApplications":[],"x":`, "/invoices"}}, false, []string{
			`Expansion to payments +FAILED.*\n.*ZUORA_EXPAND_LISTS=false`,
		}},
		"parts refused": {visit{fault: sandbox.OnPath("/application-parts", refusal("hunter2"))}, true, []string{`Application parts +warning`}},
		"parts empty":   {visit{fault: sandbox.OnPath("/application-parts", sandbox.Reply(200, `{"applicationParts":[],"success":true}`))}, false, []string{`Application parts +FAILED`}},
	})
}

func TestZOQLBesideObjectQuery(t *testing.T) {
	expect(t, map[string]outcome{
		"refused": {visit{options: sandbox.Options{NoZOQL: []string{"Usage"}, UnfilterableFundID: true}}, true, []string{
			`Usage over ZOQL +warning`, `Daily consumption by fund +warning.*\n.*bounded scan`,
		}},
		"another count": {visit{misread: replaceFilter("accountid.EQ:", "quantity.LT:-99999999")}, false, []string{`Usage over ZOQL +FAILED +ZOQL counts \d+ records where Object Query has 0`}},
		"counts refused": {visit{options: sandbox.Options{NoZOQL: []string{"Refund"}}}, true, []string{
			`Counts over ZOQL: Refund +warning`, `Counts over ZOQL +ok +they agree .* for Account, Invoice, Payment, Subscription`,
		}},
		"other counts":     {visit{rewrite: [3]string{`"status":"Processed"`, `"status":"Processing"`, "/refunds"}}, false, []string{`Counts over ZOQL: Refund +FAILED +ZOQL counts 0 rows where Object Query has \d+`}},
		"another unit":     {visit{rewrite: [3]string{`"UOM":"`, `"UOM":"kilo`, "/action"}}, false, []string{`Usage over ZOQL +FAILED .*differ in a record's uom`}},
		"other funds":      {visit{rewrite: [3]string{`"FundId":"`, `"FundId":"x`, "/action"}}, false, []string{`Daily consumption by fund +FAILED +ZOQL ignores`}},
		"a missing column": {visit{options: sandbox.Options{MissingFields: []string{"ProcessedUsage.ratingAmount"}}}, true, []string{`ProcessedUsage .* warning +the tenant lacks ratingAmount\n`}},
	})
}

func TestFiltersAndExpansions(t *testing.T) {
	expect(t, map[string]outcome{
		"NE leaves out nulls": {visit{misread: replaceFilter(".NE:0000", "id.EQ:none")}, true, []string{`NE on a null field +warning.*\n.*scan`, `NE:null +ok`}},
		"NE:null is ignored":  {visit{misread: replaceFilter(".NE:null", "")}, false, []string{`NE:null +FAILED`}},
		"an unknown expansion is ignored": {visit{misread: func(q url.Values) {
			q["expand[]"] = slices.DeleteFunc(q["expand[]"], func(path string) bool { return path == "nosuchrelation" })
		}}, true, []string{`Unknown expansions +ok +ignored`}},
		"a bare 500 for one field": {visit{options: sandbox.Options{BrokenFields: []string{"Refund.amount"}}}, true, []string{`Refund +warning +readable`}},
	})
}

func TestPDFsAndPreviews(t *testing.T) {
	noFiles, noPreview := sandbox.OnPath("/files", refusal("hunter2")), sandbox.OnPath("/billing-preview", refusal("hunter2"))
	firstDownload := sandbox.Times(1, sandbox.Reply(200, "%PDF-1.4"))
	archived := func(w http.ResponseWriter, r *http.Request) bool {
		return firstDownload(w, r) || sandbox.Reply(404, `{"reasons":[{"code":50000040}]}`)(w, r)
	}
	expect(t, map[string]outcome{
		"PDFs refused":  {visit{fault: noFiles}, true, []string{`PDFs +unavailable`}},
		"PDFs required": {visit{fault: noFiles, require: "PDF"}, false, []string{`PDFs +FAILED`}},
		"not a PDF":     {visit{rewrite: [3]string{"%PDF-", "junk-", "/v1/files/"}}, false, []string{`PDFs +FAILED`}},
		"archived":      {visit{fault: sandbox.OnPath("/v1/files/", archived)}, true, []string{`\nPDFs +ok`, `Archived PDFs +warning`}},
		"no PDF made": {visit{fault: sandbox.OnPath("/files", sandbox.Reply(200, `{"invoiceFiles":[],"success":true}`))}, true, []string{
			`\nPDFs +could not tell`, `Archived PDFs +warning .*lists no PDF`,
		}},
		"preview refused":  {visit{fault: noPreview}, true, []string{`Billing preview +unavailable.*\n.*write access`}},
		"preview required": {visit{fault: noPreview, require: "billingPreview"}, false, []string{`Billing preview +FAILED`}},
	})
}

func TestTimeZoneAdvice(t *testing.T) {
	london, err := time.LoadLocation("Europe/London")
	require.NoError(t, err)
	// moveUsage leaves the account that doctor samples with records in winter and in summer.
	moveUsage := func(tenant *sandbox.Tenant) {
		for _, start := range []string{"2026-01-15T12:00:00Z", "2026-07-15T12:00:00Z"} {
			tenant.Put("Usage", sandbox.Row{"id": "u" + start[5:7], "accountId": "a1", "startDateTime": start, "updatedDate": "2099-01-01T00:00:00Z"})
		}
		tenant.Put("Account", sandbox.Row{"id": "a1", "accountNumber": "B1"})
	}
	expect(t, map[string]outcome{
		"a wrong zone": {visit{zone: london, change: moveUsage}, false, []string{
			`at UTC-07:00 and UTC-08:00, which does not fit Europe/London\n.*Zones that fit: America/Los_Angeles\.\n`,
		}},
		"right in winter only": {visit{zone: time.FixedZone("PST", -8*3600), change: moveUsage}, false, []string{`Time zone +FAILED`}},
		"unset":                {visit{zone: time.UTC, zoneUnset: true}, false, []string{`ZUORA_TIMEZONE is not set\n.*America/Los_Angeles`}},
		"unset, with no usage": {visit{options: sandbox.Options{Empty: true}, zone: time.UTC, zoneUnset: true}, true, []string{
			`Time zone +could not tell.*\n.*ZUORA_TIMEZONE is not set`,
		}},
	})
}

func TestCustomFieldsAndObjects(t *testing.T) {
	stale, err := tenantfile.Parse([]byte(strings.Replace(string(tenantfile.Sample().Bytes()), "Region__c", "Area__c", 1)))
	require.NoError(t, err)
	addPolicy := func(tenant *sandbox.Tenant) { tenant.PutCustom("policy", sandbox.Row{"id": "p1"}) }
	noPolicys := sandbox.OnPath("default__policys", refusal("hunter2"))
	expect(t, map[string]outcome{
		"a file that agrees": {visit{file: tenantfile.Sample()}, true, []string{`Tenant file +ok`}},
		"a stale file": {visit{file: stale}, true, []string{
			`Tenant file +warning.*\n +Account.Area__c is in the file but not in the tenant.\n +Account.Region__c is in the tenant but not in the file.\n.*discover`,
		}},
		"no definitions": {visit{options: sandbox.Options{NoDefinitions: true}, file: tenantfile.Sample()}, true, []string{
			`Custom field definitions +warning .*describe answers`, `Custom Objects +unavailable`, `Tenant file +could not tell.*\n.*no definitions`,
		}},
		"a refused custom object": {visit{change: addPolicy, fault: noPolicys}, true, []string{`Custom Objects +unavailable +Object Query refuses policy\n`}},
		"an irregular plural": {visit{change: addPolicy, fault: func(w http.ResponseWriter, r *http.Request) bool {
			return noPolicys(w, r) || sandbox.OnPath("default__policies", sandbox.Reply(200, `{"data":[]}`))(w, r)
		}}, false, []string{`Custom Objects +FAILED +Zuora serves policy at default__policies`}},
	})
}

func TestReversals(t *testing.T) {
	changeReversal := func(change sandbox.Row) func(*sandbox.Tenant) {
		return func(tenant *sandbox.Tenant) {
			invoices, memos := tenant.Rows("Invoice"), tenant.Rows("CreditMemo")
			invoice := invoices[slices.IndexFunc(invoices, func(row sandbox.Row) bool { return row["reversed"] == true })]
			memo := maps.Clone(memos[slices.IndexFunc(memos, func(row sandbox.Row) bool { return row["invoiceId"] == invoice["id"] })])
			maps.Copy(memo, change)
			invoice = maps.Clone(invoice)
			invoice["updatedDate"] = "2099-01-01T00:00:00Z"
			tenant.Put("CreditMemo", memo)
			tenant.Put("Invoice", invoice)
		}
	}
	warned := []string{`Reversed invoices +warning +the posted credit memos that name a reversed invoice do not add up`}
	expect(t, map[string]outcome{
		"as assumed":             {visit{}, true, []string{`Reversed invoices +ok`}},
		"the memo names none":    {visit{change: changeReversal(sandbox.Row{"invoiceId": nil})}, true, warned},
		"the memo is for a part": {visit{change: changeReversal(sandbox.Row{"totalAmount": 1})}, true, warned},
	})
}
