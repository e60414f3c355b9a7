package billing

import (
	"fmt"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

// warningCase is a query, its calls, its warnings as "CODE path, CODE path", and words that one of their messages has.
type warningCase struct {
	query           string
	calls           int
	warning, advice string
}

func (c warningCase) check(t *testing.T, env *gt.Env) {
	t.Helper()
	reply := gt.Try(env, c.query)
	assert.Empty(t, reply.Errors, c.query)
	assert.Equal(t, c.calls, len(env.Tenant.Calls()), "the calls of %s", c.query)
	assert.Equal(t, c.warning, strings.Join(reply.Warnings(), ", "), c.query)
	if c.warning != "" {
		assert.Contains(t, fmt.Sprint(reply.Extensions["warnings"]), c.advice, c.query)
	}
}

func inShowcaseAccount(selection string) string {
	return `{ account(number: "A00000001") { ` + selection + ` } }`
}

func inAmendedSubscription(selection string) string {
	return "{ " + amendedSubscription + " { " + selection + " } }"
}

func TestEachWarningIsGivenWhereItIsDueAndNowhereElse(t *testing.T) {
	env := gt.StartParallel(t)
	first, id := subscriptionByID(gt.RowsThat(versionsNamed(env, amendedNumber), func(v sandbox.Row) bool { return v["version"] == 1 })[0]), gt.AccountID(env, sandbox.ShowcaseAccount)
	const reversedCharge = "C-REVERSED"
	gt.PutRows(env, "InvoiceItem", "line", 1, gt.With(sandbox.Row{"chargeNumber": reversedCharge, "invoiceId": gt.RowsWhere(env, "Invoice", "invoiceNumber", sandbox.ReversedInvoice)[0]["id"]}))
	for _, c := range []warningCase{
		{inShowcaseAccount(`subscriptions { nodes { cmrr } }`), 1, "OTHER_VERSIONS account.subscriptions", "versions: LATEST"},
		{inShowcaseAccount(`paid: billedSubscriptions { edges { node { cmrr } } }`), 2, "OTHER_VERSIONS account.paid", "versions: LATEST"},
		{`{ subscriptions(first: 99) { nodes { id } } }`, 1, "OTHER_VERSIONS subscriptions", "versions: LATEST"},
		{`{ accounts(first: 20) { nodes { subscriptions(first: 20) { nodes { id } } } } }`, 1, "OTHER_VERSIONS accounts.nodes.subscriptions", "versions: LATEST"},
		{inShowcaseAccount(`subscriptions(inEffect: true) { totalCount }`), 1, "OTHER_VERSIONS account.subscriptions", "versions: LATEST"},
		{`{ subscriptions { totalCount } }`, 2, "NOT_IN_EFFECT subscriptions, OTHER_VERSIONS subscriptions", "versions: LATEST"},
		{`{ accounts(first: 20) { nodes { subscriptions(filter: {status: {ne: "Draft"}}) { totalCount } } } }`, 2, "OTHER_VERSIONS accounts.nodes.subscriptions", "versions: LATEST"},
		{inShowcaseAccount(`subscriptions(versions: LATEST, inEffect: true) { totalCount }`), 1, "", ""},
		{inShowcaseAccount(`subscriptions(versions: ALL) { nodes { cmrr } }`), 1, "", ""},
		{inShowcaseAccount(`subscriptions(versions: LATEST) { nodes { cmrr } }`), 1, "", ""},
		{`{ subscriptions(first: 5, filter: {isLatestVersion: {eq: false}}) { nodes { id } } }`, 1, "", ""},
		{`{ subscriptions(first: 50, filter: {version: {eq: 1}}) { nodes { id } } }`, 1, "", ""},
		{`{ subscriptions(first: 50, filter: {status: {eq: "Active"}}) { nodes { id } } }`, 1, "", ""},
		{`{ subscriptions(first: 99, filter: {id: {ne: "none"}}) { nodes { id } } }`, 1, "OTHER_VERSIONS subscriptions", "versions: LATEST"},
		{inAmendedSubscription(`versions { nodes { id } }`), 2, "", ""},
		{inAmendedSubscription(`invoiceItems(first: 50) { nodes { id } }`), 1, "NOT_IN_EFFECT subscription.invoiceItems, OTHER_VERSIONS subscription.invoiceItems", "allVersions: true"},
		{inAmendedSubscription(`amendments { nodes { id } }`), 2, "OTHER_VERSIONS subscription.amendments", "allVersions: true"},
		{"{ " + first + " { amendments(inEffect: null) { totalCount } } }", 2, "OTHER_VERSIONS subscription.amendments", "allVersions: true"},
		{inAmendedSubscription(`amendments(allVersions: false) { nodes { id } }`), 2, "", ""},
		{inAmendedSubscription(`amendments(allVersions: true) { nodes { id } }`), 3, "", ""},
		{`{ subscription(number: "A-S00000046") { amendments { nodes { id } } } }`, 2, "", ""},

		{inAmendedSubscription(`ratePlanCharges { nodes { quantity } }`), 1, "NOT_IN_FORCE subscription.ratePlanCharges", "currentCharges"},
		{inAmendedSubscription(`ratePlans { nodes { ratePlanCharges { nodes { quantity } } } }`), 1, "NOT_IN_FORCE subscription.ratePlans.nodes.ratePlanCharges", "activeOn"},
		{inAmendedSubscription(`ratePlanCharges { nodes { quantity effectiveEndDate } }`), 1, "", ""},
		{inAmendedSubscription(`ratePlanCharges(activeOn: "2026-02-01") { nodes { quantity } }`), 1, "", ""},
		{inAmendedSubscription(`currentCharges { nodes { quantity } }`), 1, "", ""},
		{"{ " + first + " { ratePlanCharges { nodes { quantity } } } }", 1, "", ""},
		{`{ subscription(number: "A-S00000046") { ratePlanCharges { nodes { quantity } } } }`, 1, "", ""},

		{inShowcaseAccount(`invoices(first: 50, filter: {balance: {gt: 0}}) { nodes { balance } }`), 2, "NOT_IN_EFFECT account.invoices", "inEffect: true"},
		{inShowcaseAccount(`invoices(first: 50, filter: {balance: {gt: 0}}) { nodes { balance status } }`), 2, "", ""},
		{inShowcaseAccount(`invoices(first: 50, inEffect: true) { nodes { balance } }`), 1, "", ""},
		{inShowcaseAccount(`invoices(first: 50, inEffect: false) { nodes { balance } }`), 1, "", ""},
		{inShowcaseAccount(`invoices { totalCount }`), 1, "NOT_IN_EFFECT account.invoices", "inEffect: true"},
		{inShowcaseAccount(`invoices { aggregate { currency sum { balance } } }`), 1, "NOT_IN_EFFECT account.invoices", "inEffect: true"},
		{inShowcaseAccount(`invoices { aggregate(groupBy: [STATUS, REVERSED]) { currency sum { balance } } }`), 1, "", ""},
		{`{ invoices(filter: {invoiceNumber: {eq: "` + sandbox.ReversedInvoice + `"}}) { nodes { status } } }`, 1, "NOT_IN_EFFECT invoices", "`reversed`"},
		{`{ invoices(filter: {invoiceNumber: {eq: "` + sandbox.ReversedInvoice + `"}}) { nodes { reversed } } }`, 1, "", ""},
		{`{ invoice(number: "INV00000001") { invoiceItemAdjustments { nodes { amount } } } }`, 2, "NOT_IN_EFFECT invoice.invoiceItemAdjustments", "inEffect: true"},
		{`{ invoice(number: "INV00000001") { invoiceItemAdjustments { totalCount } } }`, 2, "NOT_IN_EFFECT invoice.invoiceItemAdjustments", "inEffect: true"},
		{`{ invoice(number: "` + sandbox.ReversedInvoice + `") { invoiceItems { nodes { chargeAmount } } } }`, 1, "", ""},
		{`{ invoiceItems(filter: {chargeNumber: {eq: "` + reversedCharge + `"}}) { nodes { chargeAmount } } }`, 1, "NOT_IN_EFFECT invoiceItems", "their lines"},
		{`{ invoiceItems(filter: {chargeNumber: {eq: "` + reversedCharge + `"}}) { nodes { invoice { reversed } } } }`, 1, "", ""},

		{`{ product(number: "SKU-00000001") { ratePlans(activeOn: "2026-12-19", first: 99) { nodes { name } } } }`, 3, "OTHER_VERSIONS product.ratePlans", "versions: LATEST"},
		{`{ ratePlans(first: 99, activeOn: null) { nodes { subscription { isLatestVersion } } } }`, 1, "", ""},
		{`{ ratePlans(first: 5, versions: ALL, activeOn: null) { nodes { name } } }`, 1, "", ""},
		{`{ ratePlanCharges(first: 99, filter: {subscriptionOwnerId: {eq: "` + id + `"}}) { nodes { mrr effectiveEndDate } } }`, 1, "OTHER_VERSIONS ratePlanCharges", "versions: LATEST"},
		{`{ ratePlanCharges(inEffect: null, activeOn: null, filter: {subscriptionId: {eq: "` + latestNamed(env, amendedNumber)["id"].(string) + `"}}) { totalCount } }`, 1, "", ""},
		{`{ invoice(number: "INV00000777") { invoiceItems { nodes { subscription { status } } } } }`, 1, "OTHER_VERSIONS invoice.invoiceItems.nodes.subscription", "`latest`"},
		{`{ invoice(number: "INV00000777") { invoiceItems { nodes { subscription { status version } } } } }`, 1, "", ""},
		{`{ invoice(number: "INV00000777") { invoiceItems { nodes { subscription { name } } } } }`, 1, "", ""},
		{`{ products(first: 50) { nodes { name } } }`, 1, "NOT_IN_FORCE products", "activeOn"},
		{`{ products(first: 50) { nodes { effectiveStartDate } } }`, 1, "", ""},
		{`{ products(first: 50, activeOn: "2026-12-19") { nodes { name } } }`, 1, "", ""},
		{`{ subscription(number: "` + sandbox.TieredSubscription + `") { currentCharges { nodes { price currency } } } }`, 1, "TIERED_PRICE subscription.currentCharges.nodes.price", "ratePlanChargeTiers"},
		{`{ subscription(number: "` + sandbox.TieredSubscription + `") { currentCharges { nodes { price ratePlanChargeTiers { totalCount } } } } }`, 1, "", ""},

		{`{ orders { nodes { status } } }`, 1, "MORE_ROWS orders", "`first`"},
		{inShowcaseAccount(`invoices { nodes { status reversed } }`), 1, "MORE_ROWS account.invoices", "pageInfo"},
		{`{ accounts(first: 2, sort: {field: ACCOUNT_NUMBER, direction: ASC}) { nodes { orders { nodes { status } } } } }`, 3, "MORE_ROWS accounts.nodes.orders", "`first`"},
		{`{ orders(first: 10) { nodes { status } } }`, 1, "", ""},
		{`{ orders { nodes { status } pageInfo { hasNextPage } } }`, 1, "", ""},
		{inShowcaseAccount(`invoices(inEffect: null) { totalCount nodes { status reversed } }`), 2, "", ""},
		{`{ account(number: "A00000010") { invoices { nodes { id } } } }`, 1, "", ""},

		{`{ account(id: "A00000001") { id } }`, 1, "WRONG_KEY account", "Give it as `number`"},
		{`{ account(number: "` + id + `") { id } }`, 1, "WRONG_KEY account", "Give it as `id`"},
		{`{ account(number: " A00000001") { id } }`, 1, "WRONG_KEY account", "space"},
		{`{ invoices(filter: {accountId: {eq: "A00000001"}}) { nodes { id } } }`, 1, "WRONG_KEY invoices", "`accountId` takes an id"},
		{`{ invoices(inEffect: null, filter: {invoiceNumber: {eq: "INV00000817 "}}) { totalCount } }`, 1, "WRONG_KEY invoices", "space"},
		{`{ account(number: "A99999999") { id } }`, 2, "", ""},
		{`{ account(id: "` + strings.Repeat("0", 32) + `") { id } }`, 1, "", ""},
		{`{ invoices(first: 1, filter: {accountId: {in: ["A00000001", "` + id + `"]}}) { nodes { id } } }`, 1, "", ""},

		{`{ invoices(filter: {status: {eq: "Psoted"}}) { nodes { id } } }`, 1, "UNKNOWN_VALUE invoices", `nearest is "Posted"`},
		{`{ payments(filter: {status: {eq: "Failed"}}) { nodes { id } } }`, 1, "UNKNOWN_VALUE payments", `nearest is "Error"`},
		{`{ subscriptions(versions: ALL, filter: {status: {in: ["Canceled"]}}) { totalCount } }`, 1, "UNKNOWN_VALUE subscriptions", `nearest is "Cancelled"`},
		{`{ accounts(first: 5) { nodes { invoices(filter: {status: {eq: "Paid"}}) { nodes { id } } } } }`, 2, "UNKNOWN_VALUE accounts.nodes.invoices", "Posted"},
		{`{ invoices(first: 1, filter: {status: {in: ["Psoted", "Draft"]}}) { nodes { id } } }`, 1, "UNKNOWN_VALUE invoices", "Psoted"},
		{`{ subscriptions(versions: LATEST, first: 1, filter: {status: {ne: "Canceled"}}) { nodes { id } } }`, 1, "UNKNOWN_VALUE subscriptions", `nearest is "Cancelled"`},
		{`{ accounts(first: 1, scan: {status: {notIn: ["Closed"]}}) { nodes { id } } }`, 1, "UNKNOWN_VALUE accounts", "Closed"},
		{`{ accounts(first: 1, scan: {or: [{status: {contains: "cancelled"}}, {status: {startsWith: "act"}}]}) { nodes { id } } }`, 1, "UNKNOWN_VALUE accounts", "cancelled"},
		{`{ accounts(first: 1, scan: {status: {endsWith: "TIVE"}}) { nodes { id } } }`, 1, "", ""},
		{`{ orders(first: 1, inEffect: true, scan: {account: {status: {ne: "Cancelled"}}}) { nodes { id } } }`, 1, "UNKNOWN_VALUE orders(scan.account)", `nearest is "Canceled"`},
		{`{ accounts(first: 1, scan: {payments: {none: {status: {eq: "Failed"}}}}) { nodes { id } } }`, 4, "UNKNOWN_VALUE accounts(scan.payments)", `nearest is "Error"`},
		{`{ invoices(first: 1, filter: {status: {in: ["Canceled", "Error"]}}) { nodes { id } } }`, 1, "", ""},
		{`{ invoices(filter: {status: {eq: "posted"}, amount: {lt: -99999}}) { nodes { id } } }`, 1, "", ""},

		{`{ accounts(first: 5) { nodes { customFields(names: ["Regoin__c"]) } } }`, 2, "UNKNOWN_CUSTOM_FIELD accounts.nodes.customFields", "Regoin__c"},
		{`{ accounts(first: 5) { nodes { customFields(names: ["Regoin__c"]) } } }`, 1, "UNKNOWN_CUSTOM_FIELD accounts.nodes.customFields", "Regoin__c"},
		{`{ accounts(first: 5) { nodes { customFields(names: ["Region__c"]) all: customFields } } }`, 1, "", ""},
	} {
		c.check(t, env)
	}
}

func TestASingleVersionTenantHasNoOtherVersionsToWarnOf(t *testing.T) {
	env := versionKinds["single version, not refusing"].start(t)
	warningCase{query: inShowcaseAccount(`subscriptions { nodes { cmrr } }`), calls: 1}.check(t, env)
	warningCase{query: inAmendedSubscription(`amendments { nodes { id } }`), calls: 2}.check(t, env)
	warningCase{inAmendedSubscription(`ratePlanCharges { nodes { quantity } }`), 1, "NOT_IN_FORCE subscription.ratePlanCharges", "currentCharges"}.check(t, env)
}

func TestWarningsTellACustomerNothingOfOtherAccounts(t *testing.T) {
	env := gt.StartParallel(t)
	own := gt.AccountID(env, sandbox.UsualAccount)
	as := gt.AsCustomerOf(env, own)
	warnings := func(query string) string {
		reply := gt.Try(env, query, as)
		require.Empty(t, reply.Errors)
		return fmt.Sprint(reply.Extensions["warnings"])
	}
	for _, query := range []string{`{ account(id: %q) { id } }`, `{ account(number: %q) { id } }`, `{ invoices(filter: {accountId: {eq: %q}}) { nodes { id } } }`} {
		assert.Equal(t, strings.ReplaceAll(warnings(fmt.Sprintf(query, "A99999999")), "A99999999", "A00000001"), warnings(fmt.Sprintf(query, "A00000001")))
	}
	const billed = `{ account(number: "A00000010") { billedSubscriptions { nodes { id } } } }`
	before := warnings(billed)
	gt.PutRows(env, "ZuoraSubscription", "foreign", 20, gt.With(sandbox.Row{"accountId": gt.AccountID(env, sandbox.ShowcaseAccount), "invoiceOwnerId": own, "isLatestVersion": false}))
	assert.Equal(t, before, warnings(billed))
}

func TestAnUnsetTimeZoneIsWarnedOfWhereAnAnswerUsesIt(t *testing.T) {
	sample := gt.StartParallel(t)
	zuora := httptest.NewServer(sample.Tenant)
	t.Cleanup(zuora.Close)
	unset := sample.Replica(gt.Setting("ZUORA_BASE_URL", zuora.URL), gt.Setting("ZUORA_CLIENT_ID", sandbox.ClientID), gt.Setting("ZUORA_CLIENT_SECRET", sandbox.ClientSecret))
	set := unset.Replica(gt.Setting("ZUORA_TIMEZONE", "UTC"))
	for _, c := range []warningCase{
		{query: inAmendedSubscription(`inService`), calls: 1, warning: "TIMEZONE_UNSET subscription.inService"},
		{query: inAmendedSubscription(`currentCharges { nodes { id } }`), calls: 1, warning: "TIMEZONE_UNSET subscription.currentCharges"},
		{query: inShowcaseAccount(`usageTotals(from: "2026-01-01", to: "2026-01-31") { uom quantity }`), calls: 2, warning: "TIMEZONE_UNSET account.usageTotals"},
		{query: inShowcaseAccount(`usageHistory(first: 3) { nodes { startDateTime } }`), calls: 2, warning: "TIMEZONE_UNSET account.usageHistory.nodes.startDateTime"},
		{query: inShowcaseAccount(`billingPreview(targetDate: "2027-01-31") { invoiceItems { chargeDate } }`), calls: 2, warning: "TIMEZONE_UNSET account.billingPreview.invoiceItems.chargeDate"},
		{query: inAmendedSubscription(`createdDate inService(on: "2026-02-01") ratePlanCharges(activeOn: "2026-02-01") { nodes { id } }`), calls: 1},
		{query: inShowcaseAccount(`invoiceTotals(from: "2026-01-01", to: "2026-01-31") { currency amount }`), calls: 2},
	} {
		c.advice = "ZUORA_TIMEZONE"
		c.check(t, unset)
		c.warning = ""
		c.check(t, set)
		c.check(t, sample)
	}
}
