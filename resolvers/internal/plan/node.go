package plan

import (
	"encoding/base64"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/resolvers/internal/caveat"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// NodeID returns a row's nodeId. Clients store it, so its form stays: base64url of "type:scope:id".
// The scope is a custom object's name, or the parent's id for a row that has no lookup of its own.
func NodeID(s *Selection, text func(*catalog.Field) string) string {
	scope := s.CustomName
	if home := homeOf(s.Object); home != nil {
		scope = text(home.ForeignKey)
	}
	return base64.RawURLEncoding.EncodeToString([]byte(s.Object.Name + ":" + scope + ":" + text(s.Object.ID())))
}

// homes gives each object that Zuora cannot look up the list in which its rows are found.
var homes = func() map[*catalog.Object]*catalog.Relation {
	homes := map[*catalog.Object]*catalog.Relation{}
	for _, o := range catalog.Objects() {
		for r := range o.AllRelations() {
			if r.Many && r.To.Path == "" && r.ForeignKey != nil && o.HasRoots() && homes[r.To] == nil {
				homes[r.To] = r
			}
		}
	}
	return homes
}()

func homeOf(o *catalog.Object) *catalog.Relation { return homes[o] }

// parseNodeID returns a nil object for a text that NodeID cannot have returned.
func parseNodeID(text string) (o *catalog.Object, scope, id string) {
	raw, err := base64.RawURLEncoding.Strict().DecodeString(text)
	parts := strings.SplitN(string(raw), ":", 3)
	if err != nil || len(parts) < 3 || parts[2] == "" {
		return nil, "", ""
	}
	o, scope, id = catalog.TypeNamed(parts[0]), parts[1], parts[2]
	switch {
	case o == nil || o.ID() == nil,
		o == catalog.CustomObject && !isCustomObjectName(scope),
		o != catalog.CustomObject && homeOf(o) == nil && scope != "":
		return nil, "", ""
	}
	return o, scope, id
}

func (p *planner) node(f *field, at location) *Link {
	input := p.arguments(f)["nodeId"]
	if isUnknown(input) {
		return p.anyRow(f, at)
	}
	text, _ := input.(string)
	o, scope, id := parseNodeID(text)
	if o == nil {
		f.SelectionSet = ast.SelectionSet{}
		return &Link{Err: p.reject(at, "nodeId is not a row's nodeId. To find a row by Zuora's id, use its type's own lookup")}
	}
	if !p.View.Serves(o) {
		f.SelectionSet = ast.SelectionSet{}
		return &Link{Err: p.reject(at, "nodeId is that of a row of %s, which this gateway does not serve (GATEWAY_OBJECTS)", o.Name)}
	}
	at.reach = caveat.ByID
	link := p.single(f, at, o, nil)
	link.Keys = []Key{{Node: link.Node, Field: o.ID(), Value: id}}
	if o == catalog.CustomObject {
		link.Node.CustomName = scope
	}
	home := homeOf(o)
	if home == nil {
		return link
	}

	p.scans++
	isTheRow := where(o.ID(), zuora.EQ, id)
	list := &List{Conditions: Conditions{Scan: isTheRow, Where: isTheRow, spelled: spell(Scope{}, nil, isTheRow)}, Order: Order{Field: o.DefaultSort()}, Paging: Paging{First: 1}, Scans: true}
	list.Route = routeOf(list, home)
	link.Within = &Link{Path: at.path, Relation: home, Node: link.Node, List: list}
	link.Within.read(Wants{Rows: true}, nil)
	owned, forbidden := p.Policy.Row(home.From)
	parent := p.selection(home.From, nil, owned)
	parent.read("id")
	parent.addLink(&f.Field, link.Within)
	// The list is the only way to these rows, so what closes it closes them.
	forbidden = firstOf(forbidden, p.Policy.Member(home.From, home.Name))
	link.Keys[0] = Key{Node: parent, Field: home.From.ID(), Value: scope, Err: p.refuse(at, forbidden)}
	return link
}
