package load

import (
	"context"
	"errors"
	"strconv"
	"strings"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// source reads one list of one of Zuora's APIs, a call at a time. The token is
// "" or an earlier portion's next. It may return more or fewer rows than wanted.
type source func(ctx context.Context, token string, want int) (portion, error)

// portion is the rows of one call.
type portion struct {
	records []*Record
	// next is "" at the end.
	next string
	// unsure marks a next that may lead to no row.
	unsure bool
	// tokenAfter, if set, resumes after any of the rows.
	tokenAfter func(i int) string
}

var errBadToken = problem.New(problem.BadUserInput, "after is not a cursor of this list. Start again from the first page.")

// source returns the list's rows under the parents, or at the root without a relation.
func (r *request) source(need plan.Need, tests []plan.Test, order plan.Order, under *catalog.Relation, parents []string) source {
	if need.Object.Source == catalog.UsageV1 {
		return r.usageSource(need, parents[0])
	}
	if under != nil {
		tests = append([]plan.Test{{Field: under.ForeignKey, Operator: zuora.IN, Values: parents}}, tests...)
	}
	if need.Object.Source == catalog.ZOQL {
		return r.zoqlSource(need, tests)
	}
	return r.listSource(need, tests, order, (*plan.Shape).PageSize)
}

func (r *request) listSource(need plan.Need, tests []plan.Test, order plan.Order, pageSize func(*plan.Shape, int) int) source {
	filter := plan.Conditions(need.Object, tests)
	return func(ctx context.Context, token string, want int) (portion, error) {
		return r.objectQuery(need, func(shape *plan.Shape, query *zuora.Query) (zuora.Page, error) {
			query.Filter, query.Sort, query.Cursor, query.PageSize = filter, order.String(), token, pageSize(shape, want)
			return r.client.List(ctx, *query)
		})
	}
}

func (r *request) byKeySource(need plan.Need, key string, pageSize func(*plan.Shape) int) source {
	return func(ctx context.Context, _ string, _ int) (portion, error) {
		return r.objectQuery(need, func(shape *plan.Shape, query *zuora.Query) (zuora.Page, error) {
			if shape.ExpandsLists() {
				query.PageSize = pageSize(shape)
			}
			row, err := r.client.Get(ctx, *query, key)
			if errors.Is(err, zuora.ErrNotFound) {
				return zuora.Page{}, nil
			}
			return zuora.Page{Rows: []zuora.Row{row}}, err
		})
	}
}

// zoqlSource runs the statements one after another. Its token is "statement:locator".
func (r *request) zoqlSource(need plan.Need, tests []plan.Test) source {
	shape := r.shape(need, nil)
	statements, unwritable := zuora.Statements(need.Object.Path, shape.Params(), plan.Conditions(need.Object, tests))
	return func(ctx context.Context, token string, want int) (portion, error) {
		if unwritable != nil {
			return portion{}, unwritable
		}
		number, locator, _ := strings.Cut(token, ":")
		index, err := strconv.Atoi(number)
		if token != "" && (err != nil || index < 0 || index >= len(statements)) {
			return portion{}, errBadToken
		}
		var page zuora.Page
		if size := min(want, zuora.MaxBatchSize); locator == "" {
			page, err = r.client.Query(ctx, statements[index], size)
		} else {
			page, err = r.client.QueryMore(ctx, statements[index], locator, size)
		}
		if err != nil {
			return portion{}, explain(need.Object, err)
		}
		got := portion{records: decode(page.Rows, shape, 0, r.TimeZone)}
		if page.Next != "" {
			got.next = strconv.Itoa(index) + ":" + page.Next
		} else if index+1 < len(statements) {
			got.next, got.unsure = strconv.Itoa(index+1)+":", true
		}
		return got, nil
	}
}

// usageSource reads v1 usage. Its token is the number of rows before the next.
func (r *request) usageSource(need plan.Need, account string) source {
	shape := r.shape(need, nil)
	return func(ctx context.Context, token string, want int) (portion, error) {
		offset, err := strconv.Atoi(token)
		if token != "" && (err != nil || offset < 0 || offset > 1<<30) {
			return portion{}, errBadToken
		}
		// The smallest page that holds all the wanted rows, since pages start only at multiples of their size.
		size := min(want, zuora.MaxUsagePageSize)
		for size < zuora.MaxUsagePageSize && offset%size+want > size {
			size++
		}
		page, err := r.client.AccountUsage(ctx, account, offset/size+1, size)
		if err != nil {
			return portion{}, explain(need.Object, err)
		}
		got := portion{tokenAfter: func(i int) string { return strconv.Itoa(offset + i + 1) }}
		if page.Next != "" {
			got.next = strconv.Itoa(offset - offset%size + size)
		}
		got.records = decode(page.Rows[min(offset%size, len(page.Rows)):], shape, 0, r.TimeZone)
		return got, nil
	}
}
