package doctor

import (
	"context"
	"slices"
	"strings"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const (
	checkNE      = "NE on a null field"
	checkNotNull = "NE:null"
)

// nulls tries NE on one account, in a field that it has no value for.
func (d *doctor) nulls(ctx context.Context) []finding {
	o := catalog.Named("Account")
	if !d.serves(o) {
		return nil
	}
	account, fields := d.readable[o], o.FieldsWith(catalog.Filter)
	i := slices.IndexFunc(fields, func(f *catalog.Field) bool { return f.Kind == catalog.ID && string(account[f.Param]) == "null" })
	if i < 0 {
		const why = "it takes an account with an empty field"
		return []finding{cannotTell(checkNE, why), cannotTell(checkNotNull, why)}
	}
	empty := fields[i].Param
	matches := func(field string, values ...string) (bool, error) {
		filter := append(where("id", account.id()), zuora.Condition{Field: field, Operator: zuora.NE, Values: values})
		got, err := d.list(ctx, o, zuora.Query{Fields: []string{"id"}, Filter: filter, PageSize: 1})
		return len(got.rows) > 0, err
	}
	return []finding{notEqual(matches(empty, strings.Repeat("0", 32))), notNull(matches, empty, o.Field(o.Number).Param)}
}

func notEqual(matched bool, err error) finding {
	switch {
	case err != nil:
		return callFailed(checkNE, err)
	case matched:
		return pass(checkNE, "matches, as it does in a scan")
	}
	return warn(checkNE, "does not match, so ne in a filter leaves out rows that have no value", "Put ne in scan where you want those rows too.")
}

func notNull(matches func(field string, values ...string) (bool, error), empty, set string) finding {
	const advice = "Do not use isNull: false in a filter. Put it in scan."
	for _, field := range []string{empty, set} {
		switch matched, err := matches(field); {
		case isRefusal(err):
			return warn(checkNotNull, describe(err), advice).because(err)
		case err != nil:
			return callFailed(checkNotNull, err)
		case matched != (field == set):
			return fail(checkNotNull, "does not tell a null field from one with a value", advice+" "+reportIt)
		}
	}
	return pass(checkNotNull, "matches just the rows that have a value")
}
