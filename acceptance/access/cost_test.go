package access

import (
	"slices"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql/introspection"
	"github.com/stretchr/testify/assert"

	gt "zuora-graphql/internal/gatewaytest"
)

// costly holds queries made to be slow to check. BenchmarkRefusals times them.
var costly = []struct{ name, query, code, cause string }{
	{"rows", `{ accounts(first: 500) { nodes { orders(first: 500) { nodes { id } } } } }`, "COST_LIMIT_EXCEEDED", "50000 rows"},
	{"overflow", `{ accounts ` + strings.Repeat(`{ nodes { children(first: 500) `, 10) + `{ nodes { id } }` + strings.Repeat(`} }`, 10) + `}`, "COST_LIMIT_EXCEEDED", "50000 rows"},
	{"aliased lists", "{" + gt.Repeated(101, `a#: orders(first: 500) { nodes { id } } `) + "}", "COST_LIMIT_EXCEEDED", "50000 rows"},
	{"depth", `{ account(id: "1") ` + strings.Repeat(`{ parent `, 24) + `{ id }` + strings.Repeat(`}`, 25), "COST_LIMIT_EXCEEDED", "depth limit of 25"},
	{"tokens", "{" + strings.Repeat("__typename ", 15001) + "}", "COST_LIMIT_EXCEEDED", "15000 tokens"},
	{"width", `{ accounts(first: 500) { nodes { orders(first: 90) { nodes { ` + gt.Repeated(200, "a#: id ") + `} } } } }`, "COST_LIMIT_EXCEEDED", "values"},
	{"a long alias", `{ accounts(first: 500) { nodes { orders(first: 90) { nodes { ` + strings.Repeat("a", 100_000) + `: id } } } } }`, "COST_LIMIT_EXCEEDED", "values"},
	{
		"doubling fragments under an empty list",
		`{ accounts(first: 0) { nodes { ...F0 } } } ` + gt.Repeated(21, `fragment F# on Account { a: parent { ...F+ } b: parent { ...F+ } } `) + `fragment F21 on Account { id }`,
		"COST_LIMIT_EXCEEDED", "fragments",
	},
	{"a long chain of fragments", `{ ...F0 } ` + gt.Repeated(1500, `fragment F# on Query { ...F+ } `) + `fragment F1500 on Query { __typename }`, "COST_LIMIT_EXCEEDED", "fragment"},
	{
		"aliased introspection",
		`{ __schema { ` + gt.Repeated(100, `a#: types { ...T } `) + `} } fragment T on __Type { ` + gt.Repeated(100, `a#: fields { name } `) + `}`,
		"COST_LIMIT_EXCEEDED", "values",
	},
	{
		"multiplied ZOQL",
		`query ($ids: [ID!] = [` + gt.Repeated(90, "# ") + `]) {` +
			gt.Repeated(300, `a#: processedUsages(first: 0, filter: {id: {in: $ids}, usageId: {in: $ids}}) { __typename } `) + `}`,
		"COST_LIMIT_EXCEEDED", "argument values",
	},
	{"aliased SDL", `{ _service { ` + gt.Repeated(2000, `a#: sdl `) + `} }`, "COST_LIMIT_EXCEEDED", "values"},
	{"conflicting fields", `{ account(id: "1") { ` + strings.Repeat("a: id a: name ", 2400) + `} }`, "GRAPHQL_VALIDATION_FAILED", "conflict"},
	{"conflicting arguments", `{ orders(first: 1) { nodes { id } } orders(first: 2) { nodes { id } } }`, "GRAPHQL_VALIDATION_FAILED", "conflict"},
	{"unknown fields", "{" + gt.Repeated(14000, "accountz# ") + "}", "GRAPHQL_VALIDATION_FAILED", "accountz0"},
	{"a cycle", `{ ...A } fragment A on Query { ...B } fragment B on Query { ...A }`, "GRAPHQL_VALIDATION_FAILED", "within itself"},
}

func TestCostlyQueriesAreRefusedBeforeAnyCall(t *testing.T) {
	env := gt.StartParallel(t)
	for _, c := range costly {
		reply := gt.Try(env, c.query)
		if assert.Equal(t, []string{c.code}, slices.Compact(reply.Codes()), c.name) {
			assert.Contains(t, reply.Errors[0].Message, c.cause, c.name)
		}
		assert.Empty(t, env.Tenant.Calls(), c.name)
	}

	reply := gt.Try(env, `query ($r: [_Any!]!) { _entities(representations: $r) { __typename } }`,
		gt.Variables(gt.Vars{"r": slices.Repeat([]gt.Vars{{"__typename": "Account", "id": "1"}}, 5001)}))
	assert.Equal(t, []string{"COST_LIMIT_EXCEEDED"}, reply.Codes())
	assert.Contains(t, reply.Errors[0].Message, "5000 entity representations")
}

func BenchmarkRefusals(b *testing.B) {
	env := gt.Start(b)
	for _, c := range costly {
		b.Run(c.name, func(b *testing.B) {
			b.ReportAllocs()
			for b.Loop() {
				assert.NotEmpty(b, env.Query(c.query).Errors)
			}
		})
	}
}

func TestRepeatsThatMergeCostNothing(t *testing.T) {
	env := gt.StartParallel(t)
	for _, query := range []string{
		`{ ...F0 } ` + gt.Repeated(60, `fragment F# on Query { ...F+ ...F+ } `) + `fragment F60 on Query { __typename }`,
		"{" + strings.Repeat("__typename ", 14000) + "}",
	} {
		assert.Equal(t, map[string]any{"__typename": "Query"}, gt.Ask(t, env, query))
	}
}

func TestEveryReplyStatesItsCost(t *testing.T) {
	env := gt.StartParallel(t)
	reply := gt.Try(env, `{ account(number: "A00000010") { billTo { id } orders(first: 5) { nodes { orderLineItems { nodes { id } } } } } }`)
	assert.JSONEq(t, `{"estimatedRows": 57, "actualRows": 10, "zuoraCalls": 2}`, gt.Literal(reply.Extensions["cost"]))
}

func TestIntrospection(t *testing.T) {
	env := gt.StartParallel(t, gt.Setting("GATEWAY_MAX_DEPTH", "4"), gt.Setting("GATEWAY_MAX_ROWS", "10"))
	for _, definition := range gt.At(gt.Ask(t, env, introspection.Query), "__schema.types").([]any) {
		name := gt.At(definition, "name").(string)
		if strings.HasPrefix(name, "__") {
			continue
		}
		assert.NotEmpty(t, gt.At(definition, "description"), name)
		fields, _ := gt.At(definition, "fields").([]any)
		for _, field := range fields {
			for _, argument := range gt.At(field, "args").([]any) {
				assert.NotEmpty(t, gt.At(argument, "description"), "%s.%s", name, gt.At(field, "name"))
			}
		}
	}

	closed := gt.Start(t, gt.Setting("GATEWAY_INTROSPECTION", "false"))
	assert.Equal(t, []string{"GRAPHQL_VALIDATION_FAILED"}, gt.Try(closed, `{ __schema { types { name } } }`).Codes())
	assert.NotContains(t, string(gt.Try(closed, `{ acounts { nodes { id } } }`).Body), "accounts")
	assert.Contains(t, gt.At(gt.Ask(t, closed, `{ _service { sdl } }`), "_service.sdl"), `type Account @key(fields: "id") @key(fields: "accountNumber")`)
}

// BenchmarkLongConditions shows that a condition's value is prepared once, and not for each row.
func BenchmarkLongConditions(b *testing.B) {
	env := gt.Start(b)
	for _, operator := range []string{"contains", "endsWith", "ne"} {
		query := `query ($s: String) { invoices(scan: {or: [` + strings.Repeat(`{invoiceNumber: {`+operator+`: $s}} `, 12) + `]}) { nodes { id } } }`
		b.Run(operator, func(b *testing.B) {
			for b.Loop() {
				assert.Empty(b, env.Query(query, gt.Variables(gt.Vars{"s": strings.Repeat("É", 500_000)})).Errors)
			}
		})
	}
}
