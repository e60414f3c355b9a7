package plan

import (
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/caveat"
	"zuora-graphql/zuora/catalog"
)

// Cautions are what a list's page is checked for once it is read.
type Cautions struct {
	Watches []Watch
	// WrongKey is a warning to give if nothing is found, or "".
	WrongKey string
	// Unsized says that nothing in the query would show more rows.
	Unsized bool
	// GuessedToday says that the rows rest on a time zone which nobody set.
	GuessedToday bool
}

// What to write where a reply warns of more rows, of a short page or of a tiered price. A review gives the same advice.
const (
	MoreRowsCure    = "Give `first`, or select `pageInfo { hasNextPage endCursor }` and page on with `after`."
	ShortPageCure   = "Select `pageInfo { hasNextPage endCursor }` and page on with `after`, or narrow it with a `filter`."
	TieredPriceText = "This is null for a charge with several tiers, which is not free. Select `ratePlanChargeTiers` beside it for those."
)

// cautions returns those of a connection whose selection has been planned. at has the reach of its rows.
func (p *planner) cautions(at location, link *Link, arguments map[string]any, wants *Wants, unsized bool) Cautions {
	list := link.List
	asked := list.Conditions.asked.all()
	p.judgeValues(at, "", asked)
	c := Cautions{
		Watches: p.judgeList(at, link, arguments, wants), WrongKey: wrongKey(link.Node.Object, asked),
		Unsized: unsized, GuessedToday: p.ZoneGuessed && link.Relation != nil && link.Relation.InForceToday,
	}
	if c.Unsized {
		p.foresee(at, problem.MoreRows, func() string { return "This list can have more rows than it shows. " + MoreRowsCure })
	}
	if wants.Rows && !wants.HasNext && list.Scans && list.Sparse() && !list.Paging.Backward {
		p.foresee(at, problem.ShortPage, func() string {
			return "This list is scanned for, so on a large tenant it can stop early with rows missing. " + ShortPageCure
		})
	}
	if c.WrongKey != "" {
		p.foresee(at, problem.WrongKey, func() string { return c.WrongKey })
	}
	return c
}

// judgePicks finds the values that are null for some rows, with nothing selected beside them to say why.
func (p *planner) judgePicks(s *Selection) {
	for _, link := range s.Links {
		if link.Pick == nil || link.Err != nil {
			continue
		}
		link.Explained = shownFields{s}.Has(caveat.Sign{Through: []*catalog.Relation{link.Relation}})
		if !link.Explained && !link.Pick.Shared && p.Policy.Member(s.Object, link.Relation.Name) == nil {
			p.foresee(location{path: link.Path, position: link.position}, problem.TieredPrice, func() string { return TieredPriceText })
		}
	}
}
