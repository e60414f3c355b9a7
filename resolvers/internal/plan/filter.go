package plan

import (
	"maps"
	"slices"
	"strings"

	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

var operators = map[string]zuora.Operator{
	"eq": zuora.EQ, "ne": zuora.NE, "in": zuora.IN, "startsWith": zuora.SW,
	"lt": zuora.LT, "lte": zuora.LE, "gt": zuora.GT, "gte": zuora.GE,
	"contains": contains, "endsWith": endsWith, "notIn": notIn,
}

// tests reads the conditions of a filter or a scan, in an order that does not depend on how they were written.
func (p *planner) tests(at place, o *catalog.Object, argument string, filter map[string]any) (all []Test, failed *problem.Error) {
	add := func(on Test, where string, conditions map[string]any, denied *problem.Error) {
		tests, err := p.fieldTests(at, on, where, conditions)
		all, failed = append(all, tests...), firstOf(failed, err, denied)
	}
	for _, name := range memberNames(filter) {
		input := filter[name]
		if input == nil || name == "or" {
			continue
		}
		if f := o.Field(name); f != nil {
			add(Test{Field: f}, argument+"."+name, asObject(input), p.Policy.Field(o, f))
			continue
		}
		if f := p.View.CustomField(o, name); f != nil {
			add(Test{Field: f, Custom: true}, argument+"."+name, asObject(input), p.customField(o, f.Wire))
			continue
		}
		for _, item := range asList(input) {
			conditions := maps.Clone(asObject(item))
			name, _ := conditions["name"].(string)
			delete(conditions, "name")
			if err := firstOf(p.checkCustomName(at, argument+".customFields", name), p.invalid, p.stopped); err != nil {
				return nil, err
			}
			untyped := &catalog.Field{Name: name, Wire: name, Param: name, Kind: catalog.JSON}
			add(Test{Field: untyped, Custom: true}, argument+".customFields."+name, conditions, p.customField(o, name))
		}
	}
	return all, failed
}

// fieldTests reads the operators on one field. Generated clients send null for those that they do not use.
func (p *planner) fieldTests(at place, on Test, where string, conditions map[string]any) ([]Test, *problem.Error) {
	var tests []Test
	p.addSteps(1)
	names := memberNames(conditions)
	for _, name := range names {
		input, test := conditions[name], on
		switch test.Operator = operators[name]; {
		case input == nil:
			continue
		case name == "isNull" && input == true:
			test.Operator = zuora.EQ
		case name == "isNull":
			test.Operator = zuora.NE
		default:
			items := []any{input}
			if test.Operator == zuora.IN || test.Operator == notIn {
				items = asList(input)
			}
			for _, item := range items {
				text, err := value.Parse(on.Field.Kind, item)
				if p.addSteps(1 + len(text)/bytesPerStep); p.stopped != nil {
					return nil, p.stopped
				}
				if err != nil {
					return nil, p.reject(at, "%s.%s %v", where, name, err)
				}
				test.Values = append(test.Values, text)
			}
			slices.SortFunc(test.Values, compareText)
			test.Values = slices.CompactFunc(test.Values, strings.EqualFold)
		}
		tests = append(tests, test)
	}
	if tests == nil && len(names) > 0 {
		// Ignoring them all would widen the list in silence.
		return nil, p.reject(at, "%s.%s is null. Leave it out, or use isNull to match rows with no value", where, names[0])
	}
	return tests, nil
}
