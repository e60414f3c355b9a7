package load

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// maxKeyLength is longer than any id or number in Zuora.
const maxKeyLength = 255

var (
	isPlainKey = regexp.MustCompile(`^[\w-]+$`).MatchString
	isHexID    = regexp.MustCompile(`^[0-9a-fA-F]{32}$`).MatchString
)

// keyReader finds rows by one field. A key gets the same row whichever route it takes, and whatever other keys it is read with.
type keyReader struct {
	*request
	field *catalog.Field
	listing
}

// readBatch is a dataloader's batch function.
func (k keyReader) readBatch(ctx context.Context, keys []string) []*keyResult {
	wanted := slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return key == "" || len(key) > maxKeyLength })
	chunks := evenly(wanted, 1)
	if k.field.Is(catalog.Filter) {
		chunks = chunkKeys(k.listing, wanted)
	}
	results := make([]keyRows, len(chunks))
	panicked := try(func() {
		inParallel(len(chunks), func(i int) {
			k.OnBatch(k.need.Object.Name, len(chunks[i]))
			results[i].records, results[i].err = k.read(ctx, chunks[i])
		})
	})

	found := make(map[string]*keyResult, len(wanted))
	for i, chunk := range chunks {
		candidates := k.group(results[i].records)
		for _, key := range chunk {
			result := &keyResult{Data: k.best(candidates[sameKey(key)], key)}
			if result.Data == nil {
				result.Error = cmp.Or(panicked, results[i].err)
			}
			found[key] = result
		}
	}
	rows := make([]*keyResult, len(keys))
	for i, key := range keys {
		rows[i] = cmp.Or(found[key], &noRow)
	}
	return rows
}

var noRow keyResult

// group files each row under its own key, since the by-key route takes an id for a number and a number for an id.
func (k keyReader) group(records []*Record) map[string][]*Record {
	groups := make(map[string][]*Record, len(records))
	for i, record := range records {
		if key := sameKey(record.text(k.field)); groups[key] == nil {
			groups[key] = records[i : i+1 : i+1]
		} else {
			groups[key] = append(groups[key], record)
		}
	}
	return groups
}

// best chooses among rows whose keys differ at most in case: the exact spelling, and then the newest version.
func (k keyReader) best(candidates []*Record, key string) *Record {
	if len(candidates) == 0 {
		return nil
	}
	exact := func(r *Record) int {
		if r.text(k.field) == key {
			return 1
		}
		return 0
	}
	return slices.MaxFunc(candidates, func(a, b *Record) int {
		return cmp.Or(exact(a)-exact(b), compareVersions(a, b), strings.Compare(a.text(k.field), b.text(k.field)))
	})
}

// read returns the rows of one call's keys, with those that were found before an error.
func (k keyReader) read(ctx context.Context, keys []string) ([]*Record, error) {
	o := k.need.Object
	listed := k.field.Is(catalog.Filter)
	versioned := o.Latest != "" && k.field.Name == o.Number
	var records []*Record
	switch {
	case !listed || len(keys) == 1 && k.fitsByKeyRoute(keys[0]):
		found, sure, err := k.get(ctx, keys[0], k.listing)
		if found != nil || sure || err != nil {
			return found, err
		}
		if !listed {
			return k.confirmMiss(k.aside(ctx), keys[0])
		}
		ctx = k.aside(ctx)
	case versioned && !k.refusals.holds(latestRefused(o)):
		flagged := k.listing
		flagged.tests, flagged.exact = []plan.Test{onlyLatest(o)}, true
		var err error
		if records, err = k.list(ctx, flagged, keys, true); err != nil && !mayMend(err) {
			return nil, err
		}
		found := k.group(records)
		if keys = slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return found[sameKey(key)] != nil }); len(keys) == 0 {
			return records, nil
		}
		ctx = k.aside(ctx)
	}
	l := k.listing
	if versioned {
		// Rows of single-version subscriptions have no flag to filter on.
		l.need = l.need.With(o.Field(o.Version))
	}
	rest, err := k.list(ctx, l, keys, !versioned)
	return append(records, rest...), err
}

// list reads the keys with a filter. If they are unique it stops once each has its row.
func (k keyReader) list(ctx context.Context, l listing, keys []string, unique bool) ([]*Record, error) {
	want := len(keys)
	if !unique || l.expansions == expandFully {
		want = zuora.MaxPageSize
	}
	records, err := k.drain(ctx, l.where(oneOf(k.field, distinct(keys))), want, maxDrainCalls, func(records []*Record) bool {
		found := k.group(records)
		return unique && !slices.ContainsFunc(keys, func(key string) bool {
			record := k.best(found[sameKey(key)], key)
			return record == nil || record.text(k.field) != key
		})
	})
	if errors.Is(err, zuora.ErrInexpressible) {
		return nil, nil // no row has a key that Zuora cannot be asked for
	}
	return records, err
}

// fitsByKeyRoute reports whether the by-key route is likely to find the key. Unlike a filter it minds
// case and takes 32 hex digits for an id. It may also want a filter where the list does.
func (k keyReader) fitsByKeyRoute(key string) bool {
	o := k.need.Object
	if o.Source != catalog.ObjectQuery || o.FilterRequired || !isPlainKey(key) {
		return false
	}
	// No filter can ask for the word null.
	return k.field == o.ID() || key == strings.ToUpper(key) && !isHexID(key) || !zuora.FitsInList(key)
}

// get uses the by-key route. Its 404 can also mean a feature that is off, an expansion
// that is refused or a key in another case, so sure says whether a miss can be believed.
func (k keyReader) get(ctx context.Context, key string, l listing) (found []*Record, sure bool, err error) {
	o := k.need.Object
	l.need.Rows = 1
	got, err := k.objectQuery(ctx, l, func(ctx context.Context, shape *plan.Shape, query *zuora.Query) (zuora.Page, error) {
		if l.expansions == expandFully {
			query.PageSize = zuora.MaxPageSize
		} else if shape.ExpandsLists() {
			query.PageSize = shape.KeyedPageSize(1)
		}
		row, err := k.client.Get(ctx, *query, key)
		if failure, _ := errors.AsType[*zuora.Error](err); errors.Is(err, zuora.ErrNotFound) {
			sure = k.field == o.ID() && key == sameKey(key) && o.Feature == "" && len(shape.Children) == 0 && namedFields(shape, failure) == nil
			return zuora.Page{}, nil
		}
		sure = k.field == o.ID()
		return zuora.Page{Rows: []zuora.Row{row}}, err
	})
	if errors.Is(err, zuora.ErrInexpressible) {
		return nil, true, nil
	}
	if len(got.records) > 0 && sameKey(got.records[0].text(k.field)) == sameKey(key) {
		found = got.records
	}
	return found, sure, err
}

// confirmMiss checks a 404 for a key that Zuora cannot filter on: by leaving out the expansions, and by listing one row.
func (k keyReader) confirmMiss(ctx context.Context, key string) ([]*Record, error) {
	bare := k.listing
	if bare.expansions = expandNone; len((&form{request: k.request}).shape(k.need).Children) > 0 {
		if found, sure, err := k.get(ctx, key, bare); found != nil || sure || err != nil {
			return found, err
		}
	}
	_, err := k.listSource(bare)(ctx, "", 1)
	return nil, err
}
