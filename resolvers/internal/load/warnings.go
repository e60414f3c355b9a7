package load

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/stream"
)

// warnings holds one warning of each code for each field of the query. They rest only on rows that the caller is shown.
type warnings struct {
	mu    sync.Mutex
	given map[warningName]string
	// found says, of each list with a value that looks mistaken, whether any parent had rows in it.
	found map[*plan.Link]bool
}

type warningName struct {
	path string
	code problem.WarningCode
}

// add keeps the message that sorts first, so that no race chooses between two.
func (w *warnings) add(path string, code problem.WarningCode, format string, args ...any) {
	name, message := warningName{path, code}, format
	if len(args) > 0 {
		message = fmt.Sprintf(format, args...)
	}
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.given == nil {
		w.given = map[warningName]string{}
	}
	if known, ok := w.given[name]; !ok || message < known {
		w.given[name] = message
	}
}

func (w *warnings) noteRows(link *plan.Link, found bool) {
	w.mu.Lock()
	defer w.mu.Unlock()
	if w.found == nil {
		w.found = map[*plan.Link]bool{}
	}
	w.found[link] = w.found[link] || found
}

func (w *warnings) list() (all []problem.Warning) {
	for link, found := range w.found {
		if !found {
			for _, mistake := range link.List.Cautions.Mistakes {
				w.add(link.Path, mistake.Code, "%s", mistake.Message)
			}
		}
	}
	for _, name := range slices.SortedFunc(maps.Keys(w.given), func(a, b warningName) int {
		return cmp.Or(cmp.Compare(a.path, b.path), cmp.Compare(a.code, b.code))
	}) {
		all = append(all, problem.Warning{Code: name.code, Message: w.given[name], Path: strings.Split(name.path, ".")})
	}
	return all
}

// ofPage looks at a page for what would mislead the query's author.
func (w *warnings) ofPage(ctx context.Context, c *Connection) {
	link, parent := c.edge.link, c.edge.node
	list := link.List
	if list.Cautions.Mistakes != nil && list.Wants.Rows {
		w.noteRows(link, len(c.rows) > 0 || c.HasNext() || c.HasPrevious() || list.Paging.After != nil || list.Paging.Before != nil)
	}
	if short := c.rest != nil && len(c.rows) < list.Paging.First; short && !list.Wants.HasNext {
		w.add(link.Path, problem.ShortPage,
			"This list stopped early, when its share of the request's Zuora calls or time ran out, so rows may be missing. "+
				"Select `pageInfo { hasNextPage endCursor }` and page on with `after`, or narrow it with a `filter`.")
	} else if list.Cautions.Unsized && c.HasNext() {
		w.add(link.Path, problem.MoreRows,
			"This list has more rows than it shows. Give `first`, or select `pageInfo { hasNextPage endCursor }` and page on with `after`.")
	}
	if list.Cautions.WarnOfAmended && parent.record().Amended() {
		w.add(link.Path, problem.OtherVersions,
			"This subscription has other versions, and this list holds only this version's rows. Give `allVersions: true` for them all, or `allVersions: false` if you mean this version.")
	}
	if list.Cautions.GuessedToday {
		w.ofZone(link.Path)
	}
	var lookout stream.Lookout
	lookout.See(ctx, parent.tree.tester, list.Cautions.Watches, c.rows)
	partial := len(c.rows) > 0 && (c.HasNext() || c.HasPrevious())
	w.ofWatches(c, func(watch *plan.Watch) bool { return lookout.Misled[watch.Message] || watch.Lineage != nil && partial })
}

// ofWholeList looks at what a count or a sum took in.
func (w *warnings) ofWholeList(c *Connection, lookout stream.Lookout) {
	if c.edge.link.List.Cautions.Mistakes != nil {
		w.noteRows(c.edge.link, c.whole.count > 0)
	}
	w.ofWatches(c, func(watch *plan.Watch) bool { return lookout.Misled[watch.Message] })
}

func (w *warnings) ofWatches(c *Connection, misled func(*plan.Watch) bool) {
	for _, watch := range c.edge.link.List.Cautions.Watches {
		if misled(watch) && (!watch.UnderLatest || !c.edge.node.superseded) {
			w.add(c.edge.link.Path, watch.Code, "%s", watch.Message)
		}
	}
}

// ofRow looks at a row's own values.
func (w *warnings) ofRow(node *Node) {
	record := node.record()
	for _, n := range node.selection.Notices {
		switch {
		case n.OldVersion && record.Superseded():
			w.add(n.Path, problem.OtherVersions,
				"This is an old version of the subscription, the one that the other row names, so its status, dates and revenue are not today's. "+
					"Select them under `latest`, or select `version` if you mean this one.")
		case !n.OldVersion && n.Custom == nil && (n.Time == nil || record.Cell(n.Time).Local()):
			w.ofZone(n.Path)
		}
		for _, name := range n.Custom {
			if slices.Contains(record.Shape().Lacking, strings.ToLower(name)) {
				w.add(n.Path, problem.UnknownCustomField,
					"Zuora has no custom field %s on %s, so it is null. Check its spelling, or select `customFields` with no names to see those that have a value.",
					name, node.TypeName())
			}
		}
	}
}

func (w *warnings) ofTiers(path string) {
	w.add(path, problem.TieredPrice, "This is null for a charge with several tiers, which is not free. Select `ratePlanChargeTiers` for those.")
}

func (w *warnings) ofZone(path string) {
	w.add(path, problem.TimeZoneUnset,
		"This answer rests on the tenant's time zone, which the gateway has only guessed. Its operator should set ZUORA_TIMEZONE.")
}

func (w *warnings) ofKey(path string, key plan.Key) {
	if mistake := plan.KeyMistake(key.Node.Object, key.Field, key.Value); mistake != "" {
		w.add(path, problem.WrongKey, "%s", mistake)
	}
}
