package plan

import (
	"slices"
	"strings"

	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// These keep the work for each row, which no other limit counts, in proportion to the query.
const (
	maxOrDepth, maxRelatedDepth = 8, 3
	maxScanConditions           = 200
)

// scanReader reads one list's scan.
type scanReader struct {
	planner    *planner
	at         location
	conditions int
}

// scanPlace is where in a scan its reader stands.
type scanPlace struct {
	argument       string
	ors, relations int
}

func (p *planner) scan(at location, o *catalog.Object, input map[string]any) (*Predicate, *problem.Error) {
	return (&scanReader{planner: p, at: at}).read(o, input, scanPlace{argument: "scan"})
}

func (s *scanReader) read(o *catalog.Object, input map[string]any, in scanPlace) (*Predicate, *problem.Error) {
	p := s.planner
	if len(input) == 0 {
		return nil, nil
	}
	if in.ors > maxOrDepth {
		return nil, p.reject(s.at, "scan has or nested more than %d deep", maxOrDepth)
	}
	conditions, failed := p.conditions(s.at, o, in.argument, input)
	scan := &Predicate{Conditions: conditions}
	for _, name := range memberNames(input) {
		if r := o.Relation(name); r != nil && input[name] != nil {
			related, err := s.related(r, asObject(input[name]), scanPlace{in.argument + "." + name, in.ors, in.relations + 1})
			scan.Related, failed = append(scan.Related, related...), firstOf(failed, err)
		}
	}
	if s.conditions += len(conditions) + len(scan.Related); s.conditions > maxScanConditions {
		return nil, p.reject(s.at, "scan has more than %d conditions. Use in for a list of values", maxScanConditions)
	}
	if input["or"] != nil {
		scan.Or = []*Predicate{}
	}
	for _, item := range asList(input["or"]) {
		if p.addSteps(1); p.stopped != nil {
			return nil, p.stopped
		}
		choice, err := s.read(o, asObject(item), scanPlace{in.argument + ".or", in.ors + 1, in.relations})
		if writtenEmpty(asObject(item)) {
			choice = &Predicate{}
		}
		scan.Or, failed = append(scan.Or, choice), firstOf(failed, err)
	}
	return scan.orNil(), failed
}

// related reads the conditions on one relation. One that unset variables leave empty is left out, where {} asks for any row.
func (s *scanReader) related(r *catalog.Relation, input map[string]any, in scanPlace) (all []Related, failed *problem.Error) {
	p := s.planner
	if in.relations > maxRelatedDepth {
		return nil, p.reject(s.at, "%s nests conditions on related rows more than %d deep. Ask in two queries, or start from another object", in.argument, maxRelatedDepth)
	}
	quantifiers := map[string]any{"": input}
	if r.Many {
		if quantifiers = input; writtenEmpty(input) {
			return nil, p.reject(s.at, "%s needs some or none", in.argument)
		}
	}
	for _, name := range memberNames(quantifiers) {
		inside := asObject(quantifiers[name])
		given, err := s.read(r.To, inside, scanPlace{strings.TrimSuffix(in.argument+"."+name, "."), in.ors, in.relations})
		failed = firstOf(failed, p.Policy.Member(r.From, r.Name), err)
		if failed != nil || given.pruned() == nil && !writtenEmpty(inside) {
			continue
		}
		related := Related{Where: given.pruned(), None: name == "none", given: given}
		related.Link, failed = p.relatedLink(s.at, r, related.Where)
		if r.Many {
			related.Where = related.Link.List.Conditions.Where
		}
		if !related.None {
			related.find = p.find(r, given.pruned())
		}
		all = append(all, related)
	}
	return all, failed
}

// relatedLink leads to the relation's rows that pass, of those that the caller may see.
func (p *planner) relatedLink(at location, r *catalog.Relation, passes *Predicate) (*Link, *problem.Error) {
	p.addRows(at.copies)
	p.addSteps(stepsPerSet)
	if !r.Many {
		owned, forbidden := p.Policy.Row(r.To)
		link := &Link{Relation: r, Node: p.selection(r.To, nil, owned)}
		link.Node.readPredicate(passes)
		return link, forbidden
	}
	// What the list joins on is read wherever the condition is.
	joins := Fields(r.From)
	link := p.list(at, listSpec{object: r.To, parent: joins, under: r, paging: Paging{First: 1}, where: passes})
	link.joins = joins
	link.read(Wants{}, joins)
	return link, link.Err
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
		forGateway.Or, forGateway.Related = scan.Or, scan.Related
		for _, c := range scan.Conditions {
			if link.filters() && zuoraApplies(o, c) {
				forZuora = append(forZuora, c)
			} else {
				forGateway.Conditions = append(forGateway.Conditions, c)
			}
		}
	}
	return forZuora, forGateway.orNil()
}

func (l *Link) filters() bool { return l.Relation == nil || !l.Relation.OnlyExpands() }

// appliedByZuora returns those of the conditions that the object's source applies as the gateway would.
func appliedByZuora(o *catalog.Object, conditions []Condition) []Condition {
	return slices.DeleteFunc(slices.Clone(conditions), func(c Condition) bool { return sourceLacks(o, c) || !zuoraApplies(o, c) })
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
