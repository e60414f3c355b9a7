package released

import (
	"encoding/json"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"

	"zuora-graphql/internal/tenantfile"
	"zuora-graphql/zuora/sandbox"
)

// checkTenantFiles guards the file that a release's discover printed for its sample tenant.
func (p program) checkTenantFiles(t *testing.T) {
	if *record != "" {
		file, ok := p.run("discover")
		require.True(t, ok)
		writeBaseline(t, "stored/"+*record+"/tenant.json", file)
	}
	for path, text := range readBaselines(t, "stored/*/tenant.json") {
		release := filepath.Base(filepath.Dir(path))
		t.Run(release+"/its content", func(t *testing.T) { checkFormat1(t, text) })
		t.Run(release+"/the schema", func(t *testing.T) {
			name := "stored/" + release + "/tenant-fields.txt"
			if release == *record {
				p.customFields(t, path).write(t, name)
			}
			p.customFields(t, path).compare(t, name)
		})
		t.Run(release+"/an answer", func(t *testing.T) {
			d := p.deploy(t, setup{settings: []string{"GATEWAY_TENANT_FILE=" + path}, rows: func(tenant *sandbox.Tenant) {
				tenant.Put("Account", sandbox.Row{"id": "a1", "Region__c": "EMEA", "Employees__c": 12, "IsReference__c": true, "NextReview__c": "2027-03-01"})
			}})
			assert.JSONEq(t, `{"account":{"Region__c":"EMEA","Employees__c":"12","IsReference__c":true,"NextReview__c":"2027-03-01"}}`,
				d.ask(t, false, `{ account(id: "a1") { Region__c Employees__c IsReference__c NextReview__c } }`))
		})
	}
}

// customFields returns the typed fields that the file gives the schema.
func (p program) customFields(t *testing.T, path string) facts {
	sdl, ok := p.run("schema", "--gateway-tenant-file", path)
	require.True(t, ok, "schema refuses %s", path)
	schema, err := parser.ParseSchema(&ast.Source{Input: sdl})
	require.NoError(t, err)
	found := facts{}
	for _, definition := range append(schema.Definitions, schema.Extensions...) {
		for _, field := range definition.Fields {
			if strings.HasSuffix(field.Name, "__c") {
				found.add("%s.%s: %s", definition.Name, field.Name, field.Type)
			}
		}
	}
	return found
}

// checkFormat1 compares what the gateway reads with a reading of its own, since the schema does not show all of a field.
func checkFormat1(t *testing.T, text string) {
	type field struct {
		Name, Type, Label string
		Indexed           bool
		Values            []string
	}
	var want struct{ Objects, CustomObjects map[string][]field }
	require.NoError(t, json.Unmarshal([]byte(text), &want))
	file, err := tenantfile.Parse([]byte(text))
	require.NoError(t, err)
	compare := func(want map[string][]field, read map[string][]tenantfile.Field) {
		require.NotEmpty(t, want)
		for object, fields := range want {
			var got []field
			for _, f := range read[object] {
				got = append(got, field{f.Name, string(f.Type), f.Label, f.Indexed, f.Values})
			}
			assert.ElementsMatch(t, fields, got, object)
		}
	}
	compare(want.Objects, file.Objects)
	compare(want.CustomObjects, file.CustomObjects)
}
