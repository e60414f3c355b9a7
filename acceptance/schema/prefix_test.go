package schema

import (
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
)

var acmePrefix = gt.Setting("GATEWAY_TYPE_PREFIX", "Acme")

func TestAPrefixChangesOnlyNames(t *testing.T) {
	plain := gt.StartParallel(t)
	prefixed := plain.Replica(acmePrefix)
	// A ~ marks a name that takes the prefix.
	marked := regexp.MustCompile(`~\w`)
	for _, query := range []string{
		`query ($f: ~AccountFilter = {accountNumber: {eq: "A00000001"}}, $day: ~Date = "2026-01-01") {
			__typename
			list: ~accounts(filter: $f) {
				__typename ... on ~AccountConnection { totalCount }
				pageInfo { __typename ... on ~PageInfo { hasNextPage } }
				edges { __typename ... on ~AccountEdge { cursor node { ...A } } }
			}
		}
		fragment A on ~Account {
			kind: __typename Region__c ... on Node { nodeId }
			billTo { __typename ... on ~Contact { workEmail } }
			subscriptions(first: 1, versions: LATEST) { __typename nodes { __typename ... on ~ZuoraSubscription { inService(on: $day) } } }
			invoiceTotals(from: "2026-01-01", to: "2026-12-31", by: YEAR) { __typename ... on ~InvoiceTotal { amount } }
			usageHistory(first: 1) { __typename nodes { __typename } }
			billingPreview(targetDate: "2027-06-01") { __typename invoiceItems { __typename ... on ~BillingPreviewItem { chargeAmount } } }
		}`,
		`{ ... on Query { row: ~order(number: "O-00000140") { __typename orderNumber } } }`,
		`{ cars: ~customObjects(name: "car", first: 1) { __typename nodes { __typename id } } }`,
		`{ _entities(representations: [{__typename: "~Order", orderNumber: "O-00000140"}, {__typename: "~Account", accountNumber: "A00000001"}]) {
			__typename ... on ~Account { name } ... on ~Order { orderDate ... on _Entity { again: __typename } } } }`,
	} {
		want := gt.Try(plain, strings.ReplaceAll(query, "~", ""))
		require.Empty(t, want.Errors, query)
		calls := len(plain.Tenant.Calls())
		got := gt.Try(prefixed, marked.ReplaceAllStringFunc(query, func(mark string) string {
			if first := mark[1:]; first != strings.ToUpper(first) {
				return "acme" + strings.ToUpper(first)
			}
			return "Acme" + mark[1:]
		}))
		require.Empty(t, got.Errors, query)
		renamed := regexp.MustCompile(`"(__typename|kind|again)":"`).ReplaceAllString(string(want.Data), "${0}Acme")
		assert.Equal(t, strings.Replace(renamed, "AcmeQuery", "Query", 1), string(got.Data))
		assert.Len(t, plain.Tenant.Calls(), calls)
	}
}

func TestCursorsAndNodeIDsOutliveAPrefix(t *testing.T) {
	plain := gt.StartParallel(t)
	prefixed := plain.Replica(acmePrefix)
	page := func(env *gt.Env, root string, after any) any {
		return gt.At(gt.Ask(t, env, `query ($after: String) { list: `+root+`(first: 2, after: $after, sort: {field: ORDER_DATE}) { nodes { nodeId } pageInfo { endCursor } } }`,
			gt.Variables(gt.Vars{"after": after})), "list")
	}
	first := page(plain, "orders", nil)
	second := page(prefixed, "acmeOrders", gt.At(first, "pageInfo.endCursor"))
	assert.Equal(t, page(plain, "orders", gt.At(first, "pageInfo.endCursor")), second)
	assert.Equal(t, page(prefixed, "acmeOrders", gt.At(second, "pageInfo.endCursor")), page(plain, "orders", gt.At(second, "pageInfo.endCursor")))

	id := gt.At(first, "nodes.0.nodeId")
	data := gt.Ask(t, prefixed, `query ($id: ID!) { node(nodeId: $id) { __typename ... on AcmeOrder { nodeId } ... on AcmeAccount { name } } }`, gt.Variables(gt.Vars{"id": id}))
	assert.Equal(t, gt.Vars{"__typename": "AcmeOrder", "nodeId": id}, gt.At(data, "node"))
}

func TestAPrefixedSchemaShowsNoUnprefixedName(t *testing.T) {
	env := gt.StartParallel(t, gt.Setting("GATEWAY_TYPE_PREFIX", "Zuora"))
	data := gt.Ask(t, env, `{
		__schema { types { __typename name } queryType { fields { name } } }
		old: __type(name: "Account") { name }
		subscription: __type(name: "ZuoraSubscription") { name interfaces { name } }
		entity: __type(name: "_Entity") { possibleTypes { name } }
		_service { __typename sdl }
	}`)
	for _, name := range append(gt.Each(gt.At(data, "__schema.types"), "name"), gt.Each(gt.At(data, "entity.possibleTypes"), "name")...) {
		assert.Regexp(t, `^(Zuora[A-Y].*|_.*|Query|Node|String|Int|Float|Boolean|ID|(federation|link)__.*|FieldSet)$`, name)
	}
	for _, name := range gt.Each(gt.At(data, "__schema.queryType.fields"), "name") {
		assert.Regexp(t, `^(zuora[A-Y].*|_.*|node)$`, name)
	}
	assert.Equal(t, "__Type", gt.At(data, "__schema.types.0.__typename"))
	assert.Equal(t, "_Service", gt.At(data, "_service.__typename"))
	assert.Nil(t, gt.At(data, "old"))
	assert.Equal(t, "Node", gt.At(data, "subscription.interfaces.0.name"))
	sdl := gt.At(data, "_service.sdl").(string)
	assert.True(t, strings.Contains(sdl, `type ZuoraAccount @key(fields: "id")`))
	assert.Empty(t, regexp.MustCompile(`(?m)^(type|input|enum|scalar|interface) ([^ZQ]\w*)`).FindString(sdl))

	for query, message := range map[string]string{
		`{ orders { totalCount } }`:                                                       `Did you mean "zuoraOrders"?`,
		`{ zuoraOrders { nodes { colour } } }`:                                            `on type "ZuoraOrder"`,
		`{ zuoraOrders(filter: {status: "Draft"}) { totalCount } }`:                       `type "ZuoraStringFilter"`,
		`{ _entities(representations: [{__typename: "Order", id: "1"}]) { __typename } }`: `"Order" does not`,
		`{ _entities(representations: [{__typename: "ZuoraOrder"}]) { __typename } }`:     `A representation of ZuoraOrder needs`,
	} {
		reply := gt.Try(env, query)
		require.Len(t, reply.Errors, 1, query)
		assert.Contains(t, reply.Errors[0].Message, message)
		assert.Empty(t, env.Tenant.Calls())
	}
}
