package load

import (
	"context"
	"slices"
	"strings"

	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// unflagged starts the tokens of a list that is read without the filter on the latest version.
const unflagged = "~"

func onlyLatest(o *catalog.Object) plan.Test {
	return plan.Test{Field: o.Field(o.Latest), Operator: zuora.EQ, Values: []string{"true"}}
}

// latestSource has Zuora leave out old versions. A tenant with single-version subscriptions
// lacks the flag, and refuses that filter or matches nothing, so then the list is read without it.
func (r *request) latestSource(l listing) source {
	o := l.need.Object
	flagged := l
	flagged.tests, flagged.exact = append(slices.Clip(l.tests), onlyLatest(o)), true
	withFlag, withoutFlag := r.listSource(flagged), r.listSource(l)
	return func(ctx context.Context, token string, want int) (portion, error) {
		token, without := strings.CutPrefix(token, unflagged)
		if token != "" && !without {
			flagged.exact = false
			return r.listSource(flagged)(ctx, token, want)
		}
		var tried *portion
		if token == "" && !r.refusals.holds(latestRefused(o)) {
			got, err := withFlag(ctx, "", want)
			if err == nil && len(got.records) > 0 || err != nil && !mayMend(err) {
				return got, err
			}
			if err == nil {
				tried = &got
			}
		}
		got, err := withoutFlag(ctx, token, want)
		if err != nil {
			return got, err
		}
		hasFlag := slices.ContainsFunc(got.records, func(record *Record) bool { return record.hint(o.Latest) != "" })
		if hasFlag && tried != nil {
			return *tried, nil
		}
		if !hasFlag && len(got.records) > 0 && token == "" {
			r.rememberOnce(latestRefused(o))
		}
		if got.unsure = hasFlag; got.next != "" {
			got.next = unflagged + got.next
		}
		return got, nil
	}
}

// rememberOnce does not prolong what is remembered already, so that it is tried again in time.
func (r *request) rememberOnce(what refusal) {
	if !r.refusals.holds(what) {
		r.refusals.remember(what)
	}
}

func compareVersions(a, b *Record) int {
	version := a.shape.Object.Version
	return value.Compare(catalog.Int, a.hint(version), b.hint(version))
}

func anySuperseded(marks []mark) bool {
	return len(marks) > 0 && marks[0].record.shape.Object.Latest != "" && slices.ContainsFunc(marks, func(m mark) bool { return m.record.superseded() })
}

// amended reports whether the row is known to have other versions.
func (r *Record) amended() bool {
	o := r.shape.Object
	version := r.hint(o.Version)
	return r.superseded() || r.hint(o.Latest) != "" && version != "" && version != "1"
}

// otherVersionsMatter reports whether a list of these versions of the row may have to be joined on other ids than its own.
func (r *Record) otherVersionsMatter(versions catalog.Versions) bool {
	if versions == catalog.LatestVersion {
		return r.superseded()
	}
	return versions == catalog.AllVersions && (r.superseded() || r.hint(r.shape.Object.Version) != "1")
}

// readVersions returns every version of the relation's parents with these numbers, oldest first.
func (r *request) readVersions(ctx context.Context, relation *catalog.Relation, numbers []string) byKey {
	o := relation.From
	fields := []string{"id", o.Version}
	if relation.Detour != nil {
		fields = append(fields, relation.Detour.From...)
	}
	need := plan.Need{Object: o, Selections: []*plan.Selection{plan.Select(o, 0, fields...)}}
	found := r.readByKey(ctx, listing{need: need}, o.Field(o.Number), numbers)
	for _, versions := range found {
		slices.SortStableFunc(versions.records, compareVersions)
	}
	return found
}
