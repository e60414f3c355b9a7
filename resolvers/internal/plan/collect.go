package plan

import (
	"cmp"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora/catalog"
)

// field is one key of the reply: a copy of the first field with that key, holding the selections of them all.
type field struct{ ast.Field }

// each visits the keys that the set gives a value of the type, and returns them as a set with no fragment.
// visit must plan a field's own SelectionSet and replace it.
func (p *planner) each(set ast.SelectionSet, typeName string, at location, visit func(*field, location)) ast.SelectionSet {
	c := collector{planner: p, typeName: typeName, fields: make([]field, 0, len(set))}
	c.collect(set)
	// gqlgen compares every key of a set with every other.
	p.addSteps(stepsPerSet + len(c.fields)*len(c.fields)/256)
	flat := make(ast.SelectionSet, len(c.fields))
	for i := range c.fields {
		f := &c.fields[i]
		inside := at.enter(f)
		p.checkDepth(inside.depth)
		// An alias may be as long as the body allows, and every row repeats it.
		p.addSteps(len(inside.path) / bytesPerStep)
		p.addValues(at.copies, 1+len(f.Alias)/bytesPerStep)
		if p.stopped != nil {
			return nil
		}
		if f.Name == "__typename" {
			f.ObjectDefinition = &ast.Definition{Kind: ast.Object, Name: cmp.Or(p.View.TypeName(typeName), typeName)}
		} else {
			visit(f, inside)
		}
		flat[i] = &f.Field
	}
	return flat
}

type collector struct {
	*planner
	typeName string
	fields   []field
	// byKey holds the places in fields, once they are too many to search.
	byKey  map[string]int
	spread map[string]bool
}

func (c *collector) collect(set ast.SelectionSet) {
	c.addSteps(len(set))
	for _, selection := range set {
		if c.stopped != nil {
			return
		}
		switch s := selection.(type) {
		case *ast.Field:
			if c.included(s.Directives) {
				c.add(s)
			}
		case *ast.InlineFragment:
			if c.included(s.Directives) && c.applies(s.TypeCondition) {
				c.collect(s.SelectionSet)
			}
		case *ast.FragmentSpread:
			if c.spread[s.Name] || !c.included(s.Directives) || !c.applies(s.Definition.TypeCondition) {
				continue
			}
			if c.spread == nil {
				c.spread = map[string]bool{}
			}
			c.spread[s.Name] = true
			c.collect(s.Definition.SelectionSet)
		}
	}
}

func (c *collector) add(source *ast.Field) {
	if f := c.find(source.Alias); f != nil {
		if f.Name != source.Name || !c.sameArguments(f.Arguments, source.Arguments) {
			c.stopped = problem.New(problem.ValidationFailed,
				"Fields %.80q conflict because they are different fields or have differing arguments. Give them different aliases.", f.Alias)
			for _, at := range [...]*ast.Position{f.Position, source.Position} {
				c.stopped.Locations = append(c.stopped.Locations, gqlerror.Location{Line: at.Line, Column: at.Column})
			}
		}
		c.addSteps(len(source.SelectionSet))
		f.SelectionSet = append(f.SelectionSet, source.SelectionSet...)
		return
	}
	f := field{*source}
	// The document is shared between requests, so appending must copy.
	f.SelectionSet = f.SelectionSet[:len(f.SelectionSet):len(f.SelectionSet)]
	f.Directives = nil
	c.fields = append(c.fields, f)
}

// fewKeys is how many keys are searched faster than a map of them is made.
const fewKeys = 16

func (c *collector) find(key string) *field {
	if len(c.fields) <= fewKeys {
		for i := range c.fields {
			if c.fields[i].Alias == key {
				return &c.fields[i]
			}
		}
		return nil
	}
	if c.byKey == nil {
		c.byKey = map[string]int{}
	}
	for i := len(c.byKey); i < len(c.fields); i++ {
		c.byKey[c.fields[i].Alias] = i
	}
	if i, found := c.byKey[key]; found {
		return &c.fields[i]
	}
	return nil
}

func (c *collector) sameArguments(a, b ast.ArgumentList) bool {
	return len(a) == len(b) && !slices.ContainsFunc(a, func(argument *ast.Argument) bool {
		other := b.ForName(argument.Name)
		return other == nil || !c.sameValue(argument.Value, other.Value)
	})
}

func (c *collector) sameValue(a, b *ast.Value) bool {
	c.addSteps(1)
	if a.Kind != b.Kind || a.Raw != b.Raw || len(a.Children) != len(b.Children) {
		return false
	}
	for i, child := range a.Children {
		other := b.Children[i].Value
		if a.Kind == ast.ObjectValue {
			other = b.Children.ForName(child.Name)
		}
		if other == nil || !c.sameValue(child.Value, other) {
			return false
		}
	}
	return true
}

func (c *collector) applies(condition string) bool {
	switch cmp.Or(c.View.OurType(condition), condition) {
	case "", c.typeName, "Node": // validation lets a fragment on Node stand only where a row does
		return true
	case "_Entity":
		return catalog.TypeNamed(c.typeName).IsEntity()
	}
	return false
}

func (c *collector) included(directives ast.DirectiveList) bool {
	for _, d := range directives {
		if d.Name != "skip" && d.Name != "include" {
			continue
		}
		condition, _ := c.input(d.Arguments.ForName("if").Value)
		if (condition == true) == (d.Name == "skip") {
			return false
		}
	}
	return true
}
