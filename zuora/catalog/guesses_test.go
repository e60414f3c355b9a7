package catalog

import (
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestEveryGuessIsOfANameThatIsLackingAndLeadsSomewhere(t *testing.T) {
	for _, table := range []map[string][]guess{guesses, sharedFacts} {
		for typeName, entries := range table {
			o := Named(typeName)
			require.NotNil(t, o, typeName)
			for _, entry := range entries {
				for name := range strings.FieldsSeq(entry.names) {
					assert.NotContains(t, o.Members(), name, typeName)
					require.NotEmpty(t, o.Guess(name))
					for _, path := range o.Guess(name) {
						assert.True(t, leadsSomewhere(o, path), "%s.%s leads to %v", typeName, name, path)
					}
				}
			}
		}
	}
}

func leadsSomewhere(o *Object, path []string) bool {
	switch r := o.Relation(path[0]); {
	case len(path) == 1:
		return !slices.ContainsFunc(strings.Fields(path[0]), func(name string) bool { return !slices.Contains(o.Members(), name) })
	case path[0] == "metrics":
		return o.Metrics != nil && leadsSomewhere(SubscriptionMetrics, path[1:])
	default:
		return r != nil && leadsSomewhere(r.To, path[1:])
	}
}
