package load

import (
	"context"
	"errors"
	"net/url"
	"slices"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// maxKeyBytes leaves about half of a URL for fields[] and expand[].
const maxKeyBytes = 3900

// maxDrainCalls is more than any call budget allows.
const maxDrainCalls = 1 << 16

// errTooLong is drain's word for a list that does not end within its calls.
var errTooLong = errors.New("the list is too long to read whole")

// drain reads a list to its end in at most so many calls. done, if set, can end it sooner.
func (r *request) drain(ctx context.Context, l listing, want, calls int, done func([]*Record) bool) (records []*Record, err error) {
	rd := r.reader(l, "")
	for rd.portions < calls {
		got, err := rd.read(ctx, want)
		if err != nil {
			return nil, err
		}
		if got.restarted {
			records = nil
		}
		if records = append(records, got.records...); got.next == "" || done != nil && done(records) {
			return records, nil
		}
		if got.page.Total > calls*want {
			break
		}
	}
	return nil, errTooLong
}

// byKey holds rows, or why they could not be read, by the sameKey of a field.
type byKey map[string]keyRows

type keyRows struct {
	records []*Record
	err     error
}

func (m byKey) at(key string) keyRows { return m[sameKey(key)] }

// readByKey reads all of the listing's rows whose field has one of the keys. It is for lists that their keys keep short.
func (r *request) readByKey(ctx context.Context, l listing, field *catalog.Field, keys []string) byKey {
	l.need = l.need.With(field)
	unique := field == l.need.Object.ID()
	l.keyed = l.keyed || unique
	chunks := chunkKeys(l, distinct(keys))
	results := make([]keyRows, len(chunks))
	inParallel(len(chunks), func(i int) {
		want := zuora.MaxPageSize
		if l.need.Object.Source == catalog.ZOQL {
			want = zuora.MaxBatchSize
		} else if unique && l.need.Inside == nil {
			want = len(chunks[i])
		}
		results[i].records, results[i].err = r.drain(ctx, l.where(oneOf(field, chunks[i])), want, maxDrainCalls,
			func(records []*Record) bool { return unique && len(records) >= len(chunks[i]) })
	})

	found := make(byKey, len(keys))
	for i, result := range results {
		for _, record := range result.records {
			key := sameKey(chunks[i][0])
			if len(chunks[i]) > 1 {
				key = sameKey(record.text(field))
			}
			if key == "" {
				result.err = keyless(l.need.Object, field)
			}
			found[key] = keyRows{records: append(found[key].records, record)}
		}
		for _, key := range chunks[i] {
			if result.err != nil {
				found[sameKey(key)] = keyRows{err: result.err}
			}
		}
	}
	return found
}

// chunkKeys gives each call its keys. One that cannot stand in a list goes alone.
func chunkKeys(l listing, keys []string) (chunks [][]string) {
	if l.need.Object.Source == catalog.ZOQL {
		return evenly(keys, keysPerStatement)
	}
	var listed []string
	longest := 1
	for _, key := range keys {
		if zuora.FitsInList(key) {
			listed, longest = append(listed, key), max(longest, len(url.QueryEscape(key))+len(","))
		} else {
			chunks = append(chunks, []string{key})
		}
	}
	return append(chunks, evenly(listed, max(1, min(zuora.MaxIn, keyRoom(l.tests)/longest)))...)
}

// keyRoom returns how many bytes of a URL the tests leave for keys.
func keyRoom(tests []plan.Test) int {
	room := maxKeyBytes
	for _, t := range tests {
		for _, text := range t.Values {
			room -= len(text) + len(",")
		}
	}
	return max(room, maxKeyBytes/4)
}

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
