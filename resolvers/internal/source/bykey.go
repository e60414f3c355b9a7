package source

import (
	"context"
	"errors"
	"net/url"
	"slices"
	"strings"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// maxKeyBytes leaves about half of a URL for fields[] and expand[].
const maxKeyBytes = 3900

// anyCalls is more than any call budget allows.
const anyCalls = 1 << 16

var errTooLong = errors.New("the list is too long to read whole")

// drain reads a list to its end in no set order, or fails with errTooLong after so many calls. done, if set, can end it sooner.
func (m *Moment) drain(ctx context.Context, q Query, want, calls int, done func([]*row.Record) bool) (records []*row.Record, err error) {
	if mayTakeSeveral := !q.keyed && calls > 1; mayTakeSeveral && q.Limits().InURL {
		q.Order, _ = plan.OrderForWhole(q.Need.Object)
	}
	reader := m.Open(q, cursor.Token{})
	for range calls {
		page, err := reader.Read(ctx, want)
		if err != nil {
			return nil, err
		}
		if records = append(records, page.Records...); page.Last() || done != nil && done(records) {
			return records, nil
		}
		if page.Total > calls*want {
			break
		}
	}
	return nil, errTooLong
}

// ByKey reads all of the query's rows whose field has one of the keys. It is for lists that their keys keep short.
func (m *Moment) ByKey(ctx context.Context, q Query, field *catalog.Field, keys []string) Keyed {
	q.Need = q.Need.With(field)
	unique := field == q.Need.Object.ID()
	q.keyed = q.keyed || unique
	groups := groupKeys(q, distinct(keys))
	results := make([]Found, len(groups))
	m.Parallel(ctx, len(groups), func(ctx context.Context, m *Moment, i int) {
		want := q.Limits().Rows
		if unique && q.Need.Inside == nil && q.Limits().InURL {
			want = len(groups[i])
		}
		results[i] = All(m.drain(ctx, q.Where(oneOf(field, groups[i])), want, anyCalls,
			func(records []*row.Record) bool { return unique && len(records) >= len(groups[i]) }))
	})

	found := make(Keyed, len(keys))
	for i, result := range results {
		records, err := result.Records()
		for _, record := range records {
			key := sameKey(groups[i][0])
			if len(groups[i]) > 1 {
				key = sameKey(record.Text(field))
			}
			if key == "" {
				err = problem.New(problem.UpstreamError,
					"Zuora sent a %s row without its %s, so it cannot be told where the row belongs.", q.Need.Object.Name, field.Name)
			}
			found[key] = All(append(found[key].records, record), nil)
		}
		for _, key := range groups[i] {
			found[sameKey(key)] = All(found[sameKey(key)].records, err)
		}
	}
	return found
}

// groupKeys gives each call its keys. One that cannot stand in a list goes alone.
func groupKeys(q Query, keys []string) (groups [][]string) {
	limits := q.Limits()
	if !limits.InURL {
		return schedule.Evenly(keys, limits.KeysPerCall)
	}
	var listed []string
	longest := 1
	for _, key := range keys {
		if zuora.FitsInList(key) {
			listed, longest = append(listed, key), max(longest, len(url.QueryEscape(key))+len(","))
		} else {
			groups = append(groups, []string{key})
		}
	}
	return append(groups, schedule.Evenly(listed, max(1, min(limits.KeysPerCall, keyRoom(q)/longest)))...)
}

// keyRoom returns how many bytes of a URL the query's conditions leave for keys.
func keyRoom(q Query) int {
	room := maxKeyBytes
	for _, c := range q.filter() {
		for _, text := range c.Values {
			room -= len(text) + len(",")
		}
	}
	return max(room, maxKeyBytes/4)
}

// sameKey is the form in which Zuora's filters compare keys.
func sameKey(key string) string { return strings.ToLower(key) }

// distinct returns the keys in their order, without the empty one and without those that Zuora would take for an earlier one.
func distinct(keys []string) []string {
	seen := make(map[string]bool, len(keys)+1)
	seen[""] = true
	return slices.DeleteFunc(slices.Clone(keys), func(key string) bool {
		repeated := seen[sameKey(key)]
		seen[sameKey(key)] = true
		return repeated
	})
}
