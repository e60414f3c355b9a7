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
	"zuora-graphql/resolvers/internal/stream/visible"
)

// warnings holds one warning of each code for each field of the query. They rest only on rows that the caller is shown.
type warnings struct {
	today string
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
			for _, mistake := range link.List.Mistakes {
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

// watch looks at a page for what would mislead the query's author.
func (w *warnings) watch(page *Connection, tester stream.Tester) {
	link, parent := page.edge.link, page.edge.node
	list := link.List
	if list.Mistakes != nil && list.WantsRows {
		w.noteRows(link, len(page.rows) > 0 || page.HasNext() || page.HasPrevious() || list.After != nil || list.Before != nil)
	}
	short := page.rest != nil && len(page.rows) < list.First
	if short && !list.WantsHasNext {
		w.add(link.Path, problem.ShortPage,
			"This list stopped early, when its share of the request's Zuora calls or time ran out, so rows may be missing. "+
				"Select `pageInfo { hasNextPage endCursor }` and page on with `after`, or narrow it with a `filter`.")
	}
	if list.Watch == 0 {
		return
	}
	watches := func(what plan.Watch) bool { return list.Watch&what != 0 }
	if watches(plan.MoreRows) && page.HasNext() && page.rest == nil {
		w.add(link.Path, problem.MoreRows,
			"This list has more rows than it shows. Give `first`, or select `pageInfo { hasNextPage endCursor }` and page on with `after`.")
	}
	if watches(plan.SupersededRows) && slices.ContainsFunc(page.rows, func(r stream.Row) bool { return r.Record().Superseded() }) {
		w.ofOldVersions(link.Path)
	}
	if watches(plan.AmendedParent) && parent.record().Amended() {
		w.add(link.Path, problem.OtherVersions,
			"This subscription has other versions, and this list holds only this version's rows. Give `allVersions: true` for them all, or `allVersions: false` if you mean this version.")
	}
	if watches(plan.RowsNotInForce) && !parent.superseded && w.anyNotInForce(page, tester) {
		w.add(link.Path, problem.NotInForce,
			"Some of these charges have ended or have not begun. For those in force, use the subscription's `currentCharges` or give `activeOn`. "+
				"To tell them apart, select `effectiveStartDate` and `effectiveEndDate`.")
	}
	if watches(plan.GuessedToday) {
		w.ofZone(link.Path)
	}
}

func (w *warnings) watchCount(page *Connection, sums stream.Sums) {
	link := page.edge.link
	if link.List.Mistakes != nil {
		w.noteRows(link, page.count > 0)
	}
	if sums.Superseded && link.List.Watch&plan.SupersededRows != 0 {
		w.ofOldVersions(link.Path)
	}
}

func (w *warnings) ofOldVersions(path string) {
	w.add(path, problem.OtherVersions,
		"This list holds old versions of subscriptions, so some appear more than once. Give `versions: LATEST` for one row each, or `versions: ALL` if you mean every version.")
}

func (w *warnings) anyNotInForce(page *Connection, tester stream.Tester) bool {
	o := page.edge.link.Node.Object
	rows := make([]visible.Row, len(page.rows))
	for i, r := range page.rows {
		rows[i] = r.Row
	}
	return slices.Contains(tester.Test(context.Background(), plan.InForce(o, o.InForce, w.today), rows), stream.Truth{})
}

// notice looks at a row's own values.
func (w *warnings) notice(node *Node) {
	record := node.record()
	for _, n := range node.selection.Notices {
		if n.Custom == nil && (n.Time == nil || record.Cell(n.Time).Local()) {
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

func (w *warnings) ofZone(path string) {
	w.add(path, problem.TimeZoneUnset,
		"This answer rests on the tenant's time zone, which the gateway has only guessed. Its operator should set ZUORA_TIMEZONE.")
}

func (w *warnings) ofKey(path string, key plan.Key) {
	if mistake := plan.KeyMistake(key.Node.Object, key.Field, key.Value); mistake != "" {
		w.add(path, problem.WrongKey, "%s", mistake)
	}
}
