package plan

import (
	"slices"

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

// The texts of warnings that both the plan and the rows can call for.
const (
	MoreRowsCure    = "Give `first`, or select `pageInfo { hasNextPage endCursor }` and page on with `after`."
	ShortPageCure   = "Select `pageInfo { hasNextPage endCursor }` and page on with `after`, or narrow it with a `filter`."
	TieredPriceText = "This is null for a charge with several tiers, which is not free. Select `ratePlanChargeTiers` beside it for those."
	PricePeriodText = "A price can be for another span of time than the charge's billing period, such as a month of a quarter. Select `periodPrice` for one billing period, or `listPriceBase` for the span."
	GuessedZoneText = "This answer rests on the tenant's time zone, which the gateway has only guessed. Its operator should set ZUORA_TIMEZONE."
)

// mentionZone is for an answer that rests on the tenant's time zone whatever the data.
func (p *planner) mentionZone(at location, argument string) {
	if p.ZoneGuessed {
		p.mention(at, argument, problem.TimeZoneUnset, GuessedZoneText)
	}
}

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
		p.foreseeMoreRows(at)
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

func (p *planner) foreseeMoreRows(at location) {
	p.foresee(at, problem.MoreRows, func() string { return "This list can have more rows than it shows. " + MoreRowsCure })
}

// judgePicks finds the values that mislead for some rows, with nothing selected beside them to explain them.
func (p *planner) judgePicks(s *Selection) {
	for _, link := range s.Links {
		if link.Pick == nil || link.Err != nil {
			continue
		}
		at := location{path: link.Path, position: link.position}
		link.Explained = shownFields{s}.Has(caveat.Sign{Through: []*catalog.Relation{link.Relation}})
		if !link.Explained && !link.Pick.Shared && p.Policy.Member(s.Object, link.Relation.Name) == nil && p.View.Serves(link.Relation.To) {
			p.foresee(at, problem.TieredPrice, func() string { return TieredPriceText })
		}
		if link.Rate = p.unexplainedRate(s, link.Pick); link.Rate != nil {
			for _, name := range link.Rate.Fields() {
				s.optional.add(s.Object.Field(name))
			}
			p.foresee(at, problem.PricePeriod, func() string { return PricePeriodText })
		}
	}
}

// unexplainedRate returns the rate of a price beside which nothing is selected to say what span of time it is for, or nil.
func (p *planner) unexplainedRate(s *Selection, price *catalog.Pick) *catalog.Rate {
	o := s.Object
	i := slices.IndexFunc(o.Picks, func(other catalog.Pick) bool { return other.Of == price.Name })
	if i < 0 {
		return nil
	}
	converted := &o.Picks[i]
	explained := s.shown.has(o.Field(converted.Rate.Base).Index) || slices.ContainsFunc(s.Links, func(link *Link) bool { return link.Pick == converted })
	if explained || p.Policy.Member(o, converted.Name) != nil {
		return nil
	}
	return converted.Rate
}
