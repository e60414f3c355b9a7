package plan

import (
	"fmt"
	"slices"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/caveat"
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
	reach          caveat.Reach
}

func (p *planner) scan(at location, o *catalog.Object, input map[string]any) (*Predicate, *problem.Error) {
	return (&scanReader{planner: p, at: at}).read(o, input, scanPlace{argument: "scan", reach: at.reach})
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
	if states := asObject(input[catalog.PaymentState]); states != nil {
		failed = firstOf(failed, p.inStates(scan, o, s.at, in.argument, states))
	}
	for _, name := range memberNames(input) {
		if r := o.Relation(name); r != nil && input[name] != nil {
			related, err := s.related(r, input[name], scanPlace{in.argument + "." + name, in.ors, in.relations + 1, in.reach.Along(r)})
			scan.Related, failed = append(scan.Related, related...), firstOf(failed, err)
		}
	}
	if s.conditions += len(scan.Conditions) + len(scan.And.all()) + len(scan.Related); s.conditions > maxScanConditions {
		return nil, p.reject(s.at, "scan has more than %d conditions. Use in for a list of values", maxScanConditions)
	}
	if input["or"] != nil && !isUnknown(input["or"]) {
		scan.Or = []*Predicate{}
	}
	for _, item := range asList(input["or"]) {
		if p.addSteps(1); p.stopped != nil {
			return nil, p.stopped
		}
		choice, err := s.read(o, asObject(item), scanPlace{in.argument + ".or", in.ors + 1, in.relations, in.reach})
		if writtenEmpty(asObject(item)) || isUnknown(item) {
			choice = &Predicate{}
		}
		scan.Or, failed = append(scan.Or, choice), firstOf(failed, err)
	}
	return scan.orNil(), failed
}

// related reads the conditions on one relation.
func (s *scanReader) related(r *catalog.Relation, input any, in scanPlace) (all []Related, failed *problem.Error) {
	p := s.planner
	if in.relations > maxRelatedDepth {
		return nil, p.reject(s.at, "%s nests conditions on related rows more than %d deep. Ask in two queries, or start from another object", in.argument, maxRelatedDepth)
	}
	failed = p.Policy.Member(r.From, r.Name)
	if !r.Many {
		related, err := s.oneRelated(r, input, nil, "", in)
		return related, firstOf(failed, err)
	}
	arguments := asObject(input)
	if err := s.checkQuantifiers(r, arguments, in); err != nil {
		return nil, err
	}
	for _, quantifier := range quantifiers {
		if inside, given := arguments[quantifier]; given {
			related, err := s.oneRelated(r, inside, arguments, quantifier, in)
			all, failed = append(all, related...), firstOf(failed, err)
		}
	}
	return all, failed
}

// quantifiers are in the order in which a cursor's digest has them.
var quantifiers = [...]string{"none", "some"}

// checkQuantifiers rejects conditions on a list that ask nothing of it, or that have an argument which its relation lacks.
func (s *scanReader) checkQuantifiers(r *catalog.Relation, arguments map[string]any, in scanPlace) *problem.Error {
	written := func(name string) bool {
		_, given := arguments[name]
		return given || isMarked(arguments, unsetMembers, name)
	}
	if arguments != nil && !slices.ContainsFunc(quantifiers[:], written) {
		return s.planner.reject(s.at, "%s needs some or none", in.argument)
	}
	for _, name := range catalog.ScopeArguments {
		if arguments[string(name)] != nil && !r.To.Takes(name, r) {
			return s.planner.reject(s.at, "%s cannot have %s, since %s.%s does not take it", in.argument, name, s.planner.View.TypeName(r.From.Name), r.Name)
		}
	}
	return nil
}

// oneRelated reads a to-one relation's scan, or a list's some or none with the arguments beside it.
// It gives no condition where unset variables leave the scan empty, while {} asks for any row.
func (s *scanReader) oneRelated(r *catalog.Relation, input any, arguments map[string]any, quantifier string, in scanPlace) ([]Related, *problem.Error) {
	p, inside := s.planner, in
	if quantifier != "" {
		inside.argument += "." + quantifier
	}
	given, err := s.read(r.To, asObject(input), inside)
	passes := given.pruned()
	anyRow := writtenEmpty(asObject(input)) || p.Unvalued && holdsUnknown(input)
	if err != nil || passes == nil && !anyRow {
		return nil, err
	}
	related := Related{Where: passes, None: quantifier == "none", given: given}
	scope := map[string]any{}
	for _, name := range catalog.ScopeArguments {
		if v := arguments[string(name)]; v != nil {
			scope[string(name)], related.scope = v, append(related.scope, string(name), fmt.Sprint(v))
		}
	}
	related.Link, err = p.relatedLink(s.at, r, scope, passes)
	if !related.None && err == nil {
		related.finds = p.finds(related.Link, passes)
	}
	p.judgeCondition(s.at, in, r, arguments, passes)
	return []Related{related}, err
}

// relatedLink leads to the relation's rows that are in the scope and pass, of those that the caller may see.
func (p *planner) relatedLink(at location, r *catalog.Relation, scope map[string]any, passes *Predicate) (*Link, *problem.Error) {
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
	link := p.list(at, listSpec{object: r.To, parent: joins, under: r, arguments: scope, paging: Paging{First: 1}, where: passes})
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
		forGateway.Or, forGateway.Related, forGateway.And = scan.Or, scan.Related, scan.And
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
