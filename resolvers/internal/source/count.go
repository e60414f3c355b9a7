package source

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// ErrUncounted says that a list's rows have to be read to count them.
var ErrUncounted = errors.New("the list cannot be counted without reading it")

// Size returns the length of a ZOQL list, as Zuora counts it. Rows that would need a check are never counted so.
func (m *Moment) Size(ctx context.Context, q Query) (size int, err error) {
	if !q.Limits().Counts || q.Need.Checks() != 0 {
		return 0, ErrUncounted
	}
	for reader := m.Open(q, cursor.Token{}); ; {
		page, err := reader.Read(ctx, 1)
		if page.Held.Release(); err != nil {
			return 0, err
		}
		if page.Total < 0 {
			return 0, ErrUncounted
		}
		size += page.Total
		if reader.at = page.nextStatement; reader.at.Page == "" {
			return size, nil
		}
	}
}

// A term is rows whose number is added to a count, or taken from it.
type term struct {
	sign       int
	conditions []plan.Condition
}

// Count returns how many rows of an Object Query list also pass the gateway's conditions, by the sizes that its twin gives.
// ZOQL cannot say "not" safely, and lacks some flags, so the rows that those leave out are counted apart and taken off.
func (m *Moment) Count(ctx context.Context, q Query, gateways []plan.Condition) (int, error) {
	return m.add(ctx, q, m.session.terms(q, gateways))
}

// CanCount reports whether ZOQL is likely to tell how long an Object Query list is.
func (s *Session) CanCount(q Query) bool { return s.terms(q, nil) != nil }

// RowsToRead returns about how long an Object Query list is, if ZOQL can tell.
func (m *Moment) RowsToRead(ctx context.Context, q Query) (rows int, known bool) {
	rows, err := m.add(ctx, q, slices.DeleteFunc(m.session.terms(q, nil), func(t term) bool { return !m.session.sizes(q, t) }))
	return rows, err == nil
}

// mostExclusions bounds the terms, which each exclusion doubles.
const mostExclusions = 2

// terms returns nil where the twin cannot count the bulk of the list.
func (s *Session) terms(q Query, gateways []plan.Condition) []term {
	o := q.Need.Object
	var kept, excluded []plan.Condition
	for i, c := range slices.Concat(gateways, q.filter()) {
		// The gateway's NE keeps a null. What Zuora's does is unknown.
		if values, excludes := c.Excluded(); excludes && (i < len(gateways) || o.AlwaysSet(c.Field)) {
			excluded = append(excluded, values)
		} else if !slices.ContainsFunc(kept, c.Equal) {
			kept = append(kept, c)
		}
	}
	terms := []term{{1, kept}}
	unfiltered := func(c plan.Condition) bool { return !c.Field.Is(catalog.Filter) }
	if q.Need.Checks() != 0 || len(excluded) > mostExclusions || slices.ContainsFunc(excluded, unfiltered) || !s.sizes(q, terms[0]) {
		return nil
	}
	if q.Latest {
		terms = latestOnly(o, terms[0])
	}
	for _, c := range excluded {
		for _, t := range terms {
			terms = append(terms, t.and(-1, c))
		}
	}
	return slices.DeleteFunc(terms, term.contradicts)
}

// latestOnly leaves out the rows with the status of old versions, and then corrects for the few of which that status misleads.
func latestOnly(o *catalog.Object, all term) []term {
	is := func(name string, operator zuora.Operator, text string) plan.Condition {
		return plan.Condition{Field: o.Field(name), Operator: operator, Values: []string{text}}
	}
	status, old := o.Effect.Status, o.Twin.OldStatus
	return []term{
		all,
		all.and(-1, is(status, zuora.EQ, old)),
		all.and(1, is(status, zuora.EQ, old), is(o.Latest, zuora.EQ, "true")),
		all.and(-1, is(status, zuora.NE, old), is(o.Latest, zuora.EQ, "false")),
	}
}

func (t term) and(sign int, more ...plan.Condition) term {
	return term{t.sign * sign, slices.Concat(t.conditions, more)}
}

// contradicts reports whether one condition rules out every value that another asks for.
func (t term) contradicts() bool {
	return slices.ContainsFunc(t.conditions, func(asks plan.Condition) bool { return slices.ContainsFunc(t.conditions, asks.RuledOutBy) })
}

func (t term) query(of Query) Query {
	o := of.Need.Object
	return Query{Need: plan.Need{Object: o}.With(o.ID()), Conditions: t.conditions, exact: true}
}

// sizes reports whether the twin can give the number of the term's rows.
func (s *Session) sizes(q Query, t term) bool {
	_, usable := s.Twin(t.query(q))
	return usable
}

func (m *Moment) add(ctx context.Context, q Query, terms []term) (int, error) {
	if len(terms) == 0 {
		return 0, ErrUncounted
	}
	// The bulk comes first and alone, so that a refusal costs one call.
	total, err := m.countTerm(ctx, terms[0].query(q))
	if err != nil {
		return 0, err
	}
	rest := terms[1:]
	counts, failures := make([]int, len(rest)), make([]error, len(rest))
	m.Parallel(ctx, len(rest), func(ctx context.Context, m *Moment, i int) {
		counts[i], failures[i] = m.countTerm(ctx, rest[i].query(q))
	})
	for i, t := range rest {
		total += t.sign * counts[i]
	}
	if err := cmp.Or(failures...); err != nil || total < 0 {
		return 0, cmp.Or(err, ErrUncounted)
	}
	return total, nil
}

// countTerm reads the rows themselves where the twin cannot count them, while they are few enough to be a correction.
func (m *Moment) countTerm(ctx context.Context, q Query) (int, error) {
	if twin, usable := m.session.Twin(q); usable {
		size, err := m.Size(ctx, twin)
		if m.session.TwinFailed(ctx, twin, err) || inexpressible(err) {
			err = ErrUncounted
		}
		return size, err
	}
	records, err := m.drain(ctx, q, zuora.MaxPageSize, max(1, schedule.Room(ctx)/2), nil)
	if errors.Is(err, errTooLong) || mayMend(err) || inexpressible(err) {
		err = ErrUncounted
	}
	return len(records), err
}
