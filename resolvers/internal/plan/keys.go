package plan

import (
	"regexp"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/caveat"
	"zuora-graphql/zuora/catalog"
)

func (p *planner) lookup(f *field, at location, o *catalog.Object) *Link {
	arguments := p.arguments(f)
	if arguments["id"] != nil {
		at.reach = caveat.ByID
	}
	link := p.single(f, at, o, nil)
	argument, key := "id", Key{Node: link.Node, Field: o.ID()}
	if arguments["number"] != nil {
		argument, key.Field = "number", o.Field(o.Number)
	}
	var err error
	key.Value, err = parse(key.Field.Kind, arguments[argument])
	switch {
	case arguments["id"] == mayBeUnset && arguments["number"] == mayBeUnset:
	case o.Number != "" && (arguments["id"] == nil) == (arguments["number"] == nil):
		link.Err = p.reject(at, "give exactly one of id and number")
	case err != nil:
		link.Err = p.reject(at, "%s %v", argument, err)
	}
	link.Keys = []Key{key}
	if written := f.Arguments.ForName(argument); p.Review && written != nil && written.Value.Kind != ast.Variable {
		if mistake := KeyMistake(o, key.Field, key.Value); mistake != "" {
			p.foresee(at, problem.WrongKey, func() string { return mistake })
		}
	}
	link.Err = firstOf(link.Err, p.customObject(at, link.Node, arguments), p.Policy.Field(o, key.Field))
	return link
}

// customObject reads the name of the custom object that the rows are of, if they are of one.
func (p *planner) customObject(at location, s *Selection, arguments map[string]any) *problem.Error {
	if s.Object != catalog.CustomObject || isUnknown(arguments["name"]) {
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
	input := p.arguments(f)["representations"]
	if p.Unvalued && holdsUnknown(input) {
		return p.anyRow(f, at)
	}
	representations := asList(input)
	p.addRepresentations(len(representations))
	if p.addRows(copies{len(representations), len(representations)}); p.stopped != nil {
		return &Link{Err: p.stopped}
	}

	link := &Link{Path: at.path, Keys: make([]Key, len(representations))}
	var nodes []*Selection
	counts := map[*Selection]int{}
	byObject := map[*catalog.Object]*Selection{}
	// A number names the latest version, and only an id can name an old one.
	reaches := map[*Selection]caveat.Reach{}
	for i, representation := range representations {
		o, key := p.entityKey(asObject(representation))
		if key.Err == nil {
			owned, forbidden := p.Policy.Row(o)
			if byObject[o] == nil {
				byObject[o] = p.selection(o, nil, owned)
				nodes = append(nodes, byObject[o])
			}
			key.Node, key.Err = byObject[o], firstOf(forbidden, p.Policy.Field(o, key.Field))
			if counts[key.Node] == 0 {
				_ = p.refuse(at, key.Err)
			}
			if counts[key.Node]++; key.Field == o.ID() {
				reaches[key.Node] = caveat.ByID
			}
		}
		link.Keys[i] = key
	}

	byType := make(ast.SelectionSet, len(nodes))
	for i, node := range nodes {
		at.copies, at.reach = copies{counts[node], counts[node]}, reaches[node]
		byType[i] = &ast.InlineFragment{TypeCondition: node.Object.Name, SelectionSet: p.oneRow(node, f.SelectionSet, at, nil)}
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
