package plan

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Test is one condition of a filter or a scan.
type Test struct {
	// Field is the catalog's, or one made up for a custom field.
	Field    *catalog.Field
	Operator zuora.Operator
	// Values is empty where EQ and NE compare with null. For IN it is sorted, with no repeats.
	Values []string
}

var operators = map[string]zuora.Operator{
	"eq": zuora.EQ, "ne": zuora.NE, "in": zuora.IN, "startsWith": zuora.SW,
	"lt": zuora.LT, "lte": zuora.LE, "gt": zuora.GT, "gte": zuora.GE,
}

// tests reads a filter or a scan, in an order that does not depend on how it was written.
func (p *planner) tests(at place, o *catalog.Object, argument string, input any) ([]Test, *problem.Error) {
	var all []Test
	var failed *problem.Error
	add := func(f *catalog.Field, where string, conditions map[string]any, denied *problem.Error) {
		tests, err := p.fieldTests(at, f, where, conditions)
		all, failed = append(all, tests...), firstOf(failed, firstOf(err, denied))
	}
	filter := asObject(input)
	for _, name := range memberNames(filter) {
		if f := o.Field(name); f != nil {
			if filter[name] != nil {
				add(f, argument+"."+name, asObject(filter[name]), p.Policy.Field(o, f))
			}
			continue
		}
		for _, item := range asList(filter[name]) {
			conditions := maps.Clone(asObject(item))
			name, _ := conditions["name"].(string)
			delete(conditions, "name")
			denied := p.customName(at, argument+".customFields", name)
			if err := firstOf(p.invalid, p.stopped); err != nil {
				return nil, err
			}
			add(&catalog.Field{Name: name, Wire: name, Param: name}, argument+".customFields."+name, conditions, denied)
		}
	}
	return all, failed
}

func (p *planner) fieldTests(at place, f *catalog.Field, where string, conditions map[string]any) ([]Test, *problem.Error) {
	var tests []Test
	p.addSteps(1)
	for _, name := range memberNames(conditions) {
		input := conditions[name]
		test := Test{Field: f, Operator: operators[name]}
		switch {
		case input == nil:
			// Ignoring it would widen the list in silence.
			return nil, p.reject(at, "%s.%s is null. Leave it out, or use isNull to match rows with no value", where, name)
		case name == "isNull" && input == true:
			test.Operator = zuora.EQ
		case name == "isNull":
			test.Operator = zuora.NE
		default:
			items := []any{input}
			if name == "in" {
				items = asList(input)
			}
			for _, item := range items {
				text, err := value.Parse(f.Kind, item)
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
	return tests, nil
}

func (t Test) impossible() bool { return t.Operator == zuora.IN && len(t.Values) == 0 }

// Matches applies the test in the gateway.
func (t Test) Matches(cell *value.Cell) bool {
	if len(t.Values) == 0 {
		return t.Operator != zuora.IN && cell.Null() == (t.Operator == zuora.EQ)
	}
	if cell.Null() {
		return t.Operator == zuora.NE
	}
	text := cell.Text()
	compare := func(other string) int { return value.Compare(t.Field.Kind, text, other) }
	switch t.Operator {
	case zuora.SW:
		return strings.HasPrefix(strings.ToLower(text), strings.ToLower(t.Values[0]))
	case zuora.NE:
		return compare(t.Values[0]) != 0
	case zuora.LT:
		return compare(t.Values[0]) < 0
	case zuora.LE:
		return compare(t.Values[0]) <= 0
	case zuora.GT:
		return compare(t.Values[0]) > 0
	case zuora.GE:
		return compare(t.Values[0]) >= 0
	default:
		if same, err := value.Parse(t.Field.Kind, text); err == nil {
			text = same
		}
		_, found := slices.BinarySearchFunc(t.Values, text, compareText)
		return found
	}
}

func compareText(a, b string) int { return value.Compare(catalog.Text, a, b) }

// Conditions returns the tests as the object's source takes them.
func Conditions(o *catalog.Object, tests []Test) []zuora.Condition {
	conditions := make([]zuora.Condition, len(tests))
	for i, t := range tests {
		kind := t.Field.Kind
		conditions[i] = zuora.Condition{
			Field: o.ParamOf(t.Field), Operator: t.Operator, Values: t.Values,
			Bare: kind == catalog.Int || kind == catalog.Decimal || kind == catalog.Boolean,
		}
	}
	return conditions
}

// expressible returns why Zuora has no way to say the tests, or nil.
func (p *planner) expressible(o *catalog.Object, tests []Test) error {
	conditions := Conditions(o, tests)
	var err error
	if o.Source == catalog.ZOQL {
		var statements []zuora.Statement
		statements, err = zuora.Statements(o.Path, []string{"Id"}, conditions)
		for _, statement := range statements {
			p.addSteps(len(statement.Text) / bytesPerStep)
		}
	} else {
		for i := 0; i < len(conditions) && err == nil; i++ {
			_, err = conditions[i].Filter()
		}
	}
	if refusal, ok := errors.AsType[*zuora.Error](err); ok {
		return errors.New(refusal.Summary)
	}
	return err
}
