package schema

import (
	"maps"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"

	gt "zuora-graphql/internal/gatewaytest"
)

func TestIntrospectionGivesNullForWhatAKindOfTypeLacks(t *testing.T) {
	has := map[string][]string{
		"SCALAR": nil, "OBJECT": {"fields", "interfaces"}, "INTERFACE": {"fields", "interfaces", "possibleTypes"}, "UNION": {"possibleTypes"},
		"ENUM": {"enumValues"}, "INPUT_OBJECT": {"inputFields", "isOneOf"}, "LIST": {"ofType"}, "NON_NULL": {"ofType"},
	}
	plain := gt.StartParallel(t)
	for _, env := range []*gt.Env{plain, plain.Replica(acmePrefix)} {
		data := gt.Ask(t, env, `{
			__schema { types { ...T } }
			__type(name: "__Type") { fields { type { ...T } } }
		}
		fragment T on __Type {
			kind name description specifiedByURL isOneOf ofType { kind }
			fields { name } interfaces { name } possibleTypes { name } enumValues { name } inputFields { name }
		}`)
		seen := map[string]bool{}
		types := gt.At(data, "__schema.types").([]any)
		for _, field := range gt.At(data, "__type.fields").([]any) {
			types = append(types, gt.At(field, "type"))
		}
		for _, item := range types {
			kind := gt.At(item, "kind").(string)
			seen[kind] = true
			var given []string
			for _, member := range []string{"fields", "interfaces", "possibleTypes", "enumValues", "inputFields", "isOneOf", "ofType", "specifiedByURL"} {
				if gt.At(item, member) != nil {
					given = append(given, member)
				}
			}
			assert.Equal(t, has[kind], given, "%s %v", kind, gt.At(item, "name"))
			assert.NotEqual(t, "", gt.At(item, "description"))
		}
		assert.ElementsMatch(t, slices.Collect(maps.Keys(has)), slices.Collect(maps.Keys(seen)))
	}
}
