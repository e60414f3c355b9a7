package billing

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

// Counts, sums and conditions get the same warnings from the sample tenant as from one with no rows.
func TestTotalsAndConditionsAreJudgedByTheQueryAlone(t *testing.T) {
	sample := gt.StartParallel(t)
	empty := gt.Start(t, gt.EmptyTenant)
	const sum = `aggregate { currency sum { balance } }`
	charges := func(arguments string) string {
		return inAmendedSubscription(`ratePlanCharges(` + arguments + `) { aggregate { currency sum { mrr } } }`)
	}
	for query, want := range map[string]string{
		`{ invoices(first: 1) { nodes { status reversed } ` + sum + ` } }`:                                "NOT_IN_EFFECT invoices",
		`{ invoices { a: aggregate(groupBy: [STATUS, REVERSED]) { count } b: ` + sum + ` } }`:             "NOT_IN_EFFECT invoices",
		`{ invoices { aggregate(groupBy: [STATUS, REVERSED]) { count } } }`:                               "",
		`{ invoices { aggregate(groupBy: STATUS) { count } } }`:                                           "NOT_IN_EFFECT invoices",
		`{ invoices(filter: {status: {eq: "Posted"}}) { totalCount } }`:                                   "NOT_IN_EFFECT invoices",
		`{ invoices(filter: {status: {eq: "Draft"}}) { totalCount } }`:                                    "",
		`{ invoices(inEffect: null) { totalCount } }`:                                                     "",
		`query ($e: Boolean) { invoices(inEffect: $e) { totalCount } }`:                                   "NOT_IN_EFFECT invoices",
		`query ($e: Boolean = null) { invoices(inEffect: $e) { totalCount } }`:                            "NOT_IN_EFFECT invoices",
		`{ payments(scan: {or: [{status: {eq: "Error"}}, {amount: {gt: 5}}]}) { totalCount } }`:           "NOT_IN_EFFECT payments",
		`{ payments(scan: {or: [{status: {eq: "Error"}}, {status: {eq: "Processed"}}]}) { totalCount } }`: "",
		`{ creditMemoItems { aggregate { currency sum { amountWithoutTax } } } }`:                         "NOT_IN_EFFECT creditMemoItems",
		`{ invoice(number: "INV00000001") { invoiceItems { totalCount } } }`:                              "",
		`{ invoiceItems(scan: {invoice: {invoiceNumber: {eq: "INV00000001"}}}) { totalCount } }`:          "",
		`{ invoice(number: "INV00000001") { invoicePayments { totalCount } } }`:                           "NOT_IN_EFFECT invoice.invoicePayments",
		`{ subscriptions(versions: LATEST) { aggregate(groupBy: NAME) { count } } }`:                      "NOT_IN_EFFECT subscriptions",
		`{ subscriptions(versions: LATEST, activeOn: "2026-11-30") { totalCount } }`:                      "",
		`{ products { totalCount } }`:                                                                     "NOT_IN_FORCE products",
		charges(`inEffect: true`):                                                                         "NOT_IN_FORCE subscription.ratePlanCharges",
		charges(`inEffect: true, activeOn: "2026-12-18"`):                                                 "",

		`{ accounts(first: 1, scan: {invoices: {some: {balance: {gt: 1000}}}}) { totalCount } }`:                                                 "NOT_IN_EFFECT accounts(scan.invoices)",
		`{ accounts(first: 1, scan: {invoices: {inEffect: true, some: {balance: {gt: 1000}}}}) { totalCount } }`:                                 "",
		`{ accounts(scan: {invoices: {inEffect: null, none: {}}, payments: {none: {}}, refunds: {none: {}}}) { totalCount } }`:                   "NOT_IN_EFFECT accounts(scan.payments), NOT_IN_EFFECT accounts(scan.refunds)",
		`{ accounts(scan: {subscriptions: {versions: LATEST, activeOn: "2026-11-30", none: {}}}) { totalCount } }`:                               "",
		`{ subscriptions(versions: LATEST, inEffect: true, scan: {invoiceItems: {inEffect: true, none: {}}}) { totalCount } }`:                   "OTHER_VERSIONS subscriptions(scan.invoiceItems)",
		`{ usages(first: 1, scan: {subscription: {status: {eq: "Active"}}}) { pageInfo { hasNextPage } } }`:                                      "OTHER_VERSIONS usages(scan.subscription)",
		`{ usages(first: 1, scan: {subscription: {latest: {status: {eq: "Active"}}}}) { pageInfo { hasNextPage } } }`:                            "",
		`{ usages(first: 1, scan: {subscription: {name: {eq: "A-S00000001"}}}) { pageInfo { hasNextPage } } }`:                                   "",
		`{ ratePlans(first: 1, versions: LATEST, activeOn: null, scan: {subscription: {status: {eq: "Active"}}}) { pageInfo { hasNextPage } } }`: "",
	} {
		for _, env := range []*gt.Env{sample, empty} {
			reply := gt.Try(env, query)
			assert.Empty(t, reply.Errors, query)
			assert.Equal(t, want, strings.Join(reply.Warnings(), ", "), query)
		}
	}
}

func TestAFieldThatFailsGetsNoWarning(t *testing.T) {
	env := gt.StartParallel(t)
	reply := gt.Try(env, `{ accounts(first: 1) { nodes { invoices { totalCount } payments(first: -1) { totalCount } } } refunds { totalCount } }`)
	assert.Equal(t, []string{"BAD_USER_INPUT"}, reply.Codes())
	assert.Equal(t, []string{"NOT_IN_EFFECT refunds"}, reply.Warnings())
}

func TestAnOldVersionDoesNotPassForTodays(t *testing.T) {
	env := gt.StartParallel(t)
	versions := versionsNamed(env, amendedNumber)
	old, latest := gt.RowsThat(versions, func(v sandbox.Row) bool { return !isLatestVersion(v) })[0], latestNamed(env, amendedNumber)
	nodeID := func(version sandbox.Row) any {
		return gt.At(gt.Ask(t, env, "{ "+subscriptionByID(version)+" { nodeId } }"), "subscription.nodeId")
	}
	for name, root := range map[string]func(sandbox.Row) string{
		"subscription": subscriptionByID,
		"node":         func(v sandbox.Row) string { return fmt.Sprintf(`node(nodeId: %q)`, nodeID(v)) },
		"_entities": func(v sandbox.Row) string {
			return fmt.Sprintf(`_entities(representations: [{__typename: "ZuoraSubscription", id: %q}])`, v["id"])
		},
	} {
		query := func(version sandbox.Row, selection string) string {
			return "{ " + root(version) + " { ... on ZuoraSubscription { " + selection + " } } }"
		}
		for _, selection := range []string{"status", "cmrr", "inService", "autoRenew"} {
			assert.Equal(t, []string{"OTHER_VERSIONS " + name}, gt.Try(env, query(old, selection)).Warnings(), selection)
			assert.Empty(t, gt.Try(env, query(latest, selection)).Warnings(), selection)
		}
		for _, selection := range []string{"id name", "status version", "status isLatestVersion", "latest { status }"} {
			assert.Empty(t, gt.Try(env, query(old, selection)).Warnings(), selection)
		}
	}
}

func TestALoneCopyOnAnOldVersionIsWarnedOf(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant)
	versions := gt.PutRows(env, "ZuoraSubscription", "s", 2, func(i int) sandbox.Row { return sandbox.Row{"name": "S", "isLatestVersion": i == 1} })
	gt.PutRows(env, "RatePlanCharge", "c", 2, func(i int) sandbox.Row {
		return sandbox.Row{"subscriptionId": versions[i], "chargeNumber": "C", "effectiveStartDate": "2026-01-01", "effectiveEndDate": []any{nil, "2026-06-01"}[i]}
	})
	const query = `{ ratePlanCharges(first: 5, activeOn: "2026-12-18", filter: {chargeNumber: {eq: "C"}} %s) { nodes { id } } }`
	reply := gt.Try(env, fmt.Sprintf(query, ""))
	assert.Len(t, gt.NodeIDs(gt.DataOf(t, reply), "ratePlanCharges"), 1)
	assert.Equal(t, []string{"OTHER_VERSIONS ratePlanCharges"}, reply.Warnings())
	assert.Empty(t, gt.NodeIDs(gt.Ask(t, env, fmt.Sprintf(query, "versions: LATEST")), "ratePlanCharges"))
}

func TestAPageOfPlansIsWarnedOfOnlyWhereOneIsNotInForce(t *testing.T) {
	env := gt.StartParallel(t)
	plans := func(number string) string {
		return fmt.Sprintf(`{ subscription(number: %q) { ratePlans { nodes { name } } } }`, number)
	}
	warningCase{query: plans("A-S00000046"), calls: 1}.check(t, env)
	for _, charge := range gt.RowsUnder(env, "RatePlanCharge", "subscriptionId", latestNamed(env, "A-S00000046")) {
		gt.PutChanged(env, "RatePlanCharge", charge, sandbox.Row{"effectiveEndDate": "2026-01-01"})
	}
	warningCase{plans("A-S00000046"), 1, "NOT_IN_FORCE subscription.ratePlans", "removed"}.check(t, env)
}

func TestNeverBilledMeansInAnyVersion(t *testing.T) {
	env := gt.StartParallel(t)
	billed := map[any]bool{}
	for _, line := range env.Tenant.Rows("InvoiceItem") {
		billed[line["subscriptionNumber"]] = true
	}
	never := gt.RowsThat(env.Tenant.Rows("ZuoraSubscription"), func(v sandbox.Row) bool { return isLatestVersion(v) && !billed[v["name"]] })
	require.Len(t, never, 15)
	data := gt.Ask(t, env, `{
		any: subscriptions(first: 99, versions: LATEST, scan: {invoiceItems: {allVersions: true, none: {}}}) { nodes { id } }
		own: subscriptions(first: 99, versions: LATEST, scan: {invoiceItems: {none: {}}}) { totalCount } }`)
	assert.ElementsMatch(t, gt.IDsOf(never), gt.NodeIDs(data, "any"))
	assert.Equal(t, "65", fmt.Sprint(gt.At(data, "own.totalCount")))
}

func TestAConditionTakesOnlyItsRelationsArguments(t *testing.T) {
	env := gt.StartParallel(t)
	for query, want := range map[string]string{
		`{ invoices(scan: {invoiceItems: {allVersions: true, some: {}}}) { totalCount } }`:             "Invoice.invoiceItems does not take it",
		`{ subscriptions(scan: {currentCharges: {activeOn: "2026-01-01", some: {}}}) { totalCount } }`: "cannot have activeOn",
		`{ accounts(scan: {invoices: {inEffect: true}}) { totalCount } }`:                              "scan.invoices needs some or none",
		`query ($e: Boolean) { accounts(scan: {invoices: {inEffect: $e}}) { totalCount } }`:            "scan.invoices needs some or none",
		`{ accounts(scan: {subscriptions: {activeOn: "soon", some: {}}}) { totalCount } }`:             "activeOn",
	} {
		reply := gt.Try(env, query)
		require.Equal(t, []string{"BAD_USER_INPUT"}, reply.Codes(), query)
		assert.Contains(t, reply.Errors[0].Message, want)
		assert.Empty(t, env.Tenant.Calls())
	}
}

func TestACursorIsTiedToAConditionsArguments(t *testing.T) {
	env := gt.StartParallel(t)
	const query = `{ accounts(first: 1, after: %q, scan: {invoices: {%s some: {}}}) { pageInfo { endCursor } } }`
	cursor := gt.At(gt.Ask(t, env, fmt.Sprintf(query, "", "")), "accounts.pageInfo.endCursor")
	assert.Empty(t, gt.Try(env, fmt.Sprintf(query, cursor, "inEffect: null")).Errors)
	assert.Equal(t, []string{"BAD_USER_INPUT"}, gt.Try(env, fmt.Sprintf(query, cursor, "inEffect: true")).Codes())
}
