package released

import (
	"fmt"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"

	"zuora-graphql/zuora/catalog"
)

// storedNode is a row of everyObject, with the nodeId that a release gave it.
type storedNode struct {
	Type   string `json:"type"`
	ID     string `json:"id"`
	NodeID string `json:"nodeId"`
}

// checkNodeIDs wants a stored nodeId to find its row, and the row to keep that nodeId, since Relay's store is keyed by it.
func (p program) checkNodeIDs(t *testing.T) {
	deployed := p.deployments(t)
	plain, prefixed := deployed("every object"), deployed("type prefix")
	if *record != "" {
		var nodes []storedNode
		seen := map[*catalog.Object]bool{}
		for _, l := range catalogLists() {
			if !seen[l.of] && l.of.ID() != nil {
				query := strings.NewReplacer("PAGE", "first: 1", "ROWS", "{ nodes { type: __typename id nodeId } }").Replace(l.list)
				nodes, seen[l.of] = append(nodes, firstObject[storedNode](t, plain.ask(t, false, "{ "+query+" }"), "type")), true
			}
		}
		store(t, "node-ids.json", "nodes", nodes)
	}
	for release, nodes := range stored[storedNode](t, "node-ids.json", "nodes") {
		for _, want := range nodes {
			t.Run(release+"/"+want.Type, func(t *testing.T) {
				find := func(d deployment, typeName string) storedNode {
					query := fmt.Sprintf(`{ node(nodeId: %q) { type: __typename nodeId ... on %s { id } } }`, want.NodeID, typeName)
					return firstObject[storedNode](t, d.ask(t, false, query), "type")
				}
				assert.Equal(t, want, find(plain, want.Type))
				want.Type = "Acme" + want.Type
				assert.Equal(t, want, find(prefixed, want.Type))
			})
		}
	}
}
