package doctor

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const (
	checkNarrowing = "Nested fields[]"
	checkOrder     = "Order of expansions"
	checkCut       = "Cut of expansions"
	checkDeep      = "Deeper expansions"
	checkUnknown   = "Unknown expansions"

	stopExpanding = runAgain + "If it fails again, set ZUORA_EXPAND_LISTS=false: " +
		"lists are then read with calls of their own, which is slower but right."
)

var tooFewChildren = fmt.Sprintf("it takes a row with %d related rows", enoughChildren)

// expansions compares one parent's expanded list, whole and cut, with a plain list of the same rows.
func (d *doctor) expansions(ctx context.Context, f *family) []finding {
	if f.most == 0 {
		return []finding{cannotTell(checkNarrowing, "it takes a row with a related row"), cannotTell(checkOrder, tooFewChildren), cannotTell(checkCut, tooFewChildren)}
	}
	listed, err := d.children(ctx, f)
	if err != nil {
		return []finding{callFailed(checkOrder, err)}
	}
	whole, err := d.expand(ctx, f.parents[0], zuora.MaxPageSize, f.relation)
	if err != nil {
		return []finding{expansionFailed(checkOrder, err)}
	}
	findings := []finding{narrowing(whole)}
	if len(listed) < enoughChildren {
		return append(findings, cannotTell(checkOrder, tooFewChildren), cannotTell(checkCut, tooFewChildren))
	}
	return append(findings, compare(checkOrder, f, listed, whole), d.cut(ctx, f, listed))
}

func (d *doctor) expand(ctx context.Context, id string, pageSize int, path ...*catalog.Relation) ([]row, error) {
	query := expanding(pageSize, []string{"id", "updateddate"}, path...)
	query.Filter = where("id", id)
	got, err := d.list(ctx, path[0].From, query)
	return under(got.rows, path[0]), err
}

// expanding returns a query for the fields at the end of the path, and only the ids above it.
func expanding(pageSize int, fields []string, path ...*catalog.Relation) zuora.Query {
	query := zuora.Query{Fields: []string{"id"}, PageSize: pageSize}
	var segments []string
	for _, relation := range path {
		segments = append(segments, relation.Segment)
		query.Narrow = append(query.Narrow, zuora.Narrowing{Segment: relation.Segment, Fields: []string{"id"}})
	}
	query.Expand, query.Narrow[len(path)-1].Fields = []string{strings.Join(segments, ".")}, fields
	return query
}

func expansionFailed(check string, err error) finding {
	if isRefusal(err) {
		return failedWith(check, err, stopExpanding)
	}
	return callFailed(check, err)
}

func narrowing(children []row) finding {
	switch {
	case len(children) == 0:
		return cannotTell(checkNarrowing, "the expansion was empty")
	case slices.ContainsFunc(children, func(child row) bool { return child.id() == "" || child["updateddate"] == nil }):
		return fail(checkNarrowing, "expanded rows lack fields that were asked for", "Fields of related rows may read as null. "+reportIt)
	case slices.ContainsFunc(children, func(child row) bool { return len(child) > 2 }):
		return warn(checkNarrowing, "expanded rows hold more fields than were asked for", "Nothing. Answers are right, and cost more bytes.")
	}
	return pass(checkNarrowing, "expanded rows hold just the fields asked for")
}

// compare checks an expansion at the largest page size.
func compare(check string, f *family, listed, expanded []row) finding {
	if len(expanded) < len(listed) {
		return fail(check, fmt.Sprintf("%s stopped at %d of %d rows, short of the page size", f.name(), len(expanded), len(listed)), stopExpanding)
	}
	if !slices.Equal(ids(expanded[:len(listed)]), ids(listed)) {
		return fail(check, f.name()+" is not newest first", stopExpanding)
	}
	return pass(check, fmt.Sprintf("%d rows of %s came complete and newest first", len(listed), f.name()))
}

func (d *doctor) cut(ctx context.Context, f *family, listed []row) finding {
	pageSize := (len(listed) + 1) / 2
	kept, err := d.expand(ctx, f.parents[0], pageSize, f.relation)
	switch {
	case err != nil:
		return expansionFailed(checkCut, err)
	case len(kept) < pageSize:
		return fail(checkCut, fmt.Sprintf("%s was cut to %d rows at a page size of %d", f.name(), len(kept), pageSize), stopExpanding)
	case !slices.Equal(ids(kept[:pageSize]), ids(listed[:pageSize])):
		return fail(checkCut, "the cut of "+f.name()+" did not keep the newest rows in order", stopExpanding)
	case len(kept) > pageSize:
		return pass(checkCut, "not cut at the page size, which does no harm")
	}
	return pass(checkCut, "cut at the page size, keeping the newest rows")
}

// deepExpansion looks for a lower cap, or another order, on the second level of an expansion.
func (d *doctor) deepExpansion(ctx context.Context, relations []*catalog.Relation) finding {
	above := map[*catalog.Relation]*catalog.Relation{}
	var nested []*catalog.Relation
	for _, inner := range relations {
		for _, outer := range relations {
			if above[inner] == nil && outer.To == inner.From && outer.From.CanExpand(outer.Segment+"."+inner.Segment) {
				above[inner], nested = outer, append(nested, inner)
			}
		}
	}
	f, err := d.largestFamily(ctx, nested)
	if err != nil {
		return callFailed(checkDeep, err)
	}
	if f.most < enoughChildren {
		return cannotTell(checkDeep, tooFewChildren+" on a second level")
	}
	outer := above[f.relation]
	parent, err := d.get(ctx, outer.To, f.parents[0], outer.ForeignKey.Param)
	if err != nil {
		return callFailed(checkDeep, err)
	}
	listed, err := d.children(ctx, f)
	if err != nil {
		return callFailed(checkDeep, err)
	}
	firstLevel, err := d.expand(ctx, parent.text(outer.ForeignKey.Param), zuora.MaxPageSize, outer, f.relation)
	if err != nil {
		return expansionFailed(checkDeep, err)
	}
	at := slices.Index(ids(firstLevel), parent.id())
	if at < 0 {
		return cannotTell(checkDeep, "the sampled row was not on the first level")
	}
	return compare(checkDeep, f, listed, under(firstLevel[at:at+1], f.relation))
}

// unknownExpansion shows how the tenant answers an expansion that it lacks. The gateway copes with either way.
func (d *doctor) unknownExpansion(ctx context.Context) []finding {
	o := catalog.Named("Account")
	if !d.serves(o) {
		return nil
	}
	_, err := d.list(zuora.Once(ctx), o, zuora.Query{Fields: []string{"id"}, Expand: []string{"nosuchrelation"}, PageSize: 1})
	switch {
	case err == nil:
		return []finding{pass(checkUnknown, "ignored; the gateway loads what a reply leaves out")}
	case isRejection(err):
		return []finding{pass(checkUnknown, "refused; the gateway asks again without them")}
	}
	return []finding{callFailed(checkUnknown, err)}
}
