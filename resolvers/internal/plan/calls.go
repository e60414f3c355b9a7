package plan

import (
	"iter"
	"slices"

	"zuora-graphql/zuora/catalog"
)

// plannedCall is what the links that share a call have in common.
type plannedCall struct {
	// after is how many calls must end before this one starts.
	after  int
	object *catalog.Object
	key    *catalog.Field
	list   ListKey
}

// Calls returns how many Zuora calls the operation takes if every row exists, every list fits in a page
// and every expansion answers. It rests on the query alone, so it tells a customer nothing of any row.
func (o *Operation) Calls() int {
	calls := map[plannedCall]bool{}
	var visit func(s *Selection, after int, route *catalog.Object, path string)
	call := func(rows *Selection, c plannedCall) {
		c.object = rows.Object
		calls[c] = true
		visit(rows, c.after+1, rows.Object, "")
	}
	visit = func(s *Selection, after int, route *catalog.Object, path string) {
		for link := range s.reading() {
			switch inside := link.expansionPath(path); {
			case link.Err != nil, link.List != nil && link.List.Route.Empty, link.Service != nil, link.Bill != nil:
			case link.Keys != nil:
				// Entities are many, and those of one type have one selection.
				seen := map[*catalog.Field]bool{}
				for _, key := range link.Keys {
					if key.Err == nil && !seen[key.Field] {
						seen[key.Field] = true
						call(key.Node, plannedCall{after: after, key: key.Field})
					}
				}
			case inside != "" && (route.CanExpand(inside) || route.Source == catalog.Preview):
				visit(link.Node, after, route, inside)
			case link.List != nil:
				call(link.Node, plannedCall{after: after, list: link.Key()})
			default:
				call(link.Node, plannedCall{after: after, key: link.Node.Object.ID()})
			}
		}
	}
	visit(o.Root, 0, nil, "")
	return len(calls)
}

// reading yields the selection's links, with a history's lists in its place.
func (s *Selection) reading() iter.Seq[*Link] {
	return func(yield func(*Link) bool) {
		for _, link := range s.Links {
			if link.History == nil || link.Err != nil {
				if !yield(link) {
					return
				}
			} else if slices.ContainsFunc(link.History.Parts, func(part *HistoryPart) bool { return !yield(part.Link) }) {
				return
			}
		}
	}
}

// expansionPath returns the link's expand[] path below the given one, or "" if no expansion could answer it.
func (l *Link) expansionPath(above string) string {
	if !l.Expandable() {
		return ""
	}
	if first, second := l.Relation.Steps(); first != nil {
		return below(below(above, first), second)
	}
	return below(above, l.Relation)
}
