package source

import (
	"errors"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
)

// ErrUnread stands in for the reason of a read that was never made, which is the gateway's own fault.
var ErrUnread = errors.New("a list was not read")

// Found is all the records of a list, or why they could not be read. The zero value is a read that was never made.
type Found struct {
	records []*row.Record
	err     error
	read    bool
}

// Nothing is a list that is known to be empty.
var Nothing = Found{read: true}

// All returns the outcome of reading a whole list.
func All(records []*row.Record, err error) Found { return Found{records, err, true} }

// One returns the outcome of looking for one record, which is nil if there is none.
func One(record *row.Record, err error) Found {
	if record == nil {
		return All(nil, err)
	}
	return All([]*row.Record{record}, err)
}

// Failed returns a list that could not be read.
func Failed(why error) Found { return Found{err: why, read: why != nil} }

// Records returns the list, or why there is none.
func (f Found) Records() ([]*row.Record, error) {
	switch {
	case !f.read:
		return nil, ErrUnread
	case f.err != nil:
		return nil, f.err
	}
	return f.records, nil
}

// Matching keeps the records that pass a filter which Zuora did not apply.
func (f Found) Matching(conditions []plan.Condition) Found {
	records, err := f.Records()
	if err != nil {
		return Failed(err)
	}
	return All(matching(records, conditions))
}

// Keyed holds what was found for each key that was asked for.
type Keyed map[string]Found

// Of returns the records of all the keys, or the first failure among them. No row has the empty key.
func (k Keyed) Of(keys ...string) (all []*row.Record, err error) {
	for _, key := range keys {
		if key == "" {
			continue
		}
		records, err := k[sameKey(key)].Records()
		if err != nil {
			return nil, err
		}
		all = append(all, records...)
	}
	return all, nil
}
