package load

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"

	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/stream"
)

// warnings holds one warning of each code for each field of the query. They rest only on rows that the caller is shown.
type warnings struct {
	mu    sync.Mutex
	given map[warningName]string
	// found says, of each list with a key that looks wrong, whether any parent had rows in it.
	found map[*plan.Link]bool
}

type warningName struct {
	path string
	code problem.WarningCode
}

// add keeps the message that sorts first, so that no race chooses between two.
func (w *warnings) add(path string, code problem.WarningCode, message string) {
	name := warningName{path, code}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.given == nil {
		w.given = map[warningName]string{}
	}
	if known, ok := w.given[name]; !ok || message < known {
		w.given[name] = message
	}
}

func (w *warnings) has(path string, code problem.WarningCode) bool {
	w.mu.Lock()
	defer w.mu.Unlock()
	_, given := w.given[warningName{path, code}]
	return given
}

func (w *warnings) noteRows(link *plan.Link, found bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.found == nil {
		w.found = map[*plan.Link]bool{}
	}
	w.found[link] = w.found[link] || found
}

// list returns them with those that the plan gives whatever the data, in order of place and code.
func (w *warnings) list(planned []problem.Warning) []problem.Warning {
	for link, found := range w.found {
		if !found {
			w.add(link.Path, problem.WrongKey, nothingFound+link.List.Cautions.WrongKey)
		}
	}
	all := planned
	for name, message := range w.given {
		all = append(all, problem.Warning{Code: name.code, Message: message, Path: strings.Split(name.path, ".")})
	}
	byPlace := func(a, b problem.Warning) int {
		return cmp.Or(slices.Compare(a.Path, b.Path), cmp.Compare(a.Argument, b.Argument), cmp.Compare(a.Code, b.Code))
	}
	slices.SortStableFunc(all, byPlace)
	return slices.CompactFunc(all, func(a, b problem.Warning) bool { return byPlace(a, b) == 0 })
}

const nothingFound = "Nothing was found, and "

// ofPage looks at a page for what would mislead the query's author.
func (w *warnings) ofPage(ctx context.Context, c *Connection) {
	link, parent := c.edge.link, c.edge.node
	list := link.List
	if list.Cautions.WrongKey != "" && list.Wants.Rows {
		w.noteRows(link, len(c.rows) > 0 || c.HasNext() || c.HasPrevious() || list.Paging.After != nil || list.Paging.Before != nil)
	}
	if short := c.rest != nil && len(c.rows) < list.Paging.First; short && !list.Wants.HasNext {
		w.add(link.Path, problem.ShortPage,
			"This list stopped early, when its share of the request's Zuora calls or time ran out, so rows may be missing. "+plan.ShortPageCure)
	} else if list.Cautions.Unsized && c.HasNext() {
		w.ofMoreRows(link.Path)
	}
	if list.Cautions.GuessedToday {
		w.ofZone(link.Path)
	}
	for i := range list.Cautions.Watches {
		if watch := &list.Cautions.Watches[i]; !w.has(link.Path, watch.Code) && misleads(ctx, watch, parent, c.rows) {
			w.add(link.Path, watch.Code, watch.Message())
		}
	}
}

// misleads reports whether the page calls for the watch's warning, or the rows in hand cannot rule that out.
func misleads(ctx context.Context, watch *plan.Watch, parent *Node, rows []stream.Row) bool {
	switch {
	case watch.OfParent:
		return parent.record().Amended()
	case len(rows) == 0, watch.UnderLatest && parent.superseded:
		return false
	}
	return watch.Blind || slices.ContainsFunc(watch.Faults, func(fault *plan.Predicate) bool { return parent.tree.tester.MayHold(ctx, fault, rows) })
}

// ofWholeList looks at what a count or a sum took in.
func (w *warnings) ofWholeList(c *Connection) {
	if c.edge.link.List.Cautions.WrongKey != "" {
		w.noteRows(c.edge.link, c.whole.count > 0)
	}
}

// ofGroups looks at an aggregate's answer.
func (w *warnings) ofGroups(a *plan.Aggregate, groups []*stream.Group) {
	if a.GuessedZone {
		w.ofZone(a.Path)
	}
	for i, f := range a.Sums {
		if slices.ContainsFunc(groups, func(g *stream.Group) bool { return !g.Sums[i].Valued }) {
			w.add(a.Path, problem.NoValues, fmt.Sprintf("A sum of `%s` is 0 only because no row of its group has a value for it, so it may not mean zero.", f.Name))
		}
	}
}

// ofRow looks at a row's own values.
func (w *warnings) ofRow(node *Node) {
	record := node.record()
	for _, n := range node.selection.Notices {
		switch {
		case n.Outdated != nil && record.Superseded() && !w.has(n.Path, n.Outdated.Code):
			w.add(n.Path, n.Outdated.Code, n.Outdated.Message())
		case n.Outdated == nil && n.Custom == nil && (n.Time == nil || record.Cell(n.Time).Local()):
			w.ofZone(n.Path)
		}
		for _, name := range n.Custom {
			if slices.Contains(record.Shape().Lacking, strings.ToLower(name)) {
				w.add(n.Path, problem.UnknownCustomField, fmt.Sprintf(
					"Zuora has no custom field %s on %s, so it is null. Check its spelling, or select `customFields` with no names to see those that have a value.",
					name, node.TypeName()))
			}
		}
	}
}

func (w *warnings) ofPick(link *plan.Link) {
	if !link.Explained && !link.Pick.Shared {
		w.add(link.Path, problem.TieredPrice, plan.TieredPriceText)
	}
}

// ofPrice looks at whether a price is for one billing period, where nothing beside it says so.
func (w *warnings) ofPrice(link *plan.Link, charge *row.Record, price *value.Cell) {
	if link.Rate == nil {
		return
	}
	if converted, known := charge.PerPeriod(price.Number(), link.Rate); !known || !converted.Equal(price.Number()) {
		w.add(link.Path, problem.PricePeriod, plan.PricePeriodText)
	}
}

func (w *warnings) ofMoreRows(path string) {
	w.add(path, problem.MoreRows, "This list has more rows than it shows. "+plan.MoreRowsCure)
}

func (w *warnings) ofZone(path string) {
	w.add(path, problem.TimeZoneUnset, plan.GuessedZoneText)
}

func (w *warnings) ofKey(path string, key plan.Key) {
	if mistake := plan.KeyMistake(key.Node.Object, key.Field, key.Value); mistake != "" {
		w.add(path, problem.WrongKey, nothingFound+mistake)
	}
}
