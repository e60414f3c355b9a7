package load

import (
	"errors"
	"net/http"
	"slices"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// shape expands all that the tenant is not known or suspected to refuse.
func (r *request) shape(need plan.Need, suspects []refusal) *plan.Shape {
	shape := need.Shape(func(relation *catalog.Relation) bool {
		return (r.ExpandLists || !relation.Many || relation.OnlyExpands()) && !r.refusals.holds(suspects, expansionRefused(relation))
	})
	if len(shape.Children) > 0 && r.refusals.any(suspects) && r.refusals.holds(suspects, expansionsRefused(shape)) {
		return need.Shape(func(*catalog.Relation) bool { return false })
	}
	return shape
}

// objectQuery makes one Object Query call. Where the tenant refuses a field or
// an expansion it asks again without, which is slower but never wrong: a level
// that is not narrowed has every field, and what is not expanded is loaded.
func (r *request) objectQuery(need plan.Need, send func(*plan.Shape, *zuora.Query) (zuora.Page, error)) (portion, error) {
	var suspects, latest []refusal
	for {
		shape := r.shape(need, suspects)
		query := shape.Query(func(level *plan.Shape) bool { return r.refusals.blocksNarrowing(suspects, level) })
		page, err := send(shape, &query)
		if err == nil {
			// A guess that did not help by itself is not worth remembering.
			r.refusals.remember(slices.DeleteFunc(suspects, func(s refusal) bool { return s.guess && !slices.Contains(latest, s) }))
			return portion{records: decode(page.Rows, shape, query.PageSize, r.TimeZone), next: page.Next}, nil
		}
		failure, ok := errors.AsType[*zuora.Error](err)
		if !ok {
			return portion{}, err
		}
		if err := refusedCustomFilter(failure, query); err != nil {
			return portion{}, err
		}
		latest = slices.DeleteFunc(suspect(failure, shape, query), func(s refusal) bool { return slices.Contains(suspects, s) })
		if len(latest) == 0 {
			return portion{}, explain(need.Object, err)
		}
		suspects = append(suspects, latest...)
	}
}

// suspect returns what in the call may have caused the failure. Zuora's wording
// is undocumented, so it only chooses what to try; the retry is what decides.
func suspect(failure *zuora.Error, shape *plan.Shape, query zuora.Query) []refusal {
	narrowed := len(query.Fields) > 0 || len(query.Narrow) > 0
	rejected := errors.Is(failure, zuora.ErrRefused) || errors.Is(failure, zuora.ErrNotFound)
	if rejected {
		if found := namedExpansions(shape, failure); found != nil {
			return found
		}
		if found := namedFields(shape, failure); found != nil && narrowed {
			return found
		}
	}
	switch {
	case narrowed && (rejected && failure.Status == http.StatusBadRequest || errors.Is(failure, zuora.ErrURLTooLong)):
		var all []refusal
		for _, level := range shape.Levels() {
			all = append(all, narrowingRefused(level))
		}
		return all
	case len(shape.Children) > 0 && (rejected || errors.Is(failure, zuora.ErrReplyTooLarge)):
		return []refusal{expansionsRefused(shape)}
	}
	return nil
}

// namedExpansions returns the deepest levels that the message names, if it speaks of no field.
func namedExpansions(shape *plan.Shape, failure *zuora.Error) []refusal {
	if failure.Mentions("field") || failure.Mentions("fields") {
		return nil
	}
	isNamed := func(level *plan.Shape) bool {
		return failure.Mentions(level.Relation.Segment) || failure.Mentions(level.Object.Name)
	}
	var found []refusal
	for _, level := range shape.Levels()[1:] {
		if isNamed(level) && !slices.ContainsFunc(level.Children, isNamed) {
			found = append(found, expansionRefused(level.Relation))
		}
	}
	return found
}

func namedFields(shape *plan.Shape, failure *zuora.Error) []refusal {
	var found []refusal
	for _, level := range shape.Levels() {
		for _, name := range level.Params() {
			if failure.Mentions(name) {
				found = append(found, fieldRefused(level.Object, name))
			}
		}
	}
	return found
}

// refusedCustomFilter spares the retries where the caller's own filter is the cause.
func refusedCustomFilter(failure *zuora.Error, query zuora.Query) error {
	for _, condition := range query.Filter {
		name := condition.Field
		if failure.Status == http.StatusBadRequest && catalog.IsCustomName(name) && failure.Mentions(name) {
			return withDetail(failure, problem.New(problem.BadUserInput,
				"Zuora refused the filter on %s. It filters only on custom fields that exist and are indexed.", name))
		}
	}
	return nil
}
