package acceptance

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/99designs/gqlgen/graphql/introspection"
	"github.com/stretchr/testify/assert"

	"zuora-graphql/internal/gatewaytest"
)

func repeated(count int, format string) string {
	var text strings.Builder
	for i := range count {
		text.WriteString(strings.NewReplacer("#", fmt.Sprint(i), "+", fmt.Sprint(i+1)).Replace(format))
	}
	return text.String()
}

// costly holds queries made to be slow to check. BenchmarkRefusals times them.
var costly = []struct{ name, query, code, cause string }{
	{"rows", `{ accounts(first: 500) { nodes { orders(first: 500) { nodes { id } } } } }`, "COST_LIMIT_EXCEEDED", "50000 rows"},
	{"overflow", `{ accounts ` + strings.Repeat(`{ nodes { children(first: 500) `, 10) + `{ nodes { id } }` + strings.Repeat(`} }`, 10) + `}`, "COST_LIMIT_EXCEEDED", "50000 rows"},
	{"aliased lists", "{" + repeated(101, `a#: orders(first: 500) { nodes { id } } `) + "}", "COST_LIMIT_EXCEEDED", "50000 rows"},
	{"depth", `{ account(id: "1") ` + strings.Repeat(`{ parent `, 24) + `{ id }` + strings.Repeat(`}`, 25), "COST_LIMIT_EXCEEDED", "depth limit of 25"},
	{"tokens", "{" + strings.Repeat("__typename ", 15001) + "}", "COST_LIMIT_EXCEEDED", "15000 tokens"},
	{"width", `{ accounts(first: 500) { nodes { orders(first: 90) { nodes { ` + repeated(200, "a#: id ") + `} } } } }`, "COST_LIMIT_EXCEEDED", "values"},
	{"a long alias", `{ accounts(first: 500) { nodes { orders(first: 90) { nodes { ` + strings.Repeat("a", 100_000) + `: id } } } } }`, "COST_LIMIT_EXCEEDED", "values"},
	{
		"doubling fragments under an empty list",
		`{ accounts(first: 0) { nodes { ...F0 } } } ` + repeated(21, `fragment F# on Account { a: parent { ...F+ } b: parent { ...F+ } } `) + `fragment F21 on Account { id }`,
		"COST_LIMIT_EXCEEDED", "fragments",
	},
	{"a long chain of fragments", `{ ...F0 } ` + repeated(1500, `fragment F# on Query { ...F+ } `) + `fragment F1500 on Query { __typename }`, "COST_LIMIT_EXCEEDED", "fragment"},
	{
		"aliased introspection",
		`{ __schema { ` + repeated(100, `a#: types { ...T } `) + `} } fragment T on __Type { ` + repeated(100, `a#: fields { name } `) + `}`,
		"COST_LIMIT_EXCEEDED", "values",
	},
	{
		"multiplied ZOQL",
		`query ($ids: [ID!] = [` + repeated(90, "# ") + `]) {` +
			repeated(300, `a#: processedUsages(first: 0, filter: {id: {in: $ids}, usageId: {in: $ids}}) { __typename } `) + `}`,
		"COST_LIMIT_EXCEEDED", "argument values",
	},
	{"aliased SDL", `{ _service { ` + repeated(2000, `a#: sdl `) + `} }`, "COST_LIMIT_EXCEEDED", "values"},
	{"conflicting fields", `{ account(id: "1") { ` + strings.Repeat("a: id a: name ", 2400) + `} }`, "GRAPHQL_VALIDATION_FAILED", "conflict"},
	{"conflicting arguments", `{ orders(first: 1) { nodes { id } } orders(first: 2) { nodes { id } } }`, "GRAPHQL_VALIDATION_FAILED", "conflict"},
	{"unknown fields", "{" + repeated(14000, "accountz# ") + "}", "GRAPHQL_VALIDATION_FAILED", "accountz0"},
	{"a cycle", `{ ...A } fragment A on Query { ...B } fragment B on Query { ...A }`, "GRAPHQL_VALIDATION_FAILED", "within itself"},
}

func TestCostlyQueriesAreRefusedBeforeAnyCall(t *testing.T) {
	env := start(t)
	for _, c := range costly {
		reply := try(env, c.query)
		if assert.Equal(t, []string{c.code}, slices.Compact(reply.Codes()), c.name) {
			assert.Contains(t, reply.Errors[0].Message, c.cause, c.name)
		}
		assert.Empty(t, env.Tenant.Calls(), c.name)
	}

	reply := try(env, `query ($r: [_Any!]!) { _entities(representations: $r) { __typename } }`,
		gatewaytest.Variables(vars{"r": slices.Repeat([]vars{{"__typename": "Account", "id": "1"}}, 5001)}))
	assert.Equal(t, []string{"COST_LIMIT_EXCEEDED"}, reply.Codes())
	assert.Contains(t, reply.Errors[0].Message, "5000 entity representations")
}

func BenchmarkRefusals(b *testing.B) {
	env := gatewaytest.Start(b)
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
	env := start(t)
	for _, query := range []string{
		`{ ...F0 } ` + repeated(60, `fragment F# on Query { ...F+ ...F+ } `) + `fragment F60 on Query { __typename }`,
		"{" + strings.Repeat("__typename ", 14000) + "}",
	} {
		assert.Equal(t, map[string]any{"__typename": "Query"}, ask(t, env, query))
	}
}

func TestEveryReplyStatesItsCost(t *testing.T) {
	env := start(t)
	reply := try(env, `{ account(number: "A00000010") { billTo { id } orders(first: 5) { nodes { orderLineItems { nodes { id } } } } } }`)
	assert.JSONEq(t, `{"estimatedRows": 57, "actualRows": 10, "zuoraCalls": 2}`, literal(reply.Extensions["cost"]))
}

func TestIntrospection(t *testing.T) {
	env := start(t, gatewaytest.Setting("GATEWAY_MAX_DEPTH", "4"), gatewaytest.Setting("GATEWAY_MAX_ROWS", "10"))
	for _, definition := range at(ask(t, env, introspection.Query), "__schema.types").([]any) {
		name := at(definition, "name").(string)
		if strings.HasPrefix(name, "__") {
			continue
		}
		assert.NotEmpty(t, at(definition, "description"), name)
		fields, _ := at(definition, "fields").([]any)
		for _, field := range fields {
			for _, argument := range at(field, "args").([]any) {
				assert.NotEmpty(t, at(argument, "description"), "%s.%s", name, at(field, "name"))
			}
		}
	}

	closed := gatewaytest.Start(t, gatewaytest.Setting("GATEWAY_INTROSPECTION", "false"))
	assert.Equal(t, []string{"GRAPHQL_VALIDATION_FAILED"}, try(closed, `{ __schema { types { name } } }`).Codes())
	assert.NotContains(t, string(try(closed, `{ acounts { nodes { id } } }`).Body), "accounts")
	assert.Contains(t, at(ask(t, closed, `{ _service { sdl } }`), "_service.sdl"), `type Account @key(fields: "id") @key(fields: "accountNumber")`)
}
