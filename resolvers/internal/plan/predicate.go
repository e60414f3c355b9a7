package plan

import (
	"cmp"
	"slices"
	"strconv"

	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Predicate is conditions that the gateway applies itself, of which all must hold. A nil one passes every row.
type Predicate struct {
	Conditions []Condition
	Related    []Related
	// One of Or must hold too, unless it is nil.
	Or []*Predicate
	// And is one more predicate.
	And *Predicate
}

// Related holds for a row whose link leads to at least one row.
type Related struct{ Link *Link }

// both returns a predicate that holds where the two do.
func both(a, b *Predicate) *Predicate {
	if a == nil || b == nil {
		return cmp.Or(a, b)
	}
	joined := *a
	joined.And = both(a.And, b)
	return &joined
}

// InForce holds for the object's rows in whose span the day lies. A row with no start has not begun.
func InForce(o *catalog.Object, span *catalog.Span, day string) *Predicate {
	if r := o.Relation(span.AnyOf); r != nil {
		list := &List{First: 1, WantsRows: true, Order: Order{Field: r.To.DefaultSort()}, Where: InForce(r.To, r.To.InForce, day)}
		link := &Link{Relation: r, Node: Select(r.To, 0), List: list}
		list.readInto(link.Node)
		return &Predicate{Related: []Related{{link}}}
	}
	start, end := o.Field(span.Start), o.Field(span.End)
	return &Predicate{
		Conditions: []Condition{{Field: start, Operator: zuora.LE, Values: []string{day}}},
		Or: []*Predicate{
			{Conditions: []Condition{{Field: end, Operator: zuora.EQ}}},
			{Conditions: []Condition{{Field: end, Operator: zuora.GT, Values: []string{day}}}},
		},
	}
}

// maxScanDepth keeps the work for each row in proportion to the query.
const maxScanDepth = 8

// maxScanConditions bounds the work for each row, which no other limit counts.
const maxScanConditions = 200

func (p *planner) scan(at location, o *catalog.Object, argument string, input map[string]any, depth int) (*Predicate, *problem.Error) {
	if len(input) == 0 {
		return nil, nil
	}
	if depth > maxScanDepth {
		return nil, p.reject(at, "scan has or nested more than %d deep", maxScanDepth)
	}
	conditions, failed := p.conditions(at, o, argument, input)
	scan := &Predicate{Conditions: conditions}
	if input["or"] != nil {
		scan.Or = []*Predicate{}
	}
	for _, item := range asList(input["or"]) {
		if p.addSteps(1); p.stopped != nil {
			return nil, p.stopped
		}
		choice, err := p.scan(at, o, argument+".or", asObject(item), depth+1)
		if writtenEmpty(asObject(item)) {
			choice = &Predicate{}
		}
		scan.Or, failed = append(scan.Or, choice), firstOf(failed, err)
	}
	if depth == 0 && len(scan.All()) > maxScanConditions {
		return nil, p.reject(at, "scan has more than %d conditions. Use in for a list of values", maxScanConditions)
	}
	return scan.orNil(), failed
}

func (s *Predicate) orNil() *Predicate {
	if len(s.Conditions) == 0 && s.Or == nil {
		return nil
	}
	return s
}

// pruned leaves out the choices that unset variables left empty, as those of a search form are. Where all are empty, so is the or.
func (s *Predicate) pruned() *Predicate {
	if s == nil || len(s.Or) == 0 {
		return s
	}
	kept := *s
	kept.Or = nil
	for _, choice := range s.Or {
		if choice = choice.pruned(); choice != nil {
			kept.Or = append(kept.Or, choice)
		}
	}
	return kept.orNil()
}

// All returns every condition, however deep.
func (s *Predicate) All() []Condition {
	if s == nil {
		return nil
	}
	conditions := slices.Clip(s.Conditions)
	for _, choice := range s.Or {
		conditions = append(conditions, choice.All()...)
	}
	return append(conditions, s.And.All()...)
}

func (s *Predicate) impossible() bool {
	return s != nil && (slices.ContainsFunc(s.Conditions, Condition.Impossible) || s.Or != nil && len(s.Or) == 0)
}

// describe adds the scan to the parts of a list's digest.
func (s *Predicate) describe(parts []string) []string {
	if s == nil {
		return describe(parts, nil)
	}
	if parts = describe(parts, s.Conditions); s.Or != nil {
		parts = append(parts, "or", strconv.Itoa(len(s.Or)))
	}
	for _, choice := range s.Or {
		parts = choice.describe(parts)
	}
	return parts
}

// divide gives Zuora each condition that it is known to apply as the gateway would, and keeps the rest.
func divide(link *Link, filter []Condition, scan *Predicate) (forZuora []Condition, forGateway *Predicate) {
	o := link.Node.Object
	if scan == nil && o != catalog.CustomObject && o.Source != catalog.ZOQL {
		return filter, nil
	}
	forGateway = &Predicate{}
	for _, c := range filter {
		if sourceLacks(o, c) {
			forGateway.Conditions = append(forGateway.Conditions, c)
		} else {
			forZuora = append(forZuora, c)
		}
	}
	if scan != nil {
		forGateway.Or = scan.Or
		filters := link.Relation == nil || !link.Relation.OnlyExpands()
		for _, c := range scan.Conditions {
			if filters && zuoraApplies(o, c) {
				forZuora = append(forZuora, c)
			} else {
				forGateway.Conditions = append(forGateway.Conditions, c)
			}
		}
	}
	return forZuora, forGateway.orNil()
}

// sourceLacks reports whether the object's source cannot be trusted with a filter's condition. Custom objects
// have no SW or NE, and whether they have IN is unknown. ZOQL minds the case of some text.
func sourceLacks(o *catalog.Object, c Condition) bool {
	if o == catalog.CustomObject {
		return c.Operator == zuora.SW || c.Operator == zuora.NE || len(c.Values) > 1
	}
	return o.Source == catalog.ZOQL && c.Field.Kind == catalog.Text && len(c.Values) > 0
}

// zuoraApplies leaves out NE, of which it is unknown what Zuora does with nulls, and what Zuora has no way to say.
func zuoraApplies(o *catalog.Object, c Condition) bool {
	if !c.Field.Is(catalog.Filter) || c.Operator == zuora.NE || c.Operator == zuora.SW && c.Values[0] == "" {
		return false
	}
	_, err := ForZuora(o, []Condition{c})[0].Filter()
	return err == nil
}
