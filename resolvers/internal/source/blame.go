package source

import (
	"context"
	"errors"
	"net/http"
	"slices"
	"strings"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// failedCall is the last try at a call that failed, and what was then left out of it.
type failedCall struct {
	failure *zuora.Error
	query   zuora.Query
	blamed  []refusal
}

func rejected(err error) bool {
	return errors.Is(err, zuora.ErrRefused) || errors.Is(err, zuora.ErrNotFound)
}

// suspect returns what in the call may have caused the failure. Zuora's wording
// is undocumented, so it only chooses what to try; the retry is what decides.
func suspect(failure *zuora.Error, shape *plan.Shape, query zuora.Query) []refusal {
	narrowed := len(query.Fields) > 0 || len(query.Narrow) > 0
	if rejected(failure) {
		if found := namedExpansions(shape, failure); found != nil {
			return found
		}
		if found := namedFields(shape, failure); found != nil && narrowed {
			return found
		}
	}
	broken := failure.Status == http.StatusInternalServerError
	switch {
	case narrowed && (broken || rejected(failure) && failure.Status == http.StatusBadRequest || errors.Is(failure, zuora.ErrURLTooLong)):
		var all []refusal
		for _, level := range shape.Levels() {
			all = append(all, narrowingRefused(level))
		}
		return all
	case len(shape.Children) > 0 && (broken || rejected(failure) || errors.Is(failure, zuora.ErrReplyTooLarge)):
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
				"Zuora refused the filter on %s. It filters only on custom fields that exist and are indexed. For one that is not indexed, use scan.", name))
		}
	}
	return nil
}

// learn remembers, of what a call that worked left out, only what is the tenant's own
// refusal: not a passing event, and not something that this request's size or input caused.
func (s *Session) learn(ctx context.Context, o *catalog.Object, suspects []refusal, last *failedCall) {
	// Refusals are kept by object, and what one custom object lacks another may have.
	if last == nil || o == catalog.CustomObject {
		return
	}
	// Zuora's word that it lacks a field is enough, unless that word could be an echo of the caller's.
	isNamedField := func(r refusal) bool {
		return r.part == fieldsPart && !r.guess && !holdsWord(last.query.Filter, r.names)
	}
	for _, r := range suspects {
		if isNamedField(r) {
			s.tenant.refusals.remember(r)
		}
	}
	unconfirmed := slices.DeleteFunc(last.blamed, isNamedField)
	if len(unconfirmed) > 0 && s.failsAlone(ctx, o, last) {
		for _, r := range unconfirmed {
			s.tenant.refusals.remember(r)
		}
	}
}

func holdsWord(filter []zuora.Condition, word string) bool {
	return slices.ContainsFunc(filter, func(c zuora.Condition) bool {
		return slices.ContainsFunc(c.Values, func(text string) bool { return strings.Contains(strings.ToLower(text), word) })
	})
}

// failsAlone reports whether the call's fields[] and expand[] fail again in the same way, for one row and with none of the caller's input.
func (s *Session) failsAlone(ctx context.Context, o *catalog.Object, last *failedCall) bool {
	if !rejected(last.failure) && last.failure.Status != http.StatusInternalServerError {
		return false
	}
	again := s.probe(ctx, o, zuora.Query{Path: last.query.Path, Fields: last.query.Fields, Expand: last.query.Expand, Narrow: last.query.Narrow})
	return again != nil && again.Status == last.failure.Status
}

// probe makes the call for one row, past the cache, and returns Zuora's failure.
func (s *Session) probe(ctx context.Context, o *catalog.Object, call zuora.Query) *zuora.Error {
	if call.PageSize = 1; o.FilterRequired {
		call.Filter = []zuora.Condition{{Field: o.ID().Param, Operator: zuora.EQ, Values: []string{strings.Repeat("0", 32)}}}
	}
	_, err := s.tenant.client.List(zuora.WithAllowance(zuora.Fresh(ctx), s.memory.Rows), call)
	return failureOf(err)
}
