package plan

import (
	"maps"
	"slices"
	"strings"

	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

var operators = map[string]zuora.Operator{
	"eq": zuora.EQ, "ne": zuora.NE, "in": zuora.IN, "startsWith": zuora.SW,
	"lt": zuora.LT, "lte": zuora.LE, "gt": zuora.GT, "gte": zuora.GE,
	"contains": contains, "endsWith": endsWith, "notIn": notIn, "search": search,
}

// maxSearchWords bounds the work for each row.
const maxSearchWords = 20

// conditions reads the conditions of a filter or a scan, in an order that does not depend on how they were written.
func (p *planner) conditions(at location, o *catalog.Object, argument string, filter map[string]any) (all []Condition, failed *problem.Error) {
	add := func(on Condition, where string, given map[string]any, denied *problem.Error) {
		conditions, err := p.fieldConditions(at, on, where, given)
		all, failed = append(all, conditions...), firstOf(failed, err, denied)
	}
	for _, name := range memberNames(filter) {
		input := filter[name]
		if input == nil || name == "or" || name == catalog.PaymentState || o.Relation(name) != nil {
			continue
		}
		if f := o.Field(name); f != nil {
			add(Condition{Field: f}, argument+"."+name, asObject(input), p.Policy.Field(o, f))
			continue
		}
		if f := p.View.CustomField(o, name); f != nil {
			add(Condition{Field: f}, argument+"."+name, asObject(input), p.customField(o, f.Wire))
			continue
		}
		for _, item := range asList(input) {
			given := maps.Clone(asObject(item))
			if isUnknown(item) || isUnknown(given["name"]) {
				continue
			}
			name, _ := given["name"].(string)
			delete(given, "name")
			if err := firstOf(p.checkCustomName(at, argument+".customFields", name), p.invalid, p.stopped); err != nil {
				return nil, err
			}
			untyped := &catalog.Field{Name: name, Wire: name, Param: name, Kind: catalog.JSON, Index: catalog.CustomIndex}
			add(Condition{Field: untyped}, argument+".customFields."+name, given, p.customField(o, name))
		}
	}
	return all, failed
}

// fieldConditions reads the operators on one field. Generated clients send null for those that they do not use.
func (p *planner) fieldConditions(at location, on Condition, where string, given map[string]any) ([]Condition, *problem.Error) {
	var conditions []Condition
	p.addSteps(1)
	names := memberNames(given)
	for _, name := range names {
		input, condition := given[name], on
		condition.unknown = unknownOf(input)
		switch condition.Operator = operators[name]; {
		case input == nil:
			continue
		case name == "isNull" && input == true:
			condition.Operator = zuora.EQ
		case name == "isNull":
			condition.Operator = zuora.NE
		default:
			items := []any{input}
			if (condition.Operator == zuora.IN || condition.Operator == notIn) && !isUnknown(input) {
				items = asList(input)
			}
			for _, item := range items {
				text, err := parse(on.Field.Kind, item)
				condition.unknown = max(condition.unknown, unknownOf(item))
				if p.addSteps(1 + len(text)/bytesPerStep); p.stopped != nil {
					return nil, p.stopped
				}
				if err != nil {
					return nil, p.reject(at, "%s.%s %v", where, name, err)
				}
				condition.Values = append(condition.Values, text)
			}
			slices.SortFunc(condition.Values, compareText)
			condition.Values = slices.CompactFunc(condition.Values, strings.EqualFold)
		}
		if condition = condition.Prepared(); condition.Operator == search && len(condition.operands[0].words) > maxSearchWords {
			return nil, p.reject(at, "%s.%s has more than %d words", where, name, maxSearchWords)
		}
		conditions = append(conditions, condition)
	}
	if conditions == nil && len(names) > 0 {
		// Ignoring them all would widen the list in silence.
		return nil, p.reject(at, "%s.%s is null. Leave it out, or use isNull to match rows with no value", where, names[0])
	}
	return conditions, nil
}
