package schema

import (
	"testing"

	"github.com/99designs/gqlgen/graphql/introspection"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

func TestTheFourFirstObjectsAreUnderAFifthOfTheSchema(t *testing.T) {
	whole := gt.StartParallel(t)
	few := whole.Replica(gt.Setting("GATEWAY_OBJECTS", "Account,Order,Usage,DailyConsumptionSummary"))
	size := func(env *gt.Env) int {
		reply := env.Query(introspection.Query)
		require.Empty(t, reply.Errors)
		return len(reply.Data)
	}
	t.Log(size(few), size(whole))
	assert.Less(t, 5*size(few), size(whole))
}

func TestAnObjectThatIsLeftOutCannotBeReached(t *testing.T) {
	whole := gt.StartParallel(t)
	invoice := gt.At(gt.Ask(t, whole, `{ invoices(first: 1) { nodes { id nodeId } } }`), "invoices.nodes.0")
	env := whole.Replica(gt.Setting("GATEWAY_OBJECTS", "account, InvoiceItem,Payment"))
	for query, code := range map[string]string{
		`{ invoices { totalCount } }`:                                                                                              "GRAPHQL_VALIDATION_FAILED",
		`{ invoiceItems { nodes { invoice { id } } } }`:                                                                            "GRAPHQL_VALIDATION_FAILED",
		`{ accounts(scan: { invoices: { some: {} } }) { totalCount } }`:                                                            "GRAPHQL_VALIDATION_FAILED",
		`{ accounts { nodes { invoiceTotals(from: "2026-01-01", to: "2026-12-31") { count } } } }`:                                 "GRAPHQL_VALIDATION_FAILED",
		`{ accounts { nodes { transactions(kinds: [INVOICE]) { totalCount } } } }`:                                                 "GRAPHQL_VALIDATION_FAILED",
		`{ node(nodeId: ` + gt.Literal(gt.At(invoice, "nodeId")) + `) { nodeId } }`:                                                "BAD_USER_INPUT",
		`{ _entities(representations: [{ __typename: "Invoice", id: ` + gt.Literal(gt.At(invoice, "id")) + ` }]) { __typename } }`: "BAD_USER_INPUT",
	} {
		assert.Equal(t, []string{code}, gt.Try(env, query).Codes(), query)
		assert.Empty(t, env.Tenant.Calls(), query)
	}
	reply := gt.Try(env, `query($scan: AccountScan) { accounts(scan: $scan) { totalCount } }`, gt.Variables(gt.Vars{"scan": gt.Vars{"invoices": gt.Vars{"some": gt.Vars{}}}}))
	assert.NotEmpty(t, reply.Errors)
	assert.Empty(t, env.Tenant.Calls())

	kinds := gt.Ask(t, env, `{ account(number: "A00000001") { transactions(inEffect: true) { aggregate(groupBy: [KIND]) { keys } } } }`)
	assert.Equal(t, []string{"PAYMENT"}, gt.Each(gt.At(kinds, "account.transactions.aggregate"), "keys.0"))
}

func TestAnObjectThatIsLeftOutStillGivesItsOwnerAndCurrency(t *testing.T) {
	whole := gt.StartParallel(t)
	few := whole.Replica(gt.Setting("GATEWAY_OBJECTS", "InvoiceItem"))
	own := gt.AccountID(whole, sandbox.ShowcaseAccount)
	for _, owner := range []string{own, gt.AccountID(whole, sandbox.LargeAccount)} {
		invoice := gt.RowsWhere(whole, "Invoice", "accountId", owner)[0]
		line := `{ invoiceItem(id: ` + gt.Literal(gt.RowsUnder(whole, "InvoiceItem", "invoiceId", invoice)[0]["id"]) + `) { chargeAmount } }`
		assert.Equal(t, owner == own, gt.At(gt.Ask(t, few, line, gt.AsCustomerOf(few, own)), "invoiceItem") != nil)
		sum := gt.Ask(t, few, `{ invoiceItems(filter: { invoiceId: { eq: `+gt.Literal(invoice["id"])+` } }) { aggregate { currency sum { chargeAmount } } } }`)
		assert.Equal(t, invoice["currency"], gt.At(sum, "invoiceItems.aggregate.0.currency"))
	}
}
