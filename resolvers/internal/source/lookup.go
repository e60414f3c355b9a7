package source

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"slices"
	"strings"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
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
	session *Session
	field   *catalog.Field
	query   Query
}

// readBatch is a dataloader's batch function.
func (k keyReader) readBatch(ctx context.Context, keys []string) []*Lookup {
	wanted := slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return key == "" || len(key) > maxKeyLength })
	groups := schedule.Evenly(wanted, 1)
	if k.field.Is(catalog.Filter) {
		groups = groupKeys(k.query, wanted)
	}
	results := make([]Found, len(groups))
	panicked := schedule.Try(func() {
		schedule.Parallel(ctx, len(groups), func(ctx context.Context, i int) {
			k.session.tenant.onBatch(k.query.Need.Object.Name, len(groups[i]))
			results[i] = All(k.read(ctx, groups[i]))
		})
	})

	found := make(map[string]*Lookup, len(wanted))
	for i, group := range groups {
		candidates := k.byKey(results[i].records)
		for _, key := range group {
			result := &Lookup{Data: k.best(candidates[sameKey(key)], key)}
			if result.Data == nil {
				_, err := results[i].Records()
				result.Error = cmp.Or(panicked, err)
			}
			found[key] = result
		}
	}
	rows := make([]*Lookup, len(keys))
	for i, key := range keys {
		rows[i] = cmp.Or(found[key], &noRow)
	}
	return rows
}

var noRow Lookup

// byKey files each row under its own key, since the by-key route takes an id for a number and a number for an id.
func (k keyReader) byKey(records []*row.Record) map[string][]*row.Record {
	groups := make(map[string][]*row.Record, len(records))
	for i, record := range records {
		if key := sameKey(record.Text(k.field)); groups[key] == nil {
			groups[key] = records[i : i+1 : i+1]
		} else {
			groups[key] = append(groups[key], record)
		}
	}
	return groups
}

// best chooses among rows whose keys differ at most in case: the exact spelling, and then the newest version.
func (k keyReader) best(candidates []*row.Record, key string) *row.Record {
	if len(candidates) == 0 {
		return nil
	}
	exact := func(r *row.Record) int {
		if r.Text(k.field) == key {
			return 1
		}
		return 0
	}
	return slices.MaxFunc(candidates, func(a, b *row.Record) int {
		return cmp.Or(exact(a)-exact(b), row.CompareVersions(a, b), strings.Compare(a.Text(k.field), b.Text(k.field)))
	})
}

// read returns the rows of one call's keys, with those that were found before an error.
func (k keyReader) read(ctx context.Context, keys []string) ([]*row.Record, error) {
	o := k.query.Need.Object
	listed := k.field.Is(catalog.Filter)
	versioned := o.Latest != "" && k.field.Name == o.Number
	var records []*row.Record
	switch {
	case !listed || len(keys) == 1 && k.fitsByKeyRoute(keys[0]):
		found, sure, err := k.get(ctx, keys[0], k.query)
		if found != nil || sure || err != nil {
			return found, err
		}
		if !listed {
			return k.confirmMiss(ctx, keys[0])
		}
	case versioned:
		flagged := k.query.And(onlyLatest(o))
		flagged.exact = true
		latest := AtOneMoment(k.session, func(m *Moment) Found {
			if m.session.tenant.refusals.holds(latestRefused(o)) {
				return Nothing
			}
			return k.list(ctx, m, flagged, keys, true)
		})
		if records = latest.records; latest.err != nil && !mayMend(latest.err) {
			return nil, latest.err
		}
		found := k.byKey(records)
		if keys = slices.DeleteFunc(slices.Clone(keys), func(key string) bool { return found[sameKey(key)] != nil }); len(keys) == 0 {
			return records, nil
		}
	}
	q := k.query
	if versioned {
		// Rows of single-version subscriptions have no flag to filter on.
		q.Need = q.Need.With(o.Field(o.Version))
	}
	rest := AtOneMoment(k.session, func(m *Moment) Found { return k.list(ctx, m, q, keys, !versioned) })
	return append(records, rest.records...), rest.err
}

// list reads the keys with a filter. If they are unique it stops once each has its row.
func (k keyReader) list(ctx context.Context, m *Moment, q Query, keys []string, unique bool) Found {
	want := len(keys)
	if !unique || q.Expand == ExpandFully {
		want = zuora.MaxPageSize
	}
	allFound := func(records []*row.Record) bool {
		found := k.byKey(records)
		return unique && !slices.ContainsFunc(keys, func(key string) bool {
			record := k.best(found[sameKey(key)], key)
			return record == nil || record.Text(k.field) != key
		})
	}
	records, err := m.drain(ctx, q.Where(oneOf(k.field, distinct(keys))), want, anyCalls, allFound)
	if inexpressible(err) {
		return Nothing // no row has a key that Zuora cannot be asked for
	}
	return All(records, err)
}

// fitsByKeyRoute reports whether the by-key route is likely to find the key. Unlike a filter it minds
// case and takes 32 hex digits for an id. It may also want a filter where the list does.
func (k keyReader) fitsByKeyRoute(key string) bool {
	o := k.query.Need.Object
	if o.Source != catalog.ObjectQuery || o.FilterRequired || !isPlainKey(key) {
		return false
	}
	// No filter can ask for the word null.
	return k.field == o.ID() || key == strings.ToUpper(key) && !isHexID(key) || !zuora.FitsInList(key)
}

// get uses the by-key route. Its 404 can also mean a feature that is off, an expansion
// that is refused or a key in another case, so sure says whether a miss can be believed.
func (k keyReader) get(ctx context.Context, key string, q Query) (found []*row.Record, sure bool, err error) {
	o := k.query.Need.Object
	q.Need.Rows = 1
	send := func(ctx context.Context, shape *plan.Shape, query *zuora.Query) (zuora.Page, error) {
		if q.Expand == ExpandFully {
			query.PageSize = zuora.MaxPageSize
		} else if shape.ExpandsLists() {
			query.PageSize = shape.KeyedPageSize(1)
		}
		one, err := k.session.tenant.client.Get(ctx, *query, key)
		if errors.Is(err, zuora.ErrNotFound) {
			sure = k.field == o.ID() && key == sameKey(key) && o.Feature == "" && len(shape.Children) == 0 && namedFields(shape, failureOf(err)) == nil
			return zuora.Page{}, nil
		}
		sure = k.field == o.ID()
		return zuora.Page{Rows: []zuora.Row{one}}, err
	}
	got := AtOneMoment(k.session, func(m *Moment) Found {
		page, err := m.callObjectQuery(ctx, q, send)
		return All(page.Records, err)
	})
	if inexpressible(got.err) {
		return nil, true, nil
	}
	if len(got.records) > 0 && sameKey(got.records[0].Text(k.field)) == sameKey(key) {
		found = got.records
	}
	return found, sure, got.err
}

// confirmMiss checks a 404 for a key that Zuora cannot filter on: by leaving out the expansions, and by listing one row.
func (k keyReader) confirmMiss(ctx context.Context, key string) ([]*row.Record, error) {
	bare := k.query
	bare.Expand = ExpandNone
	if len(attempt{tenant: k.session.tenant}.shape(k.query.Need).Children) > 0 {
		if found, sure, err := k.get(ctx, key, bare); found != nil || sure || err != nil {
			return found, err
		}
	}
	return nil, AtOneMoment(k.session, func(m *Moment) error {
		_, err := m.Open(bare, cursor.Token{}).Read(ctx, 1)
		return err
	})
}
