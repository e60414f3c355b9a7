package load

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"sync"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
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
			for _, doubt := range link.List.Doubts {
				w.add(link.Path, doubt.Code, "%s", doubt.Message)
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
func (r *request) watch(page *Page) {
	link, parent := page.link, page.node
	list := link.List
	if list.Doubts != nil && list.WantsRows {
		r.warnings.noteRows(link, len(page.marks) > 0 || page.hasNext || page.hasPrevious || list.After != nil || list.Before != nil)
	}
	if list.Watch == 0 {
		return
	}
	watches := func(what plan.Watch) bool { return list.Watch&what != 0 }
	if watches(plan.MoreRows) && page.hasNext {
		r.warnings.add(link.Path, problem.MoreRows,
			"This list has more rows than it shows. Give `first`, or select `pageInfo { hasNextPage endCursor }` and page on with `after`.")
	}
	if watches(plan.SupersededRows) && anySuperseded(page.marks) {
		r.warnOfOldVersions(link.Path)
	}
	if watches(plan.AmendedParent) && parent.record.amended() {
		r.warnings.add(link.Path, problem.OtherVersions,
			"This subscription has other versions, and this list holds only this version's rows. Give `allVersions: true` for them all, or `allVersions: false` if you mean this version.")
	}
	if watches(plan.RowsNotInForce) && !parent.superseded && slices.ContainsFunc(page.marks, r.notInForce) {
		r.warnings.add(link.Path, problem.NotInForce,
			"Some of these charges have ended or have not begun. For those in force, use the subscription's `currentCharges` or give `activeOn`. "+
				"To tell them apart, select `effectiveStartDate` and `effectiveEndDate`.")
	}
	if watches(plan.GuessedToday) {
		r.warnOfZone(link.Path)
	}
}

func (r *request) watchCount(page *Page, superseded bool) {
	list := page.link.List
	if page.countErr != nil {
		return
	}
	if list.Doubts != nil {
		r.warnings.noteRows(page.link, page.count > 0)
	}
	if superseded && list.Watch&plan.SupersededRows != 0 {
		r.warnOfOldVersions(page.link.Path)
	}
}

func (r *request) warnOfOldVersions(path string) {
	r.warnings.add(path, problem.OtherVersions,
		"This list holds old versions of subscriptions, so some appear more than once. Give `versions: LATEST` for one row each, or `versions: ALL` if you mean every version.")
}

func (r *request) notInForce(m mark) bool {
	o := m.record.shape.Object
	if !m.record.has(o.Field(o.InForce.Start)) || !m.record.has(o.Field(o.InForce.End)) {
		return false
	}
	holds, err := m.record.holdsOn(o.InForce, r.today)
	return !holds && err == nil
}

// notice looks at a row's own values.
func (r *request) notice(node *Node) {
	record := node.record
	for _, n := range node.selection.Notices {
		if n.Custom == nil && (n.Time == nil || record.cell(n.Time).Local()) {
			r.warnOfZone(n.Path)
		}
		for _, name := range n.Custom {
			if slices.Contains(record.shape.Lacking, strings.ToLower(name)) {
				r.warnings.add(n.Path, problem.UnknownCustomField,
					"Zuora has no custom field %s on %s, so it is null. Check its spelling, or select `customFields` with no names to see those that have a value.",
					name, node.TypeName())
			}
		}
	}
}

func (r *request) warnOfZone(path string) {
	r.warnings.add(path, problem.TimeZoneUnset,
		"This answer rests on the tenant's time zone, which the gateway has only guessed. Its operator should set ZUORA_TIMEZONE.")
}

func (r *request) warnOfKey(path string, key plan.Key) {
	if doubt := plan.KeyDoubt(key.Node.Object, key.Field, key.Value); doubt != "" {
		r.warnings.add(path, problem.WrongKey, "%s", doubt)
	}
}
