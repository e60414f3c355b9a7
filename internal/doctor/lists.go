package doctor

import (
	"cmp"
	"context"
	"slices"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const (
	checkIn         = "IN on foreign keys"
	checkDescending = "Ties, descending"
	checkAscending  = "Ties, ascending"
)

// lists probes what the planner assumes of filters, sorts and expansions.
func (d *doctor) lists(ctx context.Context) []finding {
	relations := d.twoWayRelations()
	f, err := d.largestFamily(ctx, relations)
	if err != nil {
		return []finding{callFailed("Sampling rows to probe", err)}
	}
	findings := []finding{d.foreignKeys(ctx, f), d.ties(ctx, f, checkDescending, "DESC", -1), d.ties(ctx, f, checkAscending, "ASC", 1)}
	return append(append(findings, d.expansions(ctx, f)...), d.deepExpansion(ctx, relations))
}

// foreignKeys asks for the children of the two smallest parents, as a loader would.
func (d *doctor) foreignKeys(ctx context.Context, f *family) finding {
	if len(f.parents) < 2 {
		return cannotTell(checkIn, "it takes two rows that have related rows")
	}
	const advice = "Relations that are loaded in batches cannot be trusted on this tenant. " + reportIt
	parents := f.parents[len(f.parents)-2:]
	got, err := d.list(ctx, f.relation.To, zuora.Query{Fields: []string{"id", f.key()}, Filter: where(f.key(), parents...), Sort: newestFirst, PageSize: zuora.MaxPageSize})
	if isRefusal(err) {
		return failedWith(checkIn, err, advice)
	} else if err != nil {
		return callFailed(checkIn, err)
	}
	wanted := func(child row) bool { return slices.Contains(parents, child.text(f.key())) }
	if slices.ContainsFunc(got.rows, func(child row) bool { return !wanted(child) }) {
		return fail(checkIn, "rows of other parents came back for "+f.name(), advice)
	}
	// The sample is the newest of all rows, so its part of them must be on the first page.
	found := ids(got.rows)
	if slices.ContainsFunc(f.sample, func(child row) bool { return wanted(child) && !slices.Contains(found, child.id()) }) {
		return fail(checkIn, "rows were left out for "+f.name(), advice)
	}
	return pass(checkIn, "the right rows came back for "+f.name())
}

// ties checks that rows with the same sort value follow their ids in the same direction.
func (d *doctor) ties(ctx context.Context, f *family, check, direction string, sign int) finding {
	var keys []string
	if f.relation != nil {
		// Children of one parent are sure to tie on its id.
		if keys = []string{"updateddate"}; f.relation.ForeignKey.Is(catalog.Sort) {
			keys = append(keys, f.key())
		}
	}
	for _, key := range keys {
		query := zuora.Query{Fields: []string{"id", key}, Sort: key + "." + direction, PageSize: zuora.MaxPageSize}
		if key == f.key() {
			query.Filter = where(key, f.parents[0])
		}
		got, err := d.list(ctx, f.relation.To, query)
		if err != nil {
			return callFailed(check, err)
		}
		tied := false
		for i := 1; i < len(got.rows); i++ {
			before, after := got.rows[i-1], got.rows[i]
			if before.text(key) != after.text(key) {
				continue
			}
			if tied = true; cmp.Compare(after.id(), before.id()) != sign {
				return fail(check, "rows of "+f.relation.To.Name+" that tie are not in the order of their ids",
					"A walk in this direction may repeat or skip a tied row when the cursor's own row changes. Sort by ID where that matters. "+reportIt)
			}
		}
		if tied {
			return pass(check, "broken by id, in the same direction")
		}
	}
	return cannotTell(check, "no two rows were found with the same sort value")
}
