package schema

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

func TestCustomObjectsPageFromEveryCursor(t *testing.T) {
	env := gt.StartParallel(t)
	for _, arguments := range []string{``, `filter: {customFields: [{name: "make__c", ne: "Aurora"}]}`} {
		query := `query ($after: String, $first: Int) { customObjects(name: "car", first: $first, after: $after ` + arguments + `) { edges { cursor node { id } } } }`
		edges := gt.At(gt.Ask(t, env, query, gt.Variables(gt.Vars{"first": 500})), "customObjects.edges")
		ids := gt.Each(edges, "node.id")
		require.Greater(t, len(ids), 50)
		for i, cursor := range gt.Each(edges, "cursor") {
			page := gt.At(gt.Ask(t, env, query, gt.Variables(gt.Vars{"first": 2, "after": cursor})), "customObjects.edges")
			require.Equal(t, ids[i+1:min(i+3, len(ids))], gt.Each(page, "node.id"), "after row %d %s", i, arguments)
			require.LessOrEqual(t, len(env.Tenant.Calls()), 2)
		}
	}

	cursor := gt.At(gt.Ask(t, env, `{ customObjects(name: "car") `+gt.PageOfIDs+` }`), "customObjects.pageInfo.endCursor")
	reply := gt.Try(env, `query ($c: String) { customObjects(name: "boat", after: $c) { nodes { id } } }`, gt.Variables(gt.Vars{"c": cursor}))
	assert.Equal(t, []string{"BAD_USER_INPUT"}, reply.Codes())
}

func TestCustomObjectsTakeEveryCondition(t *testing.T) {
	env := gt.StartParallel(t)
	text := func(row sandbox.Row, field string) string { return fmt.Sprint(row[field]) }
	cars := env.Tenant.CustomRows("car")
	for _, c := range []struct {
		arguments string
		keeps     func(sandbox.Row) bool
		sent      []string
	}{
		{``, func(sandbox.Row) bool { return true }, nil},
		{`filter: {customFields: [{name: "make__c", eq: "aurora"}]}`, func(r sandbox.Row) bool { return r["make__c"] == "Aurora" }, []string{"make__c.EQ:aurora"}},
		{`filter: {customFields: [{name: "make__c", ne: "Aurora"}]}`, func(r sandbox.Row) bool { return r["make__c"] != "Aurora" }, nil},
		{`filter: {customFields: [{name: "make__c", in: ["Aurora", "corvid"]}]}`, func(r sandbox.Row) bool { return r["make__c"] != "Bramble" }, nil},
		{
			`filter: {customFields: [{name: "plate__c", startsWith: "cir-0"}, {name: "year__c", gte: "2022"}]}`,
			func(r sandbox.Row) bool {
				return strings.HasPrefix(text(r, "plate__c"), "CIR-0") && text(r, "year__c") >= "2022"
			},
			[]string{"year__c.GE:2022"},
		},
		{`scan: {customFields: [{name: "remarks__c", isNull: false}]}`, func(r sandbox.Row) bool { return r["remarks__c"] != nil }, nil},
		{`scan: {id: {in: ["` + text(cars[0], "id") + `", "` + text(cars[1], "id") + `"]}}`, func(r sandbox.Row) bool { return r["id"] == cars[0]["id"] || r["id"] == cars[1]["id"] }, nil},
		{`scan: {createdDate: {lt: "2026-05-15T00:00:00Z"}}`, func(r sandbox.Row) bool { return text(r, "createdDate") < "2026-05-15" }, nil},
	} {
		var want []string
		for _, car := range cars {
			if c.keeps(car) {
				want = append(want, text(car, "id"))
			}
		}
		require.NotEmpty(t, want, c.arguments)
		assert.ElementsMatch(t, want, gt.Walk(t, env, `query ($after: String) { customObjects(name: "car", first: 40, after: $after `+c.arguments+`) `+gt.PageOfIDs+` }`, "customObjects", nil), c.arguments)

		count := gt.At(gt.Ask(t, env, `{ customObjects(name: "car" `+c.arguments+`) { totalCount } }`), "customObjects.totalCount")
		assert.Equal(t, json.Number(fmt.Sprint(len(want))), count, c.arguments)
		assert.LessOrEqual(t, len(env.Tenant.Calls()), 2, c.arguments)
		for _, call := range env.Tenant.Calls() {
			assert.Equal(t, "/object-query/default__cars", call.Path)
			assert.Equal(t, c.sent, call.Query["filter[]"], c.arguments)
		}
	}
}

func TestCustomObjectsAreLookedUpByNameAndID(t *testing.T) {
	env := gt.StartParallel(t)
	car := env.Tenant.CustomRows("car")[0]
	env.Tenant.PutCustom("boat", sandbox.Row{"id": car["id"], "hull__c": "oak"})
	reply := gt.Try(env, `query ($id: ID) {
		car: customObject(name: "car", id: $id) { customFields(names: ["Plate__c"]) }
		boat: customObject(name: "default__boat", id: $id) { customFields }
		boats: customObjects(name: "boat") { totalCount }
		cars: customObjects(name: "car") { totalCount }
		none: customObject(name: "car", id: "00000000-0000-4000-8000-000000000000") { id }
	}`, gt.Variables(gt.Vars{"id": car["id"]}))
	assert.Empty(t, reply.Errors)
	assert.JSONEq(t, fmt.Sprintf(`{"car": {"customFields": {"Plate__c": %q}}, "boat": {"customFields": {"hull__c": "oak"}},
		"boats": {"totalCount": 1}, "cars": {"totalCount": %d}, "none": null}`, car["plate__c"], len(env.Tenant.CustomRows("car"))), string(reply.Data))
}

func TestCustomObjectsRefuseBadNamesAndCustomers(t *testing.T) {
	env := gt.StartParallel(t, gt.SignIn())
	customer := gt.Bearer(env.CustomerToken(gt.AccountID(env, sandbox.ShowcaseAccount)))
	for _, root := range []string{`customObjects(name: %q) { totalCount }`, `customObjects(name: %q) { nodes { id } }`, `customObject(name: %q, id: "1") { id }`} {
		query := func(name string) string { return "{ " + fmt.Sprintf(root, name) + " }" }
		unknown := gt.Try(env, query("boat"))
		require.Equal(t, []string{"UPSTREAM_ERROR"}, unknown.Codes(), root)
		assert.Contains(t, unknown.Errors[0].Message, "Check its name")

		for _, name := range []string{"", "../accounts", "car?x=", "my car"} {
			assert.Equal(t, []string{"BAD_USER_INPUT"}, gt.Try(env, query(name)).Codes(), query(name))
			assert.Empty(t, env.Tenant.Calls())
		}
		assert.Equal(t, []string{"FORBIDDEN"}, gt.Try(env, query("car"), customer).Codes(), root)
		assert.Empty(t, env.Tenant.Calls())
	}
}

func TestWhatOneCustomObjectLacksAnotherMayHave(t *testing.T) {
	env := gt.StartParallel(t)
	env.Tenant.PutCustom("boat", sandbox.Row{"id": "1", "hull__c": "oak"})
	lacking := gt.Try(env, `{ customObjects(name: "car", first: 1) { nodes { customFields(names: ["hull__c"]) } } }`)
	assert.Equal(t, []string{"UNKNOWN_CUSTOM_FIELD"}, customFieldWarnings(lacking))
	reply := gt.Try(env, `{ customObjects(name: "boat", scan: {customFields: [{name: "hull__c", eq: "oak"}]}) { nodes { customFields(names: ["hull__c"]) } } }`)
	assert.JSONEq(t, `{"customObjects": {"nodes": [{"customFields": {"hull__c": "oak"}}]}}`, string(reply.Data), string(reply.Body))
	assert.Empty(t, customFieldWarnings(reply))
}
