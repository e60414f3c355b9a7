package plan

import (
	"slices"
	"strings"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Expandable reports whether an expansion could answer the link. Expanded lists cannot be filtered or resumed.
func (l *Link) Expandable() bool {
	r, list := l.Relation, l.List
	switch {
	case l.Err != nil, r == nil, l.unexpanded:
		return false
	case list == nil:
		return true
	case list.Route.Empty, list.Route.Indirect, list.Scope.Versions == catalog.AllVersions:
		return false
	}
	return list.Route.InsideParent || len(list.Conditions.Filter) == 0 && list.Conditions.Ownerless == nil && list.Order.Known() && (list.Order.Own || list.Paging.After == nil && list.Paging.Before == nil)
}

// firstStep returns the relation that is expanded for the link, and what is wanted of its rows.
func (l *Link) firstStep() (*catalog.Relation, *Selection) {
	if first, _ := l.Relation.Steps(); first != nil {
		return first, l.via
	}
	return l.Relation, l.Node
}

// mostWasted is how many expanded rows are worth the chance to spare a call.
const mostWasted = 300

// unlikely reports whether expanding the link under so many rows would probably only waste bytes.
func (l *Link) unlikely(rows int) bool {
	list := l.List
	if list == nil || !l.Relation.Grows {
		return false
	}
	needsWhole := !list.Order.NewestFirst() || list.Paging.Backward || list.Conditions.Scan != nil || !list.Wants.Rows
	return needsWhole && rows > 1 && rows*max(rows, l.rowsToProve()) > mostWasted
}

// rowsToProve is how long an expanded list must be allowed to grow to answer the link.
func (l *Link) rowsToProve() int {
	list := l.List
	if list.Paging.After != nil || list.Paging.Before != nil || list.Paging.Backward || list.Order.Own || list.Sparse() || list.Scope.Latest || !list.Wants.Rows || list.Wants.Aggregates != nil {
		return zuora.MaxPageSize
	}
	rows := list.Paging.First
	if list.Conditions.Where != nil {
		rows += catalog.DefaultFirst // room for the few that it drops
	}
	if l.via != nil || l.Pick != nil {
		rows = max(rows, catalog.DefaultFirst)
	}
	return min(rows+1, zuora.MaxPageSize)
}

// Lists names the lists that a call for the selection would expand.
func (s *Selection) Lists() string {
	s.listsOnce.Do(func() {
		paths := s.listPaths(s.Object, "")
		slices.Sort(paths)
		s.lists = strings.Join(slices.Compact(paths), ",")
	})
	return s.lists
}

func (s *Selection) listPaths(route *catalog.Object, above string) (paths []string) {
	s.eachLink(func(link *Link) {
		if !link.Expandable() || link.optional {
			return
		}
		r, rows := link.firstStep()
		if path := below(above, r); route.CanExpand(path) {
			if link.List != nil {
				paths = append(paths, path)
			}
			paths = append(paths, rows.listPaths(route, path)...)
		}
	})
	return paths
}
