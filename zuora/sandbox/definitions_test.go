package sandbox_test

import (
	"encoding/json"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora/sandbox"
)

func TestDefinitions(t *testing.T) {
	s := serve(t, sandbox.Options{})
	s.Put("Order", sandbox.Row{"id": "o", "Rush__c": true})
	var all struct {
		Definitions map[string]struct {
			Schema struct {
				Properties map[string]json.RawMessage
				Filterable []string
			}
		}
	}
	for _, namespace := range []string{"com_zuora", "default"} {
		require.NoError(t, json.Unmarshal([]byte(s.get("/objects/definitions/"+namespace).body), &all))
	}
	for field, want := range map[string]string{
		"Account.Name":              `{"origin":"system","type":"string","label":"name"}`,
		"Account.Channels__c":       `{"origin":"custom","type":"string","label":"Support & success channels","enum":["Email","Phone","Chat"],"multiselect":true}`,
		"Account.OnboardedAt__c":    `{"origin":"custom","type":"string","label":"Onboarded at","format":"date-time"}`,
		"Subscription.Workspace__c": `{"origin":"custom","type":"string","label":"Workspace"}`,
		"Order.Rush__c":             `{"origin":"custom","type":"boolean","label":"Rush__c"}`,
		"car.year__c":               `{"origin":"custom","type":"integer","label":"Model year"}`,
	} {
		object, name, _ := strings.Cut(field, ".")
		assert.JSONEq(t, want, string(all.Definitions[object].Schema.Properties[name]), field)
	}
	assert.Contains(t, all.Definitions["Account"].Schema.Filterable, "Region__c")
	assert.NotContains(t, all.Definitions["Account"].Schema.Filterable, "HandoverNote__c")
	assert.Equal(t, "Account", s.decode(s.get("/objects/definitions/com_zuora/Account"))["type"])

	assert.Equal(t, 400, s.query("accounts", "filter[]=HandoverNote__c.SW:H").status)
	assert.Equal(t, `{"data":[{"ledgerKey__c":9007199254740993}],"nextPage":null}`,
		s.query("accounts", "fields[]=ledgerkey__c", "filter[]=OnboardedAt__c.LT:2026-01-01T09:30:00-08:00").body)
}

func TestDescribeAnswersWhereDefinitionsDoNot(t *testing.T) {
	s := serve(t, sandbox.Options{NoDefinitions: true})
	assert.Equal(t, 403, s.get("/objects/definitions/com_zuora").status)
	assert.Contains(t, s.get("/v1/describe/Account").body, "<field><name>Channels__c</name><label>Support &amp; success channels</label>"+
		"<type>multiselect</type><custom>true</custom><options><option>Email</option>")
	assert.Equal(t, 404, s.get("/v1/describe/Widget").status)
}

func TestCustomObjects(t *testing.T) {
	s := serve(t, sandbox.Options{})
	cars := s.CustomRows("car")
	assert.Len(t, strings.Fields(strings.Join(s.walk("default__cars", "pageSize=99"), " ")), 130)
	assert.Equal(t, []string{cars[4]["id"].(string)}, s.walk("default__cars", "filter[]=plate__c.EQ:CIR-005"))
	assert.Regexp(t, `"createdDate":"[-\d]+T[:\d]+\.\d{3}Z".*"id":"\w{8}-\w{4}-`, s.query("default__cars/"+cars[0]["id"].(string)).body)
	for _, parameter := range []string{
		"sort[]=id.ASC", "filter[]=make__c.SW:A", "filter[]=make__c.ne:A", "filter[]=make__c.IN:[A]", "filter[]=remarks__c.EQ:x", "expand[]=account",
	} {
		assert.Equal(t, 400, s.query("default__cars", parameter).status, parameter)
	}
	for _, route := range []string{"default__car", "default__boats", "default__cars/none"} {
		assert.Equal(t, 404, s.query(route).status, route)
	}
	s.PutCustom("boat", sandbox.Row{"id": "b", "Hull__c": "Steel"})
	assert.JSONEq(t, `{"id":"b","hull__c":"Steel"}`, s.query("default__boats/b").body)
	assert.Empty(t, sandbox.New(sandbox.Options{}).CustomRows("boat"))
}
