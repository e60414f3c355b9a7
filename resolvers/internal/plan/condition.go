package plan

import (
	"errors"
	"slices"
	"strings"
	"time"

	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// The operators that only the gateway has.
const (
	contains zuora.Operator = "CONTAINS"
	endsWith zuora.Operator = "EW"
	notIn    zuora.Operator = "NIN"
)

// Test is one condition of a filter or a scan.
type Test struct {
	// Field is the catalog's unless Custom is set. A custom field whose type is unknown has the kind JSON.
	Field    *catalog.Field
	Custom   bool
	Operator zuora.Operator
	// Values is empty where EQ and NE compare with null. For a list it is sorted, with no repeats.
	Values []string
}

// Impossible reports whether no row can pass.
func (t Test) Impossible() bool { return t.Operator == zuora.IN && len(t.Values) == 0 }

// Matches applies the test in the gateway.
func (t Test) Matches(cell *value.Cell) bool {
	switch {
	case len(t.Values) == 0 && (t.Operator == zuora.EQ || t.Operator == zuora.NE):
		return cell.Null() == (t.Operator == zuora.EQ)
	case cell.Null():
		return t.Operator == zuora.NE || t.Operator == notIn
	}
	kind, text := t.Field.Kind, cell.Text()
	if kind == catalog.JSON {
		kind, text = t.guessKind(text)
	}
	switch t.Operator {
	case zuora.SW:
		return strings.HasPrefix(strings.ToLower(text), strings.ToLower(t.Values[0]))
	case endsWith:
		return strings.HasSuffix(strings.ToLower(text), strings.ToLower(t.Values[0]))
	case contains:
		return strings.Contains(strings.ToLower(text), strings.ToLower(t.Values[0]))
	case zuora.LT:
		return value.Compare(kind, text, t.Values[0]) < 0
	case zuora.LE:
		return value.Compare(kind, text, t.Values[0]) <= 0
	case zuora.GT:
		return value.Compare(kind, text, t.Values[0]) > 0
	case zuora.GE:
		return value.Compare(kind, text, t.Values[0]) >= 0
	}
	return t.lists(kind, text) == (t.Operator == zuora.EQ || t.Operator == zuora.IN)
}

func (t Test) lists(kind catalog.Kind, text string) bool {
	if kind != t.Field.Kind && kind != catalog.Text {
		return slices.ContainsFunc(t.Values, func(other string) bool { return value.Compare(kind, text, other) == 0 })
	}
	if same, err := value.Parse(kind, text); err == nil {
		text = same
	}
	_, found := slices.BinarySearchFunc(t.Values, text, compareText)
	return found
}

// guessKind reads a JSON value as a number or an instant where it and all the test's values are one.
func (t Test) guessKind(json string) (catalog.Kind, string) {
	kind, quoted := catalog.Decimal, json[0] == '"'
	if quoted {
		cell := value.Read(catalog.Text, []byte(json), time.UTC)
		kind, json = catalog.DateTime, cell.Text()
	}
	plain, err := value.Parse(kind, json)
	if err != nil || t.Operator == zuora.SW || t.Operator == contains || t.Operator == endsWith ||
		slices.ContainsFunc(t.Values, func(text string) bool { _, err := value.Parse(kind, text); return err != nil }) {
		return catalog.Text, json
	}
	return kind, plain
}

func compareText(a, b string) int { return value.Compare(catalog.Text, a, b) }

// Conditions returns the tests as the object's source takes them.
func Conditions(o *catalog.Object, tests []Test) []zuora.Condition {
	conditions := make([]zuora.Condition, len(tests))
	for i, t := range tests {
		f := t.Field
		if !t.Custom {
			f = &o.Fields[f.Index] // a twin spells it in its own way
		}
		conditions[i] = zuora.Condition{
			Field: o.ParamOf(f), Operator: t.Operator, Values: t.Values,
			Bare: f.Kind == catalog.Int || f.Kind == catalog.Decimal || f.Kind == catalog.Boolean,
		}
	}
	return conditions
}

// WholeSeconds returns tests that mean the same of Zuora's times, which have no fractions, and that hold none. ZOQL takes none.
func WholeSeconds(tests []Test) []Test {
	hasFraction := func(text string) bool { return strings.Contains(text, ".") }
	var whole []Test
	for _, t := range tests {
		if t.Field.Kind == catalog.DateTime && slices.ContainsFunc(t.Values, hasFraction) {
			floor := []string{value.FormatInstant(value.Time(t.Values[0]).Truncate(time.Second))}
			switch t.Operator {
			case zuora.NE:
				continue
			case zuora.LT, zuora.LE:
				t.Operator, t.Values = zuora.LE, floor
			case zuora.GT, zuora.GE:
				t.Operator, t.Values = zuora.GT, floor
			default:
				t.Operator, t.Values = zuora.IN, slices.DeleteFunc(slices.Clone(t.Values), hasFraction)
			}
		}
		whole = append(whole, t)
	}
	return whole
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
