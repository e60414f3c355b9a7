package document

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/graph"
	"zuora-graphql/internal/tenantfile"
	"zuora-graphql/resolvers/internal/view"
)

func decoded(t testing.TB, text string) (variables map[string]any) {
	decoder := json.NewDecoder(strings.NewReader(text))
	decoder.UseNumber()
	require.NoError(t, decoder.Decode(&variables))
	return variables
}

const listAccounts = `query ($n: Int = 5, $f: AccountFilter, $s: AccountSort) { accounts(first: $n, filter: $f, sort: $s) { nodes { id } } }`

func TestVariablesTakeOneFormAndTheSentOnesStayAsTheyWere(t *testing.T) {
	const text = `{"f": {"id": {"in": 7.0}, "billCycleDay": {"in": [1, 2.0]}, "balance": {"lt": 1.50}, "name": null}, "s": {"field": "name"}, "stray": 1}`
	sent := decoded(t, text)
	operation, refusal := NewReader(graph.Schema(), 1000, true).Read(nil, listAccounts, "", sent)
	require.Empty(t, refusal)
	assert.Equal(t,
		decoded(t, `{"f": {"id": {"in": ["7"]}, "billCycleDay": {"in": [1, 2]}, "balance": {"lt": 1.50}, "name": null}, "s": {"field": "NAME"}}`),
		operation.Variables)
	assert.Equal(t, decoded(t, text), sent)
}

func TestHugeInputGetsAShortError(t *testing.T) {
	reader, huge := NewReader(graph.Schema(), 1000, true), strings.Repeat("9", 1<<20)
	for query, variables := range map[string]string{
		`{ a` + huge + ` }`:                   `{}`,
		`{ ... on A` + huge + ` { id } }`:     `{}`,
		listAccounts:                          `{"n": 1e999999999}`,
		listAccounts + " ":                    `{"n": 0.` + huge + `}`,
		listAccounts + "  ":                   `{"f": {"` + huge + `": 1}}`,
		listAccounts + "\n":                   `{"f": {"": 1}, "s": ""}`,
		`{ orders(sort: "") { __typename } }`: `{}`,
	} {
		_, refusal := reader.Read(nil, query, "", decoded(t, variables))
		require.Len(t, refusal, 1)
		assert.LessOrEqual(t, len(refusal[0].Message), maxMessage+len("…"))
	}
}

func TestAdviceIsInTheCallersNames(t *testing.T) {
	prefixed, err := view.New(view.Options{Prefix: "Acme", Tenant: &tenantfile.File{Objects: map[string][]tenantfile.Field{
		"Account": {{Name: "Region__c", Type: tenantfile.Text, Indexed: true}, {Name: "Note__c", Type: tenantfile.Text}},
	}}})
	require.NoError(t, err)
	reader := NewReader(prefixed.Schema(), 1000, true)
	for query, advice := range map[string]string{
		`{ orders { nodes { id } } }`:                                                     `Did you mean "acmeOrders"?`,
		`{ acmeAccount { ... on Account { id } } }`:                                       `Did you mean "AcmeAccount"?`,
		`{ acmeSubscription { subscriptionNumber } }`:                                     `Did you mean "name"?`,
		`{ acmeAccounts(filter: {Note__c: {eq: "x"}}) { __typename } }`:                   "`scan: {Note__c: {…}}`",
		`{ acmeAccounts(filter: {notes: {eq: "x"}}) { __typename } }`:                     "`scan: {notes: {…}}`",
		`{ acmeAccounts(filter: {name: {like: "x"}}) { __typename } }`:                    "to `scan`, and write `{contains: …}`",
		`{ acmeAccounts(filter: {OR: []}) { __typename } }`:                               "`scan: {or: [{…}, {…}]}`",
		`{ acmeAccounts { count } }`:                                                      `Did you mean "totalCount"?`,
		`{ acmeCustomObjects(name: "car", filter: {make__c: {eq: "x"}}) { __typename } }`: `customFields: [{name: "make__c"`,
		`{ acmeAccount { region__c } }`:                                                   `Did you mean "Region__c"?`,
		`{ acmeAccount { Regoin__c } }`:                                                   `Did you mean "Region__c"?`,
		`{ acmeAccount(name: "x") { id } }`:                                               `the list "acmeAccounts"`,
		`{ acmeAccounts(filter: {name: {neq: "x"}}) { __typename } }`:                     `Did you mean "ne"?`,
		`{ _entities(representations: []) { accountNumber } }`:                            `inline fragment on "AcmeAccount"`,
	} {
		_, refusal := reader.Read(nil, query, "", nil)
		require.Len(t, refusal, 1, query)
		assert.Contains(t, refusal[0].Message, advice)
	}
}

func TestScanIsAdvisedOnlyWhereItHasTheOperator(t *testing.T) {
	reader := NewReader(graph.Schema(), 1000, true)
	const takes, move = "It takes eq, ne, in, isNull, startsWith.", "move this condition from `filter` to `scan`"
	for _, c := range []struct{ query, variables, advice string }{
		{`{ dailyConsumptionSummaries(scan: {usageChargeNumber: {contains: "1"}}) { __typename } }`, `{}`, takes},
		{`query ($s: DailyConsumptionSummaryScan) { dailyConsumptionSummaries(scan: $s) { __typename } }`, `{"s": {"or": {"usageChargeNumber": {"contains": "1"}}}}`, takes},
		{`{ accounts(filter: {name: {contains: "1"}}) { __typename } }`, `{}`, move},
		{`{ accounts(filter: {customFields: [{name: "A__c", contains: "1"}]}) { __typename } }`, `{}`, move},
		{listAccounts, `{"f": {"name": {"contains": "1"}}}`, move},
		{listAccounts, `{"f": {"customFields": {"name": "A__c", "contains": "1"}}}`, move},
	} {
		_, refusal := reader.Read(nil, c.query, "", decoded(t, c.variables))
		require.Len(t, refusal, 1, c.query)
		assert.Contains(t, refusal[0].Message, c.advice)
	}
}

func TestAnEmptyObjectIsNoFlagOrEnum(t *testing.T) {
	reader := NewReader(graph.Schema(), 1000, true)
	for _, query := range []string{
		`{ accounts(filter: {name: {isNull: {}}}) { __typename } }`,
		`{ accounts(scan: {or: [{autoPay: {eq: {}}}]}) { __typename } }`,
		`{ accounts(sort: {field: NAME, direction: {}}) { __typename } }`,
		`{ subscriptions(versions: {}) { __typename } }`,
		`{ subscription(id: "1") { invoiceItems(allVersions: {}) { __typename } } }`,
		`{ __typename @include(if: {}) }`,
		`{ ... @skip(if: {}) { __typename } }`,
		`{ __schema { queryType { fields(includeDeprecated: {}) { name } } } }`,
	} {
		_, refusal := reader.Read(nil, query, "", nil)
		require.Len(t, refusal, 1, query)
		assert.Regexp(t, `cannot represent .* value: \{\}\.`, refusal[0].Message)
	}
}

func BenchmarkCachedQueryWithVariables(b *testing.B) {
	reader := NewReader(graph.Schema(), 1000, true)
	variables := decoded(b, `{"n": 20, "f": {"status": {"in": ["Active", "Draft"]}, "balance": {"gt": 0}}, "s": {"field": "NAME"}}`)
	b.ReportAllocs()
	for b.Loop() {
		if _, refusal := reader.Read(nil, listAccounts, "", variables); refusal != nil {
			b.Fatal(refusal)
		}
	}
}

func TestTheCacheCountsWhatDocumentsParseTo(t *testing.T) {
	reader := NewReader(graph.Schema(), 15_000, true)
	reader.KeepAtMost(1 << 20)
	query := func(i int) string {
		return "{ accounts(filter: {billCycleDay: {in: [" + strings.Repeat("1 ", 1000+i) + "]}}) { totalCount } }"
	}
	for i := range 10 {
		_, refusal := reader.Read(nil, query(i), "", nil)
		require.Empty(t, refusal)
	}
	for i := range 10 {
		_, kept := reader.valid.Get(query(i))
		assert.Equal(t, i >= 7, kept, "three fit, though their text is 20 kB in all")
	}
}
