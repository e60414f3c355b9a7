package billing

import (
	"fmt"
	"slices"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/cursor"
	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

const (
	amendedNumber       = "A-S00000001"
	amendedSubscription = `subscription(number: "` + amendedNumber + `")`
)

var versionKinds = map[string]tenantKind{
	"usual":                        {},
	"lists not expanded":           {settings: listsNotExpanded},
	"single version":               {options: sandbox.Options{SingleVersionSubscriptions: true}},
	"single version, not refusing": {options: sandbox.Options{SingleVersionSubscriptions: true, IgnoreUnknownFields: true}},
}

// spanningRelations are those that take allVersions, with their objects.
var spanningRelations = map[string]string{
	"invoiceItems": "InvoiceItem", "creditMemoItems": "CreditMemoItem", "debitMemoItems": "DebitMemoItem", "amendments": "Amendment",
	"ratingResults": "RatingResult", "deliveryAdjustments": "DeliveryAdjustment", "processedUsages": "ProcessedUsage",
}

func isLatestVersion(row sandbox.Row) bool { return row["isLatestVersion"] != false }

func versionsNamed(env *gt.Env, number any) []sandbox.Row {
	return gt.RowsWhere(env, "ZuoraSubscription", "name", number)
}

func latestNamed(env *gt.Env, number any) sandbox.Row {
	return gt.RowsThat(versionsNamed(env, number), isLatestVersion)[0]
}

func subscriptionByID(row sandbox.Row) string { return fmt.Sprintf("subscription(id: %q)", row["id"]) }

// amendSubscription adds a version, as an order would.
func amendSubscription(env *gt.Env, number string, changes sandbox.Row) sandbox.Row {
	old := latestNamed(env, number)
	version := old["version"].(int) + 1
	gt.PutChanged(env, "ZuoraSubscription", old, sandbox.Row{"isLatestVersion": false, "status": "Expired"})
	changes["id"], changes["version"] = fmt.Sprintf("%032x", version), version
	return gt.PutChanged(env, "ZuoraSubscription", old, changes)
}

func TestLatestVersionsAddUpToTheAccountsMRR(t *testing.T) {
	onEachKind(t, versionKinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		const query = `{ account(number: "A00000001") { mrr subscriptions%s { nodes { id cmrr } } } }`
		all := gt.RowsWhere(env, "ZuoraSubscription", "accountId", gt.AccountID(env, sandbox.ShowcaseAccount))
		for _, arguments := range []string{"", "(versions: ALL)"} {
			assert.Equal(t, gt.InDefaultOrder("ZuoraSubscription", all), gt.NodeIDs(gt.Ask(t, env, fmt.Sprintf(query, arguments)), "account.subscriptions"))
		}
		account := gt.At(gt.Ask(t, env, fmt.Sprintf(query, "(versions: LATEST)")), "account")
		gt.AssertCallsAtMost(t, env, 3)
		var sum decimal.Decimal
		for _, cmrr := range gt.Each(gt.At(account, "subscriptions.nodes"), "cmrr") {
			sum = sum.Add(decimal.RequireFromString(cmrr))
		}
		assert.Len(t, gt.NodeIDs(account, "subscriptions"), 4)
		assert.Equal(t, gt.At(account, "mrr"), sum.StringFixed(1))

		for field, key := range map[string]string{"subscriptions": "accountId", "billedSubscriptions": "invoiceOwnerId"} {
			latest := gt.RowsThat(gt.RowsWhere(env, "ZuoraSubscription", key, all[0]["accountId"]), isLatestVersion)
			relationCase{`account(number: "A00000001")`, field, "versions: LATEST", "ZuoraSubscription", latest, "cmrr CMRR"}.check(t, env)
		}
	})
}

func TestTheRootListsLatestVersions(t *testing.T) {
	onEachKind(t, versionKinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		want := gt.InDefaultOrder("ZuoraSubscription", gt.RowsThat(env.Tenant.Rows("ZuoraSubscription"), isLatestVersion))
		assert.Equal(t, want, gt.Walk(t, env, `query ($after: String) { subscriptions(versions: LATEST, first: 70, after: $after) `+gt.PageOfIDs+` }`, "subscriptions", nil))
		gt.AssertCallsAtMost(t, env, 2)
		assert.Equal(t, fmt.Sprint(len(want)), fmt.Sprint(gt.At(gt.Ask(t, env, `{ subscriptions(versions: LATEST) { totalCount } }`), "subscriptions.totalCount")))
		assert.Empty(t, gt.NodeIDs(gt.Ask(t, env, `{ subscriptions(versions: LATEST, filter: {name: {eq: "A-S00000001"}, status: {eq: "Expired"}}) { nodes { id } } }`), "subscriptions"))
		gt.AssertCallsAtMost(t, env, 2)
	})
}

func TestASubscriptionsListsSpanItsVersions(t *testing.T) {
	onEachKind(t, versionKinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		versions := versionsNamed(env, amendedNumber)
		require.Len(t, gt.RowsUnder(env, "InvoiceItem", "subscriptionId", versions...), 42)
		gt.PutRows(env, "DeliveryAdjustment", "missed", 4, func(i int) sandbox.Row {
			return sandbox.Row{"subscriptionId": versions[i%len(versions)]["id"], "accountId": versions[0]["accountId"]}
		})
		gt.PutRows(env, "RatingResult", "rated", 4, func(i int) sandbox.Row {
			return sandbox.Row{"subscriptionId": versions[i%len(versions)]["id"], "accountId": versions[0]["accountId"]}
		})
		relationCase{subscriptionByID(versions[0]), "versions", "", "ZuoraSubscription", versions, "version VERSION"}.check(t, env)
		for field, object := range spanningRelations {
			relationCase{amendedSubscription, field, "allVersions: true", object, gt.RowsUnder(env, object, "subscriptionId", versions...), "id ID"}.check(t, env)
			for _, arguments := range []string{"", "allVersions: false"} {
				own := relationCase{parent: amendedSubscription, field: field, arguments: arguments}
				assert.ElementsMatch(t, gt.IDsOf(gt.RowsUnder(env, object, "subscriptionId", latestNamed(env, amendedNumber))),
					gt.NodeIDs(gt.Ask(t, env, own.query("first: 500", "nodes { id }")), "parent.list"), field)
			}
		}
	})
}

func TestListsOfAllVersionsAreBatched(t *testing.T) {
	onEachKind(t, versionKinds, func(t *testing.T, env *gt.Env, _ tenantKind) {
		for field, most := range map[string]int{"amendments": 5, "creditMemoItems": 5, "invoiceItems": 9} {
			data := gt.Ask(t, env, `{ subscriptions(first: 40) { nodes { name list: `+field+`(allVersions: true, first: 3) { nodes { id } } } } }`)
			gt.AssertCallsAtMost(t, env, most)
			for _, node := range gt.At(data, "subscriptions.nodes").([]any) {
				want := gt.InDefaultOrder(spanningRelations[field], gt.RowsUnder(env, spanningRelations[field], "subscriptionId", versionsNamed(env, gt.At(node, "name"))...))
				assert.Equal(t, want[:min(3, len(want))], gt.NodeIDs(node, "list"), field)
			}
		}
		data := gt.Ask(t, env, `{ subscriptions(first: 40) { nodes { name latest { id } versions(first: 20) { totalCount nodes { id } } } } }`)
		gt.AssertCallsAtMost(t, env, 5)
		for _, node := range gt.At(data, "subscriptions.nodes").([]any) {
			assert.Equal(t, latestNamed(env, gt.At(node, "name"))["id"], gt.At(node, "latest.id"))
			assert.Equal(t, gt.InDefaultOrder("ZuoraSubscription", versionsNamed(env, gt.At(node, "name"))), gt.NodeIDs(node, "versions"))
		}
	})
}

func TestASubscriptionWithMoreVersionsThanOneCallTakes(t *testing.T) {
	env := tenantKind{}.start(t)
	const count = 130
	account := gt.AccountID(env, sandbox.UsualAccount)
	ids := gt.PutRows(env, "ZuoraSubscription", "version", count, func(i int) sandbox.Row {
		return sandbox.Row{"name": "LONG-1", "version": i + 1, "isLatestVersion": i == count-1, "accountId": account}
	})
	for _, object := range []string{"Amendment", "ProcessedUsage", "Usage"} {
		gt.PutRows(env, object, "change", count, func(i int) sandbox.Row { return sandbox.Row{"subscriptionId": ids[i*7%count], "accountId": account} })
	}
	versions := versionsNamed(env, "LONG-1")
	first := subscriptionByID(versions[0])
	for _, as := range []gt.RequestOption{gt.Bearer(""), gt.AsCustomerOf(env, account)} {
		relationCase{first, "versions", "", "ZuoraSubscription", versions, "version VERSION"}.check(t, env, as)
		relationCase{first, "amendments", "allVersions: true", "Amendment", gt.RowsUnder(env, "Amendment", "subscriptionId", versions...), "id ID"}.check(t, env, as)
		relationCase{first, "processedUsages", "allVersions: true", "ProcessedUsage", gt.RowsUnder(env, "ProcessedUsage", "subscriptionId", versions...), ""}.check(t, env, as)
		relationCase{first, "usages", "", "Usage", gt.RowsUnder(env, "Usage", "subscriptionId", versions...), ""}.check(t, env, as)
	}
	assert.Equal(t, ids[count-1], gt.At(gt.Ask(t, env, "{ "+first+" { latest { id } } }"), "subscription.latest.id"))
	gt.AssertCallsAtMost(t, env, 2)
}

func TestAnAmendmentBetweenTwoPagesEndsNoWalk(t *testing.T) {
	t.Parallel()
	for field, object := range map[string]string{
		"invoiceItems(allVersions: true":    "InvoiceItem",
		"processedUsages(allVersions: true": "ProcessedUsage", "usages(": "Usage", "amendments(allVersions: true": "Amendment",
	} {
		t.Run(object, func(t *testing.T) {
			env := gt.StartParallel(t)
			query := `query ($after: String) { ` + amendedSubscription + ` { list: ` + field + ` first: %d, after: $after) ` + gt.PageOfIDs + ` } }`
			page := gt.At(gt.Ask(t, env, fmt.Sprintf(query, 1)), "subscription.list")
			amendSubscription(env, amendedNumber, sandbox.Row{})
			rest := gt.Walk(t, env, fmt.Sprintf(query, 50), "subscription.list", gt.At(page, "pageInfo.endCursor"))
			assert.ElementsMatch(t, gt.IDsOf(gt.RowsUnder(env, object, "subscriptionId", versionsNamed(env, amendedNumber)...)), append(gt.Each(gt.At(page, "nodes"), "id"), rest...))
		})
	}
}

// A scan that read no row since it resumed leaves such a cursor.
func TestAnAmendmentExpiresACursorThatNamesNoRow(t *testing.T) {
	env := gt.StartParallel(t)
	query := `query ($after: String) { ` + amendedSubscription + ` { amendments(allVersions: true, first: 1, after: $after) ` + gt.PageOfIDs + ` } }`
	place, err := cursor.Open(gt.At(gt.Ask(t, env, query), "subscription.amendments.pageInfo.endCursor").(string), nil)
	require.NoError(t, err)
	require.NotEmpty(t, place.Token.Page)
	place.Value, place.ID = "", ""
	after := gt.Variables(gt.Vars{"after": place.String()})
	assert.Len(t, gt.NodeIDs(gt.Ask(t, env, query, after), "subscription.amendments"), 1)

	amendSubscription(env, amendedNumber, sandbox.Row{})
	reply := gt.Try(env, query, after)
	assert.Equal(t, []string{"CURSOR_EXPIRED"}, reply.Codes(), string(reply.Body))
}

func TestACustomerSeesOnlyTheirOwnVersionsOfATransferredSubscription(t *testing.T) {
	env := tenantKind{}.start(t)
	seller, buyer := gt.AccountID(env, sandbox.ShowcaseAccount), gt.AccountID(env, sandbox.UsualAccount)
	own := versionsNamed(env, amendedNumber)
	old, as := subscriptionByID(own[0]), gt.AsCustomerOf(env, seller)
	sold := amendSubscription(env, amendedNumber, sandbox.Row{"accountId": buyer, "invoiceOwnerId": buyer})
	everything := `{ ` + old + ` { latest { id } currentCharges { totalCount nodes { id } } versions { totalCount nodes { id } } usages { totalCount nodes { id } }`
	for field := range spanningRelations {
		everything += " " + field + "(allVersions: true) { totalCount nodes { id } }"
	}
	everything += " } }"
	before, calls := gt.Ask(t, env, everything, as), zuoraCallsShown(t, env, everything, as)
	assert.Nil(t, gt.At(before, "subscription.latest"))

	buyersInvoice := gt.RowsWhere(env, "Invoice", "accountId", buyer)[0]["id"]
	for _, object := range []string{"InvoiceItem", "Amendment", "Usage", "ProcessedUsage", "RatePlanCharge"} {
		gt.PutRows(env, object, "foreign", 120, gt.With(sandbox.Row{
			"subscriptionId": sold["id"], "subscriptionNumber": amendedNumber, "invoiceId": buyersInvoice, "accountId": buyer, "effectiveStartDate": "2026-01-01",
		}))
	}
	assert.Equal(t, before, gt.Ask(t, env, everything, as))
	assert.Equal(t, calls, zuoraCallsShown(t, env, everything, as))

	relationCase{old, "versions", "", "ZuoraSubscription", own, "version VERSION"}.check(t, env, as)
	for _, c := range []relationCase{
		{field: "invoiceItems", arguments: "allVersions: true", object: "InvoiceItem"},
		{field: "amendments", arguments: "allVersions: true", object: "Amendment"},
		{field: "usages", object: "Usage"},
	} {
		c.parent, c.rows = old, gt.RowsUnder(env, c.object, "subscriptionId", own...)
		c.check(t, env, as)
		c.assertCursorsHideForeignIDs(t, env, as)
	}
	assert.Equal(t, []string{sold["id"].(string)}, gt.NodeIDs(gt.Ask(t, env, "{ "+amendedSubscription+" { versions { nodes { id } } } }", gt.AsCustomerOf(env, buyer)), "subscription.versions"))
}

func TestBilledSubscriptionsFollowTheOwnerRule(t *testing.T) {
	env := tenantKind{}.start(t)
	payer, holder := gt.AccountID(env, sandbox.UsualAccount), gt.AccountID(env, sandbox.ShowcaseAccount)
	own := gt.RowsWhere(env, "ZuoraSubscription", "invoiceOwnerId", payer)
	gt.PutRows(env, "ZuoraSubscription", "foreign", 5, func(i int) sandbox.Row {
		return sandbox.Row{"name": fmt.Sprint("HELD-", i), "accountId": holder, "invoiceOwnerId": payer, "isLatestVersion": true, "version": 1}
	})
	c := relationCase{`account(number: "A00000010")`, "billedSubscriptions", "", "ZuoraSubscription", gt.RowsWhere(env, "ZuoraSubscription", "invoiceOwnerId", payer), "name NAME"}
	c.check(t, env)
	c.check(t, env, gt.AsCustomerOf(env, payer, holder))
	c.rows = own
	c.check(t, env, gt.AsCustomerOf(env, payer))
	c.assertCursorsHideForeignIDs(t, env, gt.AsCustomerOf(env, payer))

	data := gt.Ask(t, env, `{ accounts(first: 30) { nodes { id billedSubscriptions(first: 50) { nodes { id } } } } }`)
	gt.AssertCallsAtMost(t, env, 3)
	for _, node := range gt.At(data, "accounts.nodes").([]any) {
		assert.Equal(t, gt.InDefaultOrder("ZuoraSubscription", gt.RowsWhere(env, "ZuoraSubscription", "invoiceOwnerId", gt.At(node, "id"))), gt.NodeIDs(node, "billedSubscriptions"))
	}
}

func TestHiddenDraftsLeaveASubscriptionsLines(t *testing.T) {
	env := tenantKind{}.start(t, draftsHidden)
	lines := gt.RowsUnder(env, "InvoiceItem", "subscriptionId", versionsNamed(env, amendedNumber)...)
	draft := gt.PutChanged(env, "Invoice", gt.RowByID(env, "Invoice", lines[0]["invoiceId"]), sandbox.Row{"status": "Draft"})
	c := relationCase{amendedSubscription, "invoiceItems", "allVersions: true", "InvoiceItem", lines, ""}
	c.check(t, env)
	c.rows = slices.DeleteFunc(lines, func(line sandbox.Row) bool { return line["invoiceId"] == draft["id"] })
	c.check(t, env, gt.AsCustomerOf(env, draft["accountId"].(string)))
}

func TestAnAmendmentExpiresTheCursorsOfCurrentCharges(t *testing.T) {
	onEachKind(t, map[string]tenantKind{"expanded": {}, "listed": {settings: listsNotExpanded}}, func(t *testing.T, env *gt.Env, _ tenantKind) {
		versions := versionsNamed(env, amendedNumber)
		var queries []string
		for _, lookup := range []string{amendedSubscription, subscriptionByID(versions[0]), subscriptionByID(versions[len(versions)-1])} {
			const list = `{ %s { currentCharges(%s) { edges { cursor } } } }`
			cursors := gt.Each(gt.At(gt.Ask(t, env, fmt.Sprintf(list, lookup, "first: 2")), "subscription.currentCharges.edges"), "cursor")
			require.Len(t, cursors, 2)
			released, err := cursor.Open(cursors[0], nil)
			require.NoError(t, err)
			released.Token.Keys = ""
			for _, arguments := range []string{"after: " + gt.Literal(cursors[0]), "after: " + gt.Literal(released.String()), "last: 1, before: " + gt.Literal(cursors[1])} {
				queries = append(queries, fmt.Sprintf(list, lookup, arguments))
				assert.NotEmpty(t, gt.At(gt.Ask(t, env, queries[len(queries)-1]), "subscription.currentCharges.edges"))
			}
		}
		amendSubscription(env, amendedNumber, sandbox.Row{})
		for _, query := range queries {
			assert.Equal(t, []string{"CURSOR_EXPIRED"}, gt.Try(env, query).Codes(), query)
		}
	})
}
