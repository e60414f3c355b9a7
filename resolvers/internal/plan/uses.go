package plan

import (
	"fmt"
	"slices"
	"strings"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/caveat"
	"zuora-graphql/zuora/catalog"
)

// This file puts each use of rows to package caveat. A total or a condition that leaves a caveat open
// is warned of whatever the data. A page or a single row is warned of once its rows are in hand.

// judgeList judges a connection's totals and its page. at is the connection's, and has its rows' reach.
func (p *planner) judgeList(at location, link *Link, arguments map[string]any, wants *Wants) (watches []Watch) {
	use := caveat.Use{
		Kind: caveat.Total, Object: link.Node.Object, Relation: link.Relation, Reach: at.reach,
		Arguments: scopeArguments(arguments), Conditions: link.List.Conditions.asked,
	}
	var warned []catalog.ScopeArgument
	judgeTotal := func(name string, keys caveat.Fields, sums []*catalog.Field) {
		use.Name, use.Shown, use.Sums = name, keys, sums
		for _, open := range use.Open(p.Policy) {
			if !slices.Contains(warned, open.Argument) {
				warned = append(warned, open.Argument)
				p.warn(at, "", open.Code, open.Message())
			}
		}
	}
	if wants.Count {
		judgeTotal("totalCount", nil, nil)
	}
	for _, a := range wants.Aggregates {
		judgeTotal(a.alias, groupKeys{a}, a.Sums)
		p.judgeSums(&use, a)
	}
	if !wants.Rows {
		return nil
	}
	use.Kind, use.Name, use.Shown, use.Sums = caveat.Page, "", shownFields{link.Node}, nil
	for _, open := range use.Open(p.Policy) {
		if !slices.Contains(warned, open.Argument) {
			p.foresee(at, open.Code, open.Message)
			watches = append(watches, p.watch(link.Node.Object, open))
		}
	}
	return watches
}

// judgeSums judges what an aggregate adds up, and whether its groups say in which currency or unit.
func (p *planner) judgeSums(use *caveat.Use, a *Aggregate) {
	at := location{path: a.Path, position: a.position}
	if unlike := use.Unlike(p.Policy); unlike != "" {
		p.warn(at, "", problem.UnlikeSum, unlike)
	}
	var unlabelled []string
	for _, d := range catalog.Dimensions {
		if a.Units[d] != nil && !slices.Contains(a.selected, d.Label()) && use.Splits(d, slices.Contains(a.selected, "keys")) {
			unlabelled = append(unlabelled, "`"+d.Label()+"`")
		}
	}
	if unlabelled != nil {
		p.warnUnlabelled(at, strings.Join(unlabelled, " and "))
	}
}

// judgeCurrency is judgeSums for money that nothing can narrow to one currency.
func (p *planner) judgeCurrency(a *Aggregate) {
	if a.Err == nil && a.Sums != nil && !slices.Contains(a.selected, catalog.Money.Label()) {
		p.warnUnlabelled(location{path: a.Path, position: a.position}, "`currency`")
	}
}

func (p *planner) warnUnlabelled(at location, labels string) {
	p.warn(at, "", problem.UnlabelledSum, fmt.Sprintf("These sums come in one group for each %[1]s, and nothing that is selected says which. Select %[1]s beside them.", labels))
}

// judgeRow judges the one row of a lookup, an entity or a to-one relation.
func (p *planner) judgeRow(at location, s *Selection, r *catalog.Relation) {
	use := caveat.Use{Kind: caveat.Row, Object: s.Object, Relation: r, Reach: at.reach, Shown: shownFields{s}, ReadsState: s.showsState}
	for _, open := range use.Open(p.Policy) {
		p.foresee(at, open.Code, open.Message)
		s.optional.add(s.Object.Field(s.Object.Latest))
		s.Notices = append(s.Notices, Notice{Path: at.path, Outdated: &open})
	}
}

// judgeCondition judges the conditions on a relation's rows. arguments are those beside some and none.
func (p *planner) judgeCondition(at location, in scanPlace, r *catalog.Relation, arguments map[string]any, passes *Predicate) {
	use := caveat.Use{Kind: caveat.ListCondition, Name: in.argument, Object: r.To, Relation: r, Reach: in.reach, Arguments: scopeArguments(arguments), Conditions: passes}
	if !r.Many {
		use.Kind, use.Arguments, use.ReadsState = caveat.RowCondition, nil, passes.testsState(r.To)
	}
	for _, open := range use.Open(p.Policy) {
		p.warn(at, in.argument, open.Code, open.Message())
	}
	p.judgeValues(at, in.argument, passes.all())
}

// testsState reports whether any condition is on something that changes from one version of the row to the next.
func (p *Predicate) testsState(o *catalog.Object) bool {
	onCopies := func(related Related) bool {
		r := related.Link.Relation
		return r.To.VersionOf != "" && r.Versions == catalog.OwnVersion
	}
	for part := range p.parts() {
		if slices.ContainsFunc(part.Conditions, func(c Condition) bool { return o.IsState(c.Field) }) || slices.ContainsFunc(part.Related, onCopies) {
			return true
		}
	}
	return false
}
