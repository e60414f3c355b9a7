package plan

import (
	"regexp"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/zuora/catalog"
)

func (p *planner) lookup(f *field, at location, o *catalog.Object) *Link {
	arguments := p.arguments(f)
	link := p.single(f, at, o, nil)
	argument, key := "id", Key{Node: link.Node, Field: o.ID()}
	if arguments["number"] != nil {
		argument, key.Field = "number", o.Field(o.Number)
	}
	var err error
	key.Value, err = value.Parse(key.Field.Kind, arguments[argument])
	switch {
	case o.Number != "" && (arguments["id"] == nil) == (arguments["number"] == nil):
		link.Err = p.reject(at, "give exactly one of id and number")
	case err != nil:
		link.Err = p.reject(at, "%s %v", argument, err)
	}
	link.Keys = []Key{key}
	link.Err = firstOf(link.Err, p.customObject(at, link.Node, arguments), p.Policy.Field(o, key.Field))
	return link
}

// customObject reads the name of the custom object that the rows are of, if they are of one.
func (p *planner) customObject(at location, s *Selection, arguments map[string]any) *problem.Error {
	if s.Object != catalog.CustomObject {
		return nil
	}
	name, _ := arguments["name"].(string)
	if s.CustomName = strings.TrimPrefix(name, "default__"); !isCustomObjectName(s.CustomName) {
		return p.reject(at, "name has %.80q, which is not a custom object's API name. Those have only letters, digits and underscores", name)
	}
	return nil
}

var isCustomObjectName = regexp.MustCompile(`^\w{1,100}$`).MatchString

// entities plans _entities. A bad representation costs only its own place in the list.
func (p *planner) entities(f *field, at location) *Link {
	representations := asList(p.arguments(f)["representations"])
	p.addRepresentations(len(representations))
	if p.addRows(copies{len(representations), len(representations)}); p.stopped != nil {
		return &Link{Err: p.stopped}
	}

	link := &Link{Path: at.path, Keys: make([]Key, len(representations))}
	var nodes []*Selection
	counts := map[*Selection]int{}
	byObject := map[*catalog.Object]*Selection{}
	for i, representation := range representations {
		o, key := p.entityKey(asObject(representation))
		if key.Err == nil {
			owned, forbidden := p.Policy.Row(o)
			if byObject[o] == nil {
				byObject[o] = p.selection(o, nil, owned)
				nodes = append(nodes, byObject[o])
			}
			key.Node, key.Err = byObject[o], firstOf(forbidden, p.Policy.Field(o, key.Field))
			counts[key.Node]++
		}
		link.Keys[i] = key
	}

	byType := make(ast.SelectionSet, len(nodes))
	for i, node := range nodes {
		at.copies, at.version = copies{counts[node], counts[node]}, versionOrNil(node)
		byType[i] = &ast.InlineFragment{TypeCondition: node.Object.Name, SelectionSet: p.rowsOf(node, f.SelectionSet, at)}
	}
	f.SelectionSet = byType
	return link
}

func (p *planner) entityKey(representation map[string]any) (*catalog.Object, Key) {
	bad := func(format string, args ...any) (*catalog.Object, Key) {
		return nil, Key{Err: problem.New(problem.BadUserInput, format, args...)}
	}
	name, _ := representation["__typename"].(string)
	o := catalog.Named(p.View.OurType(name))
	if o == nil || !o.IsEntity() {
		return bad("A representation's __typename must name an entity of this subgraph, and %.80q does not.", name)
	}
	key, names := o.ID(), "id"
	if o.NumberIsKey {
		names += " or " + o.Number
		if representation["id"] == nil {
			key = o.Field(o.Number)
		}
	}
	if representation[key.Name] == nil {
		return bad("A representation of %s needs its %s.", name, names)
	}
	text, err := value.Parse(key.Kind, representation[key.Name])
	if err != nil {
		return bad("The %s of a representation of %s %v.", key.Name, name, err)
	}
	return o, Key{Field: key, Value: text}
}
