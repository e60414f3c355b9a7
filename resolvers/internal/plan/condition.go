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
	search   zuora.Operator = "SEARCH"
)

// Condition is one condition of a filter or a scan.
type Condition struct {
	// A custom field whose type is unknown has the kind JSON.
	Field    *catalog.Field
	Operator zuora.Operator
	// Values is empty where EQ and NE compare with null. For a list it is sorted, with no repeats.
	Values []string

	// operands are Values, prepared once.
	operands []operands
	// unknown is set where Values only stand in for a variable's.
	unknown unknown
	// implied conditions stand for one of the caller's, so their values are not the caller's own.
	implied bool
}

// Impossible reports whether no row can pass.
func (c Condition) Impossible() bool { return c.Operator == zuora.IN && len(c.Values) == 0 }

// Equal reports whether the two are the same condition.
func (c Condition) Equal(other Condition) bool {
	return c.Field == other.Field && c.Operator == other.Operator && slices.Equal(c.Values, other.Values)
}

// RuledOutBy reports whether the condition asks for certain texts, and the other lets none of them pass.
func (c Condition) RuledOutBy(other Condition) bool {
	asks := c.Field == other.Field && c.Field.Kind == catalog.Text && len(c.Values) > 0 && (c.Operator == zuora.EQ || c.Operator == zuora.IN)
	return asks && !other.OrdersText() && !slices.ContainsFunc(c.Values, func(text string) bool { return other.Matches(value.FromText(text)) })
}

// ZuoraHas reports whether the operator is one of Zuora's.
func (c Condition) ZuoraHas() bool {
	return c.Operator != contains && c.Operator != endsWith && c.Operator != notIn && c.Operator != search
}

// OrdersText reports whether the outcome rests on a collation, of which Zuora's is unknown.
func (c Condition) OrdersText() bool {
	return !c.Field.Kind.Ordered() && slices.Contains([]zuora.Operator{zuora.LT, zuora.LE, zuora.GT, zuora.GE}, c.Operator)
}

// Excluded returns, for a condition that only leaves out some values, the one that keeps just those.
func (c Condition) Excluded() (Condition, bool) {
	return Condition{Field: c.Field, Operator: zuora.IN, Values: c.Values}, c.Operator == notIn || c.Operator == zuora.NE && len(c.Values) > 0
}

func compareText(a, b string) int { return value.Compare(catalog.Text, a, b) }

// ForZuora returns the conditions as the object's source takes them.
func ForZuora(o *catalog.Object, conditions []Condition) []zuora.Condition {
	written := make([]zuora.Condition, len(conditions))
	for i, c := range conditions {
		f := c.Field
		if !f.Custom() {
			f = &o.Fields[f.Index] // a twin spells it in its own way
		}
		written[i] = zuora.Condition{
			Field: o.ParamOf(f), Operator: c.Operator, Values: c.Values,
			Bare: f.Kind == catalog.Int || f.Kind == catalog.Decimal || f.Kind == catalog.Boolean,
		}
	}
	return written
}

// WholeSeconds returns conditions that mean the same of Zuora's times, which have no fractions, and that hold none. ZOQL takes none.
func WholeSeconds(conditions []Condition) []Condition {
	hasFraction := func(text string) bool { return strings.Contains(text, ".") }
	var whole []Condition
	for _, c := range conditions {
		if c.Field.Kind == catalog.DateTime && slices.ContainsFunc(c.Values, hasFraction) {
			floor := []string{value.FormatInstant(value.Time(c.Values[0]).Truncate(time.Second))}
			switch c.operands = nil; c.Operator {
			case zuora.NE:
				continue
			case zuora.LT, zuora.LE:
				c.Operator, c.Values = zuora.LE, floor
			case zuora.GT, zuora.GE:
				c.Operator, c.Values = zuora.GT, floor
			default:
				c.Operator, c.Values = zuora.IN, slices.DeleteFunc(slices.Clone(c.Values), hasFraction)
			}
		}
		whole = append(whole, c)
	}
	return whole
}

// expressible returns why Zuora has no way to say the conditions, or nil.
func (p *planner) expressible(o *catalog.Object, conditions []Condition) error {
	written := ForZuora(o, conditions)
	var err error
	if o.Source == catalog.ZOQL {
		var statements []zuora.Statement
		statements, err = zuora.Statements(o.Path, []string{"Id"}, written)
		for _, statement := range statements {
			p.addSteps(len(statement.Text) / bytesPerStep)
		}
	} else {
		for i := 0; i < len(written) && err == nil; i++ {
			_, err = written[i].Filter()
		}
	}
	if refusal, ok := errors.AsType[*zuora.Error](err); ok {
		return errors.New(refusal.Summary)
	}
	return err
}
