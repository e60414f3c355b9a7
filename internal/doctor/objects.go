package doctor

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// maxFieldRetries bounds the calls spent on finding which fields a tenant lacks.
const maxFieldRetries = 5

// object asks for one row with every field. filled reports that there was one.
func (d *doctor) object(ctx context.Context, o *catalog.Object) (_ finding, filled bool) {
	fetch, feature := d.fetcher(o)
	if fetch == nil {
		return cannotTell(o.Name, "no route expands to it"), false
	}
	asked := make([]string, len(o.Fields))
	for i, f := range o.Fields {
		asked[i] = f.Param
	}
	rows, err := fetch(ctx, asked)
	for retries := 0; isRefusal(err) && retries < maxFieldRetries; retries++ {
		rest := withoutNamed(asked, err)
		if len(rest) == len(asked) {
			break
		}
		asked = rest
		rows, err = fetch(ctx, asked)
	}
	const fieldAdvice = "Nothing, if the tenant lacks their feature. They read as null, and a query that selects one may fetch whole rows."
	if isRefusal(err) {
		if rows, err = fetch(ctx, []string{"id"}); err == nil {
			return warn(o.Name, "readable, but Zuora refuses some of its fields", fieldAdvice), len(rows) > 0
		}
	}
	switch {
	case isRefusal(err):
		refused := callFailed(o.Name, err)
		refused.advice += " Or its feature, " + cmp.Or(feature, "if it has one") + ", is switched off, and only queries for it will fail."
		return refused, false
	case err != nil:
		return callFailed(o.Name, err), false
	}
	if bad, found := d.unreadable(o.Name, o, rows); found {
		return bad, true
	}
	// Some tenants ignore a name that they lack. Since nulls were asked for, its absence shows it.
	lacking := fieldNames(o, func(f *catalog.Field) bool {
		return !slices.Contains(asked, f.Param) || len(rows) > 0 && rows[0][f.Param] == nil
	})
	switch {
	case lacking != nil:
		return warn(o.Name, "the tenant lacks "+strings.Join(lacking, ", "), fieldAdvice), len(rows) > 0
	case len(rows) == 0:
		return pass(o.Name, fmt.Sprintf("%d fields accepted; no row to read", len(asked))), false
	}
	return pass(o.Name, fmt.Sprintf("%d fields read", len(asked))), true
}

// fetcher returns the way to a row of the object, and the feature that this way needs.
func (d *doctor) fetcher(o *catalog.Object) (fetch func(ctx context.Context, fields []string) ([]row, error), feature string) {
	if o.Source == catalog.ObjectQuery {
		return func(ctx context.Context, fields []string) ([]row, error) {
			got, err := d.list(ctx, o, zuora.Query{Fields: fields, PageSize: 1, IncludeNulls: true})
			return got.rows, err
		}, o.Feature
	}
	for _, parent := range catalog.Objects() {
		for i := range parent.Relations {
			relation := &parent.Relations[i]
			if relation.To != o || !parent.CanExpand(relation.Segment) {
				continue
			}
			return func(ctx context.Context, fields []string) ([]row, error) {
				query := expanding(10, fields, relation)
				query.IncludeNulls = true
				got, err := d.list(ctx, parent, query)
				return under(got.rows, relation), err
			}, cmp.Or(o.Feature, parent.Feature)
		}
	}
	return nil, ""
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

// withoutNamed drops the fields that Zuora's refusal names.
func withoutNamed(fields []string, err error) []string {
	failure, _ := errors.AsType[*zuora.Error](err)
	return slices.DeleteFunc(slices.Clone(fields), failure.Mentions)
}
