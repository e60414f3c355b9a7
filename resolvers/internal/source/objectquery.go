package source

import (
	"cmp"
	"context"
	"errors"
	"net/http"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Expansions says which relations a call may expand.
type Expansions uint8

// The choices.
const (
	ExpandAny Expansions = iota
	ExpandNoLists
	ExpandNone
	// ExpandFully is for a relation that can be had in no other way, so it is tried whatever was refused before.
	ExpandFully
)

type objectQuery struct{ query Query }

func newObjectQuery(_ *Session, q Query) source {
	if q.Latest {
		return latestVersions{q}
	}
	return objectQuery{q}
}

func (o objectQuery) read(ctx context.Context, m *Moment, at cursor.Token, want int) (Page, error) {
	q := o.query
	q.Need.Rows = min(want, zuora.MaxPageSize)
	filter := plan.ForZuora(q.Need.Object, q.filter())
	return m.callObjectQuery(ctx, q, func(ctx context.Context, shape *plan.Shape, call *zuora.Query) (zuora.Page, error) {
		call.Filter, call.Sort, call.Cursor, call.PageSize = filter, q.Order.String(), at.Page, shape.PageSize(want)
		if q.keyed {
			call.PageSize = shape.KeyedPageSize(want)
		}
		return m.session.tenant.client.List(ctx, *call)
	})
}

// attempt is how one try at a call is put, given what the tenant is known or suspected to refuse.
type attempt struct {
	tenant   *Tenant
	expand   Expansions
	suspects []refusal
}

// noExpansions is the tenant as the APIs without expansions have it.
type noExpansions struct{}

func (noExpansions) Expands(*catalog.Relation) bool     { return false }
func (noExpansions) Lacks(*catalog.Object, string) bool { return false }

func (a attempt) avoidsAnything() bool { return len(a.suspects) > 0 || a.tenant.refusals.any() }

func (a attempt) avoids(r refusal) bool {
	triedAnyway := a.expand == ExpandFully && r.part == expandPart
	return slices.Contains(a.suspects, r) || !triedAnyway && a.tenant.refusals.holds(r)
}

// Expands reports whether the call may expand the relation.
func (a attempt) Expands(r *catalog.Relation) bool {
	listsOff := a.expand == ExpandNoLists || !a.tenant.expandLists && !r.OnlyExpands()
	return a.expand != ExpandNone && (!r.Many || !listsOff) && !a.avoids(expansionRefused(r))
}

// Lacks reports whether Zuora has refused the field by name.
func (a attempt) Lacks(o *catalog.Object, param string) bool { return a.avoids(fieldRefused(o, param)) }

func (a attempt) shape(need plan.Need) *plan.Shape {
	shape := need.Shape(a)
	if len(shape.Children) > 0 && a.avoidsAnything() && a.avoids(expansionsRefused(shape)) {
		return need.Shape(attempt{a.tenant, ExpandNone, a.suspects})
	}
	return shape
}

func (a attempt) call(need plan.Need, shape *plan.Shape) zuora.Query {
	call := shape.Query(func(level *plan.Shape) bool {
		return a.avoidsAnything() && (a.avoids(narrowingRefused(level)) ||
			slices.ContainsFunc(level.Params(), func(name string) bool { return a.Lacks(level.Object, name) }))
	})
	if need.Object == catalog.CustomObject {
		call.Path = catalog.CustomObjectPath(need.Selections[0].CustomName)
	}
	return call
}

// callObjectQuery makes one call. Where Zuora refuses it, or fails at it every time, it asks again in a plainer form,
// which is slower but never wrong: a level that is not narrowed has every field, and what is not expanded is loaded.
func (m *Moment) callObjectQuery(ctx context.Context, q Query, send func(context.Context, *plan.Shape, *zuora.Query) (zuora.Page, error)) (Page, error) {
	memory, o := m.session.memory, q.Need.Object
	try := attempt{tenant: m.session.tenant, expand: q.Expand}
	var last *failedCall
	for {
		shape := try.shape(q.Need)
		call := try.call(q.Need, shape)
		allowance, listsOptional := memory.Rows, shape.ExpandsLists() && try.expand != ExpandFully
		if listsOptional {
			allowance = memory.Expansions
		}
		reply, err := m.send(ctx, allowance, func(ctx context.Context) (zuora.Page, error) { return send(ctx, shape, &call) })
		tooLarge := errors.Is(err, zuora.ErrReplyTooLarge)
		if err == nil {
			records, held, fits := memory.Decode(reply.Rows, shape, call.PageSize, allowance)
			if lacked, err := m.session.lackedTests(ctx, shape, call, records); err != nil {
				held.Release()
				return Page{}, err
			} else if lacked != nil {
				try.suspects, last = append(try.suspects, lacked...), cmp.Or(last, &failedCall{})
				held.Release()
				continue
			}
			if fits {
				m.session.learn(ctx, o, try.suspects, last)
				return Page{Records: records, Held: held, Next: cursor.Token{Page: reply.Next}}, nil
			}
			err, tooLarge = memory.Full(), true
		}
		failure := failureOf(err)
		switch {
		case listsOptional && tooLarge:
			try.expand = ExpandNoLists
			continue
		case failure == nil, q.exact:
			return Page{}, explain(o, err)
		}
		if err := refusedCustomFilter(failure, call); err != nil {
			return Page{}, err
		}
		blamed, unsettled := m.session.attribute(ctx, suspect(failure, shape, call), shape, call)
		if blamed = slices.DeleteFunc(blamed, func(r refusal) bool { return slices.Contains(try.suspects, r) }); len(blamed) == 0 {
			return Page{}, cmp.Or(unsettled, explain(o, err))
		}
		if failure.Status == http.StatusInternalServerError {
			ctx = zuora.Once(ctx) // the first try has had the retries
		}
		try.suspects, last = append(try.suspects, blamed...), &failedCall{failure, call, blamed}
	}
}
