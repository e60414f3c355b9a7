package stream

import (
	"cmp"
	"context"
	"errors"
	"slices"
	"strings"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream/visible"
)

// Calls read the related rows that are not in hand.
type Calls interface {
	// Rows returns the record of each row's to-one link.
	Rows(ctx context.Context, link *plan.Link, from []visible.Row) []source.Found
	// Any tells whether each row's list has a row.
	Any(ctx context.Context, link *plan.Link, from []visible.Row) []Truth
	// All returns every row of each row's list.
	All(ctx context.Context, link *plan.Link, from []visible.Row) []Rows
	// StatusOn returns a subscription's status on the day, or "" if Zuora's history of it does not say.
	StatusOn(ctx context.Context, id, day string) (string, error)
}

// ErrNeedsCall says that the rows in hand do not tell.
var ErrNeedsCall = errors.New("undecided without a call")

// InHand returns a tester that makes no call, and answers ErrNeedsCall in its place.
func (t Tester) InHand() Tester {
	checker := *t.Checker
	checker.ByID = func(_ context.Context, _ plan.Need, ids []string) []source.Lookup {
		found := make([]source.Lookup, len(ids))
		for i := range found {
			found[i].Error = ErrNeedsCall
		}
		return found
	}
	t.Checker, t.Calls = &checker, nil
	return t
}

// Under returns the tester for lists under these parents, which the links that lead back to them need not read again.
func (t Tester) Under(parents ...visible.Row) Tester {
	t.parents = parents
	return t
}

func (t Tester) related(ctx context.Context, related plan.Related, rows []visible.Row) (truths []Truth) {
	if related.Link.List != nil {
		truths = t.hasAny(ctx, related.Link, rows)
	} else {
		for _, passing := range (Where{t.toOne(ctx, related.Link, rows), related.Where, t}).Next(ctx, 0).Lists {
			truths = append(truths, HasAny(passing))
		}
	}
	for i := 0; related.None && i < len(truths); i++ {
		truths[i] = truths[i].not()
	}
	return truths
}

// hasAny tells from each row's expansion whether its list has a row, and reads the lists of the rows where that does not tell.
func (t Tester) hasAny(ctx context.Context, link *plan.Link, rows []visible.Row) []Truth {
	truths := make([]Truth, len(rows))
	if link.List.Route.Empty {
		return truths
	}
	found, whole := slices.Repeat([]source.Found{source.Nothing}, len(rows)), make([]bool, len(rows))
	for i, r := range rows {
		if x, isWhole := r.Record().Holds(link); x != nil && !x.Unreadable {
			found[i], whole[i] = source.All(x.Records, nil), isWhole
		}
	}
	for i, inHand := range PostFilter(Check(ctx, t.Checker, found), link.List, t.Under(rows...)).Next(ctx, 0).Lists {
		if truths[i] = HasAny(inHand); truths[i].fails() && !whole[i] {
			truths[i].Err = ErrNeedsCall
		}
	}
	if t.Calls != nil {
		told := func(t Truth) bool { return !errors.Is(t.Err, ErrNeedsCall) }
		refine(truths, rows, told, func(_, read Truth) Truth { return read }, func(open []visible.Row) []Truth { return t.Calls.Any(ctx, link, open) })
	}
	return truths
}

// all returns every row of each parent's list.
func (t Tester) all(ctx context.Context, link *plan.Link, parents []visible.Row) []Rows {
	if t.Calls != nil {
		return t.Calls.All(ctx, link, parents)
	}
	found := make([]source.Found, len(parents))
	for i, parent := range parents {
		found[i] = source.Failed(ErrNeedsCall)
		if x, whole := parent.Record().Holds(link); whole && !x.Unreadable {
			found[i] = source.All(x.Records, nil)
		}
	}
	return Check(ctx, t.Checker, found)
}

// HasAny tells whether a list has a row, from the start of it.
func HasAny(rows Rows) Truth {
	if len(rows.Items) > 0 {
		return Truth{Holds: true}
	}
	return Truth{Err: rows.Why}
}

// toOne returns for each row a list of the row that the link leads to. It is empty where there is none that the caller may see.
func (t Tester) toOne(ctx context.Context, link *plan.Link, rows []visible.Row) InHand {
	key, parents := link.Relation.ForeignKey, t.parentsFor(link)
	found := make([]source.Found, len(rows))
	fromParent := map[int]visible.Row{}
	var indexes []int
	var unread []visible.Row
	for i, r := range rows {
		record := r.Record()
		switch x, _ := record.Holds(link); {
		case x != nil:
			found[i] = source.All(x.Records, Unreadable(link, x))
		case key != nil && record.Cell(key).Unreadable():
			found[i] = source.Failed(row.Unreadable(record.Object(), key))
		case key != nil && record.Text(key) == "":
			found[i] = source.Nothing
		case key != nil && parents[strings.ToLower(record.Text(key))] != visible.Row{}:
			found[i], fromParent[i] = source.Nothing, parents[strings.ToLower(record.Text(key))]
		default:
			found[i], indexes, unread = source.Failed(ErrNeedsCall), append(indexes, i), append(unread, r)
		}
	}
	if t.Calls != nil && unread != nil {
		for i, read := range t.Calls.Rows(ctx, link, unread) {
			found[indexes[i]] = read
		}
	}
	lists := Check(ctx, t.Checker, found)
	for i, parent := range fromParent {
		lists[i].Items = []Row{{Row: parent}}
	}
	return lists
}

func (t Tester) parentsFor(link *plan.Link) map[string]visible.Row {
	if !link.FromParent {
		return nil
	}
	byID := make(map[string]visible.Row, len(t.parents))
	for _, parent := range t.parents {
		if record := parent.Record(); record != nil && record.Object() == link.Relation.To && record.Shape().Covers(link.Node) {
			byID[strings.ToLower(record.ID())] = parent
		}
	}
	return byID
}

// Unreadable returns the error of an expansion that is not rows, or nil.
func Unreadable(link *plan.Link, x *row.Expansion) error {
	if r := link.Relation; x.Unreadable {
		return problem.New(problem.UpstreamError, "Zuora's value for %s.%s cannot be read.", r.From.Name, r.Name)
	}
	return nil
}

// Text is a row's value, or "" where it has none.
type Text struct {
	Value string
	Err   error
}

// Values returns each row's value.
func (t Tester) Values(ctx context.Context, v plan.Value, rows []visible.Row) []Text {
	texts := make([]Text, len(rows))
	for _, origin := range v {
		known := func(text Text) bool { return text != Text{} }
		refine(texts, rows, known, func(_, read Text) Text { return read }, func(open []visible.Row) []Text { return t.valuesFrom(ctx, origin, open) })
	}
	return texts
}

func (t Tester) valuesFrom(ctx context.Context, origin plan.Origin, rows []visible.Row) []Text {
	texts := make([]Text, len(rows))
	if origin.Link == nil {
		for i, r := range rows {
			cell, err := r.Record().Value(origin.Field)
			if texts[i].Err = err; err == nil {
				texts[i].Value = cell.Text()
			}
		}
		return texts
	}
	var lists []Rows
	if origin.Link.List != nil {
		lists = t.all(ctx, origin.Link, rows)
	} else {
		lists = t.toOne(ctx, origin.Link, rows)
	}
	var indexes []int
	var related []visible.Row
	for i, found := range lists {
		texts[i].Err = found.Why
		for _, r := range found.Items {
			indexes, related = append(indexes, i), append(related, r.Row)
		}
	}
	for i, text := range t.Values(ctx, origin.Of, related) {
		texts[indexes[i]] = cmp.Or(texts[indexes[i]], text)
	}
	return texts
}
