package load

import (
	"context"
	"errors"
	"net/http"
	"slices"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// expansionMode says which relations a call may expand.
type expansionMode uint8

const (
	expandAny expansionMode = iota
	expandNoLists
	expandNone
	// expandFully is for a relation that can be had in no other way, so it is tried whatever was refused before.
	expandFully
)

// form is how one attempt at a call is put, given what the tenant is known or suspected to refuse.
type form struct {
	*request
	mode     expansionMode
	suspects []refusal
}

// noExpansions is the tenant as the APIs without expansions have it.
type noExpansions struct{}

func (noExpansions) Expands(*catalog.Relation) bool     { return false }
func (noExpansions) Lacks(*catalog.Object, string) bool { return false }

func (f *form) doubts() bool { return len(f.suspects) > 0 || f.refusals.any() }

func (f *form) avoids(r refusal) bool {
	return slices.Contains(f.suspects, r) || (f.mode != expandFully || r.part != expandPart) && f.refusals.holds(r)
}

// Expands reports whether the call may expand the relation.
func (f *form) Expands(r *catalog.Relation) bool {
	if f.mode == expandNone || r.Many && (f.mode == expandNoLists || !f.ExpandLists && !r.OnlyExpands()) {
		return false
	}
	return !f.avoids(expansionRefused(r))
}

// Lacks reports whether Zuora has refused the field by name.
func (f *form) Lacks(o *catalog.Object, param string) bool { return f.avoids(fieldRefused(o, param)) }

func (f *form) shape(need plan.Need) *plan.Shape {
	shape := need.Shape(f)
	if len(shape.Children) > 0 && f.doubts() && f.avoids(expansionsRefused(shape)) {
		return need.Shape(&form{f.request, expandNone, f.suspects})
	}
	return shape
}

func (f *form) query(need plan.Need, shape *plan.Shape) zuora.Query {
	query := shape.Query(func(level *plan.Shape) bool {
		return f.doubts() && (f.avoids(narrowingRefused(level)) ||
			slices.ContainsFunc(level.Params(), func(name string) bool { return f.Lacks(level.Object, name) }))
	})
	if need.Object == catalog.CustomObject {
		query.Path = catalog.CustomObjectPath(need.Selections[0].CustomName)
	}
	return query
}

type sender func(context.Context, *plan.Shape, *zuora.Query) (zuora.Page, error)

// objectQuery makes one Object Query call. Where Zuora refuses it, or fails at it every time, it asks again in a
// plainer form, which is slower but never wrong: a level that is not narrowed has every field, and what is not expanded is loaded.
func (r *request) objectQuery(ctx context.Context, l listing, send sender) (portion, error) {
	f := &form{request: r, mode: l.expansions}
	var last *failedCall
	for {
		shape := f.shape(l.need)
		query := f.query(l.need, shape)
		allowance, spare := r.memory.rows, shape.ExpandsLists() && f.mode != expandFully
		if spare {
			allowance = r.memory.expansions
		}
		page, err := send(zuora.WithAllowance(ctx, allowance), shape, &query)
		if err == nil {
			got, fits := r.decode(page, shape, query.PageSize, allowance)
			if got.next = page.Next; fits {
				r.learn(ctx, l.need.Object, f.suspects, last)
				return got, nil
			}
			err = r.tooMuchRead()
		}
		failure, fromZuora := errors.AsType[*zuora.Error](err)
		switch {
		case spare && (page.Rows != nil || errors.Is(err, zuora.ErrReplyTooLarge)):
			f.mode = expandNoLists
			continue
		case !fromZuora:
			return portion{}, err
		case l.exact:
			return portion{}, explain(l.need.Object, err)
		}
		if err := refusedCustomFilter(failure, query); err != nil {
			return portion{}, err
		}
		blamed := slices.DeleteFunc(suspect(failure, shape, query), func(s refusal) bool { return slices.Contains(f.suspects, s) })
		if len(blamed) == 0 {
			return portion{}, explain(l.need.Object, err)
		}
		if failure.Status == http.StatusInternalServerError {
			ctx = zuora.Once(ctx) // the first form has had the retries
		}
		f.suspects, last = append(f.suspects, blamed...), &failedCall{failure, query, blamed}
	}
}
