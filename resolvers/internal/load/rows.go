package load

import (
	"context"
	"errors"
	"net/url"
	"strings"
	"time"

	"github.com/graph-gophers/dataloader/v7"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const (
	// maxKeyLength is longer than any id or number in Zuora.
	maxKeyLength = 255
	// maxKeyBytes leaves about half of a URL for fields[] and expand[].
	maxKeyBytes = 3900
)

// keyKind is what keys must have in common to share a call. A wave has one batch of each kind.
type keyKind struct {
	field *catalog.Field
	// lists keeps a row from bringing lists that only another key asked for.
	lists string
	// reload asks for expanded lists as long as Zuora allows.
	reload bool
}

type keyedRead struct {
	keyKind
	need plan.Need
}

// rowKey is a dataloader's key: a row, and all that is read of it.
type rowKey struct {
	kind      keyKind
	selection string
	key       string
}

type rowCache = dataloader.Cache[rowKey, *Record]

func newRowCache() rowCache { return dataloader.NewCache[rowKey, *Record]() }

// rowsByKey returns each key's row, or nil where there is none. Owners are not checked.
func (r *request) rowsByKey(ctx context.Context, cache rowCache, read keyedRead, keys []string) []dataloader.Result[*Record] {
	read.need.Extra = []*catalog.Field{read.field}
	selection := r.shape(read.need, nil).String()
	thunks := map[string]dataloader.Thunk[*Record]{}
	var wanted []string
	for _, key := range keys {
		if _, seen := thunks[sameKey(key)]; seen || key == "" || len(key) > maxKeyLength {
			continue
		}
		thunk, cached := cache.Get(ctx, rowKey{read.keyKind, selection, sameKey(key)})
		if thunks[sameKey(key)] = thunk; !cached {
			wanted = append(wanted, key)
		}
	}

	for _, chunk := range chunkKeys(read, wanted) {
		r.OnBatch(read.need.Object.Name, len(chunk))
		// The capacity dispatches the batch with its last key, so the timer never does.
		loader := dataloader.NewBatchedLoader(r.batchFunc(read, chunk),
			dataloader.WithCache(cache),
			dataloader.WithBatchCapacity[rowKey, *Record](len(chunk)),
			dataloader.WithInputCapacity[rowKey, *Record](len(chunk)),
			dataloader.WithWait[rowKey, *Record](time.Minute))
		for _, key := range chunk {
			thunks[sameKey(key)] = loader.Load(ctx, rowKey{read.keyKind, selection, sameKey(key)})
		}
	}

	rows := make([]dataloader.Result[*Record], len(keys))
	for i, key := range keys {
		if thunk := thunks[sameKey(key)]; thunk != nil {
			rows[i].Data, rows[i].Error = thunk()
		}
	}
	return rows
}

// chunkKeys gives each call its keys.
func chunkKeys(read keyedRead, keys []string) [][]string {
	var chunks [][]string
	var listed []string
	longest := 1
	for _, key := range keys {
		if read.field.Is(catalog.Filter) && zuora.FitsInList(key) {
			listed, longest = append(listed, key), max(longest, len(url.QueryEscape(key+",")))
		} else {
			chunks = append(chunks, []string{key})
		}
	}
	return append(chunks, evenly(listed, min(zuora.MaxIn, maxKeyBytes/longest))...)
}

func (r *request) batchFunc(read keyedRead, chunk []string) dataloader.BatchFunc[rowKey, *Record] {
	return func(ctx context.Context, keys []rowKey) []*dataloader.Result[*Record] {
		found, err := r.readKeys(ctx, read, chunk)
		results := make([]*dataloader.Result[*Record], len(keys))
		for i, key := range keys {
			if record := found[key.key]; record != nil {
				results[i] = &dataloader.Result[*Record]{Data: record}
			} else {
				results[i] = &dataloader.Result[*Record]{Error: err}
			}
		}
		return results
	}
}

// readKeys files each row under its own key, since the by-key route takes an id for a number and a number for an id.
func (r *request) readKeys(ctx context.Context, read keyedRead, keys []string) (found map[string]*Record, err error) {
	defer capturePanic(&err)
	o := read.need.Object
	pageSize := func(shape *plan.Shape) int {
		if read.reload {
			return zuora.MaxPageSize
		}
		return shape.KeyedPageSize(len(keys))
	}
	tests := []plan.Test{{Field: read.field, Operator: zuora.IN, Values: keys}}
	if o.Latest != "" && read.field.Name == o.Number {
		tests = append(tests, plan.Test{Field: o.Field(o.Latest), Operator: zuora.EQ, Values: []string{"true"}})
	}

	var from source
	switch {
	case o.Source == catalog.ZOQL:
		from = r.zoqlSource(read.need, tests)
	case len(keys) == 1 && (!read.field.Is(catalog.Filter) || fitsByKeyRoute(o, keys[0])):
		from = r.byKeySource(read.need, keys[0], pageSize)
	default:
		from = r.listSource(read.need, tests, plan.Order{}, func(shape *plan.Shape, _ int) int { return pageSize(shape) })
	}

	found = make(map[string]*Record, len(keys))
	for token := ""; ; {
		got, err := from(ctx, token, len(keys))
		if errors.Is(err, zuora.ErrInexpressible) {
			return nil, nil // no row has a key that Zuora cannot be asked for
		}
		for _, record := range got.records {
			found[sameKey(record.text(read.field))] = record
		}
		if token = got.next; err != nil || token == "" || len(found) >= len(keys) {
			return found, err
		}
	}
}

// fitsByKeyRoute reports whether the by-key route is sure to mean the key, and its 404 a missing row.
// It may want a filter where the list does, and may answer 404 for a feature that is off.
func fitsByKeyRoute(o *catalog.Object, key string) bool {
	return !o.FilterRequired && o.Feature == "" && !strings.ContainsFunc(key, func(r rune) bool {
		return r != '-' && r != '_' && (r < '0' || r > '9') && (r < 'a' || r > 'z') && (r < 'A' || r > 'Z')
	})
}
