package lists

import (
	"encoding/json"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/cursor"
	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

// Null or an empty list may only mean that Zuora said so.

func TestALocatorsColumnsDoNotLimitTheNextPage(t *testing.T) {
	overBothTransports(t, sandbox.Options{}, func(t *testing.T, env *gt.Env) {
		const wide = `query ($first: Int, $after: String) { processedUsages(first: $first, after: $after) { nodes { id quantity ratingAmount usage { id } } } }`
		want := gt.At(gt.Ask(t, env, wide, gt.Variables(gt.Vars{"first": 6})), "processedUsages.nodes").([]any)[3:]
		require.NotNil(t, gt.At(want, "0.usage.id"))
		narrow := func() string {
			return gt.At(gt.Ask(t, env, `{ processedUsages(first: 3) { nodes { id } pageInfo { endCursor } } }`), "processedUsages.pageInfo.endCursor").(string)
		}
		// The first release wrote no columns into its cursors.
		released, err := cursor.Open(narrow(), nil)
		require.NoError(t, err)
		released.Token.Page = strings.Replace(released.Token.Page, "=Id", "", 1)
		for _, after := range []string{narrow(), released.String()} {
			assert.Equal(t, want, gt.At(gt.Ask(t, env, wide, gt.Variables(gt.Vars{"first": 3, "after": after})), "processedUsages.nodes"))
		}

		gt.Ask(t, env, `{ processedUsages(first: 3, after: "`+narrow()+`") { nodes { id } } }`)
		assert.Len(t, env.Tenant.Calls(), 1, "the same columns are not read again")
	})
}

func TestA404ForAnExpansionIsNoMissingRow(t *testing.T) {
	env := gt.StartParallel(t, gt.Tenant(sandbox.Options{DisabledObjects: []string{"CreditMemo"}, DisabledStatus: http.StatusNotFound}))
	for _, key := range []string{`id: "` + gt.AccountID(env, sandbox.ShowcaseAccount) + `"`, `number: "` + sandbox.ShowcaseAccount + `"`} {
		replica := env.Replica()
		reply := gt.Try(replica, `{ account(`+key+`) { accountNumber creditMemos { nodes { id } } } }`)
		assert.JSONEq(t, `{"account": {"accountNumber": "A00000001", "creditMemos": null}}`, string(reply.Data))
		require.Equal(t, []string{"UPSTREAM_ERROR"}, reply.Codes())
		assert.Equal(t, []any{"account", "creditMemos"}, reply.Errors[0].Path)
	}
	for _, lookup := range []string{`creditMemo(id: "1")`, `creditMemo(number: "CM00000001")`, `customObject(name: "boat", id: "1")`} {
		assert.Equal(t, []string{"UPSTREAM_ERROR"}, gt.Try(env, "{"+lookup+" { id } }").Codes(), lookup)
	}
	assert.Nil(t, gt.At(gt.Ask(t, env, `{ account(id: "missing") { name billTo { id } } }`), "account"))
	assert.Nil(t, gt.At(gt.Ask(t, env, `{ account(id: "missing") { name } }`), "account"))
	assert.Len(t, env.Tenant.Calls(), 1, "a bare id's 404 is believed")
}

func TestAnExpansionThatIsLeftOutIsLoaded(t *testing.T) {
	usual := gt.StartParallel(t)
	env := gt.Start(t, gt.Tenant(sandbox.Options{OmitExpansions: []string{"owneraccount", "account", "invoices"}}))
	for query, calls := range map[string]int{
		`{ orderLineItems(first: 20) { nodes { ownerAccount { name } } } }`: 2,
		// With the id in hand, the key that every order has is not read until it is needed.
		`{ orders(first: 20) { nodes { id account { name } } } }`:        3,
		`{ account(number: "A00000001") { invoices { nodes { id } } } }`: 2,
	} {
		assert.Equal(t, gt.Ask(t, usual, query), gt.Ask(t, env, query), query)
		assert.Len(t, env.Tenant.Calls(), calls, query)
		assert.Len(t, usual.Tenant.Calls(), 1, query)
	}
}

func TestAKeyFindsTheSameRowAloneAndInCompany(t *testing.T) {
	const hex = "0123456789abcdef0123456789abcdef"
	for name, tenant := range map[string]sandbox.Options{
		"versions":                   {},
		"single versions, refused":   {SingleVersionSubscriptions: true},
		"single versions, unmatched": {SingleVersionSubscriptions: true, IgnoreUnknownFields: true},
	} {
		t.Run(name, func(t *testing.T) {
			env := gt.StartParallel(t, gt.Tenant(tenant))
			env.Tenant.Put("Account",
				sandbox.Row{"id": "hex", "accountNumber": hex}, sandbox.Row{"id": "mixed", "accountNumber": "Acme-1"},
				sandbox.Row{"id": "lower", "accountNumber": "twin"}, sandbox.Row{"id": "upper", "accountNumber": "TWIN"})
			eighth := gt.AccountID(env, "A00000008")
			latest := gt.Sorted(gt.RowsWhere(env, "ZuoraSubscription", "name", "A-S00000001"), catalog.Named("ZuoraSubscription").Field("version"), false)[0]["id"]
			for lookup, want := range map[string]any{
				`account(number: "a00000008")`: eighth, `account(id: "` + strings.ToUpper(eighth) + `")`: eighth,
				`account(number: "` + hex + `")`: "hex", `account(number: "ACME-1")`: "mixed",
				`account(number: "twin")`: "lower", `account(number: "TWIN")`: "upper",
				`subscription(number: "A-S00000001")`: latest, `subscription(number: "a-s00000001")`: latest,
			} {
				assert.Equal(t, want, gt.At(gt.Ask(t, env, "{ row: "+lookup+" { id } }"), "row.id"), lookup)
				company := `a: account(number: "A00000002") { id } b: account(id: "mixed") { id } c: subscription(number: "A-S00000002") { id }`
				data := gt.Ask(t, env, "{ row: "+lookup+" { id } "+company+" }")
				assert.Equal(t, want, gt.At(data, "row.id"), lookup)
				assert.NotNil(t, gt.At(data, "c"))
			}
		})
	}
}

func TestAPassingRefusalIsNotRemembered(t *testing.T) {
	const table = `{ orders(first: 50) { nodes { id status account { name } orderLineItems { nodes { id } } } } }`
	for name, fault := range map[string]sandbox.Fault{
		"a lock":               sandbox.Reply(409, `{"reasons":[{"code":50000050,"message":"Could not lock creditMemoApplications of the account"}]}`),
		"a 400":                sandbox.Reply(400, `{"error":{"code":"invalid","message":"Invalid input"}}`),
		"a 403 naming a level": sandbox.Reply(403, `{"error":{"code":"denied","message":"No account or creditmemoapplications for you"}}`),
		"a 414":                sandbox.Reply(414, "<html>Too long</html>"),
	} {
		t.Run(name, func(t *testing.T) {
			env := gt.StartParallel(t)
			for _, query := range []string{table, `{ creditMemos(first: 3) { nodes { creditMemoApplications { nodes { id } } } } }`} {
				want := gt.Ask(t, env, query)
				calls := gt.CallsMade(env)
				env.Tenant.SetFault(sandbox.Times(1, fault))
				assert.Equal(t, want, gt.Ask(t, env, query))
				assert.Equal(t, want, gt.Ask(t, env, query))
				assert.Equal(t, calls, gt.CallsMade(env))
			}
		})
	}
}

func TestARefusalThatOneCallersInputCausedIsNotRemembered(t *testing.T) {
	env := gt.StartParallel(t)
	refuse := sandbox.Reply(400, `{"error":{"code":"invalid","message":"Cannot do that with orderdate"}}`)
	env.Tenant.SetFault(func(w http.ResponseWriter, r *http.Request) bool {
		return r.URL.Query().Has("filter[]") && r.URL.Query().Has("fields[]") && refuse(w, r)
	})
	gt.Ask(t, env, `{ orders(filter: {status: {ne: "orderDate"}}) { nodes { orderDate } } }`)
	gt.Ask(t, env, `{ orders { nodes { orderDate } } }`)
	assert.Equal(t, "orderdate,status", env.Tenant.Calls()[0].Query.Get("fields[]"))
}

func TestOneBadColumnDoesNotCostTheList(t *testing.T) {
	overBothTransports(t, sandbox.Options{MissingFields: []string{"ProcessedUsage.ratingAmount"}}, func(t *testing.T, env *gt.Env) {
		for _, calls := range []int{3, 1} {
			rows := gt.At(gt.Ask(t, env, `{ processedUsages(first: 2) { nodes { usageId ratingAmount } } }`), "processedUsages.nodes")
			assert.NotNil(t, gt.At(rows, "1.usageId"))
			assert.Nil(t, gt.At(rows, "1.ratingAmount"))
			assert.Len(t, env.Tenant.Calls(), calls)
		}
		assert.Equal(t, []string{"UPSTREAM_ERROR"}, gt.Try(env, `{ processedUsages(filter: {ratingAmount: {gt: 0}}) { nodes { ratingAmount } } }`).Codes())
	})
}

func TestAMissingOwnerColumnIsNoEmptyList(t *testing.T) {
	env := gt.StartParallel(t, gt.Tenant(sandbox.Options{MissingFields: []string{"ProcessedUsage.accountId"}}))
	customer := gt.Bearer(env.CustomerToken(gt.AccountID(env, sandbox.LargeAccount)))
	assert.Contains(t, gt.Try(env, `{ usages(first: 1) { nodes { processedUsages { nodes { id } } } } }`, customer).Codes(), "UPSTREAM_ERROR")
}

func TestAFieldThatBreaksNarrowingDoesNotCostTheList(t *testing.T) {
	const query = `{ orders(first: 3) { nodes { status account { name } } } }`
	env := gt.StartParallel(t, gt.Tenant(sandbox.Options{BrokenFields: []string{"Order.status"}}))
	want := gt.Ask(t, gt.Start(t), query)
	assert.Equal(t, want, gt.Ask(t, env, query))
	assert.Equal(t, want, gt.Ask(t, env, query))
	assert.Len(t, env.Tenant.Calls(), 1)
}

func TestTimesAtTheEdges(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("ZUORA_TIMEZONE", "America/Santiago"))
	gt.PutRows(env, "ProcessedUsage", "p", 3, func(i int) sandbox.Row {
		return sandbox.Row{"billingPeriodStartDate": json.RawMessage(`"2026-09-06"`), "createdDate": fmt.Sprintf("2026-01-01T00:00:0%dZ", i)}
	})
	// That day has no midnight there.
	assert.Equal(t, "2026-09-06T01:00:00-03:00", gt.At(gt.Ask(t, env, `{ processedUsage(id: "p00000") { billingPeriodStartDate } }`), "processedUsage.billingPeriodStartDate"))

	const half = `"2026-01-01T00:00:01.5Z"`
	for condition, want := range map[string]string{
		"gt: " + half: "2", "gte: " + half: "2", "lt: " + half: "01", "lte: " + half: "01", "eq: " + half: "", "ne: " + half: "012",
		"in: [" + half + `, "2026-01-01T00:00:02.000Z"]`: "2",
	} {
		ids := gt.Each(gt.At(gt.Ask(t, env, `{ processedUsages(filter: {createdDate: {`+condition+`}}) { nodes { id } } }`), "processedUsages.nodes"), "id")
		assert.Equal(t, want, strings.ReplaceAll(strings.Join(ids, ""), "p0000", ""), condition)
	}
}
