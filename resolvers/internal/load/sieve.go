package load

import (
	"context"
	"errors"
	"slices"

	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora/catalog"
)

// errUndecided says that the rows in hand do not tell whether a row is in the list.
var errUndecided = errors.New("undecided without a call")

// sift keeps the marks whose rows pass what the gateway itself applies to the list.
// A value that cannot be read might have passed, so it is an error.
func (r *request) sift(ctx context.Context, list *plan.List, marks []mark) ([]mark, error) {
	kept, undecided, err := r.siftInHand(list, marks)
	if err != nil || undecided == nil {
		return kept, err
	}
	o := undecided[0].shape.Object
	relation := o.Relation(o.InForce.AnyOf)
	ids := make([]string, len(undecided))
	for i, record := range undecided {
		ids[i] = record.id()
	}
	need := plan.Need{Object: relation.To, Selections: []*plan.Selection{plan.InForceOf(relation.To)}}
	found := r.readByKey(ctx, listing{need: need}, relation.ForeignKey, ids)
	kept = slices.DeleteFunc(kept, func(m mark) bool {
		if !slices.Contains(undecided, m.record) {
			return false
		}
		rows := found.at(m.record.id())
		holds, doubt := anyHoldsOn(rows.records, list.ActiveOn)
		err = errors.Join(err, rows.err, doubt)
		return !holds
	})
	return kept, err
}

// siftInHand makes no call. It keeps the rows that would need one, and returns them as undecided too.
func (r *request) siftInHand(list *plan.List, marks []mark) (kept []mark, undecided []*Record, err error) {
	if list.Scan == nil && !list.Latest && list.ActiveOn == "" {
		return marks, nil, nil
	}
	for _, m := range marks {
		passes, doubt := r.passes(list.Scan, m.record)
		if passes = passes && (!list.Latest || !m.record.superseded()); passes && doubt == nil && list.ActiveOn != "" {
			passes, doubt = m.record.inForce(list.ActiveOn)
		}
		switch {
		case errors.Is(doubt, errUndecided):
			kept, undecided = append(kept, m), append(undecided, m.record)
		case doubt != nil:
			return nil, nil, doubt
		case passes:
			kept = append(kept, m)
		}
	}
	return kept, undecided, nil
}

// passes applies a scan. It returns true and a doubt where all depends on a value that cannot be read.
func (r *request) passes(scan *plan.Scan, record *Record) (passes bool, doubt error) {
	if scan == nil {
		return true, nil
	}
	for _, test := range scan.Tests {
		if cell, err := r.tested(test, record); err != nil {
			doubt = err
		} else if !test.Matches(cell) {
			return false, nil
		}
	}
	if scan.Or == nil {
		return true, doubt
	}
	var unsure error
	for _, choice := range scan.Or {
		if passes, err := r.passes(choice, record); passes && err == nil {
			return true, doubt
		} else if passes {
			unsure = err
		}
	}
	return unsure != nil, unsure
}

func (r *request) tested(test plan.Test, record *Record) (cell *value.Cell, err error) {
	switch f := test.Field; {
	case !test.Custom:
		cell = record.cell(f)
	case slices.Contains(record.shape.Lacking, sameKey(f.Wire)):
		return nil, problem.New(problem.BadUserInput, "Zuora has no custom field %s on %s, so it cannot be scanned on.", f.Wire, record.shape.Object.Name)
	default:
		cell = record.customCell(f, r.TimeZone)
	}
	if cell.Unreadable() {
		return nil, unreadable(record.shape.Object, test.Field)
	}
	return cell, nil
}

func (r *Record) inForce(day string) (bool, error) {
	o := r.shape.Object
	if o.InForce.AnyOf == "" {
		return r.holdsOn(o.InForce, day)
	}
	rows, whole := r.wholeList(o.Relation(o.InForce.AnyOf))
	holds, err := anyHoldsOn(rows, day)
	if !holds && !whole {
		return false, errUndecided
	}
	return holds, err
}

func anyHoldsOn(records []*Record, day string) (holds bool, doubt error) {
	for _, record := range records {
		holds, err := record.holdsOn(record.shape.Object.InForce, day)
		if holds {
			return true, nil
		}
		doubt = errors.Join(doubt, err)
	}
	return false, doubt
}

// matching keeps the records that pass the tests, for a list that Zuora gave unfiltered.
func (r *request) matching(records []*Record, tests []plan.Test) (kept []*Record, err error) {
	scan := &plan.Scan{Tests: tests}
	for _, record := range records {
		if passes, err := r.passes(scan, record); err != nil {
			return nil, err
		} else if passes {
			kept = append(kept, record)
		}
	}
	return kept, nil
}

func keyless(o *catalog.Object, key *catalog.Field) error {
	return problem.New(problem.UpstreamError, "Zuora sent a %s row without its %s, so it cannot be told where the row belongs.", o.Name, key.Name)
}
