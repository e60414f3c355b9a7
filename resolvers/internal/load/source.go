package load

import (
	"context"
	"errors"
	"slices"
	"strconv"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// listing is one list to ask Zuora for.
type listing struct {
	need  plan.Need
	tests []plan.Test
	order plan.Order
	// latest asks Zuora to leave out old versions where it can. The reader must still drop them.
	latest     bool
	expansions expansionMode
	// keyed says that the tests bound the rows, so that a larger page costs nothing.
	keyed bool
	// exact calls are not made again in another form, since the caller has a fallback of its own.
	exact bool
}

// where returns the listing with more tests in front.
func (l listing) where(tests ...plan.Test) listing {
	l.tests = slices.Concat(tests, l.tests)
	return l
}

func oneOf(f *catalog.Field, values []string) plan.Test {
	return plan.Test{Field: f, Operator: zuora.IN, Values: values}
}

// source reads one list of one of Zuora's APIs, a call at a time. The token is
// "" or an earlier portion's next. It may return more or fewer rows than wanted.
type source func(ctx context.Context, token string, want int) (portion, error)

// portion is the rows of one call.
type portion struct {
	records []*Record
	page    zuora.Page
	// next is "" at the end.
	next string
	// unsure marks a next that may lead to no row of the list.
	unsure bool
	// restarted says that the reader has begun again, and that what it gave before is void.
	restarted bool
	// tokenAfter, if set, resumes after any of the rows.
	tokenAfter func(i int) string
	// nextStatement skips the rest of a ZOQL statement. It is "" after the last.
	nextStatement string

	allowance *zuora.Allowance
	held      int64
}

// release gives back the memory of a portion none of whose rows is kept.
func (p *portion) release() {
	p.allowance.Return(p.held)
	p.held = 0
}

var errBadToken = problem.New(problem.BadUserInput, "after is not a cursor of this list. Start again from the first page.")

func (r *request) source(l listing) source {
	switch {
	case l.need.Object.Source == catalog.UsageV1:
		return r.usageSource(l)
	case l.need.Object.Source == catalog.ZOQL:
		return r.zoqlSource(l)
	case l.latest:
		return r.latestSource(l)
	}
	return r.listSource(l)
}

func (r *request) listSource(l listing) source {
	filter := plan.Conditions(l.need.Object, l.tests)
	return func(ctx context.Context, token string, want int) (portion, error) {
		l.need.Rows = min(want, zuora.MaxPageSize)
		return r.objectQuery(ctx, l, func(ctx context.Context, shape *plan.Shape, query *zuora.Query) (zuora.Page, error) {
			query.Filter, query.Sort, query.Cursor, query.PageSize = filter, l.order.String(), token, shape.PageSize(want)
			if l.keyed {
				query.PageSize = shape.KeyedPageSize(want)
			}
			return r.client.List(ctx, *query)
		})
	}
}

// usageSource reads v1 usage, whose one test names the account. Its token is the number of rows before the next.
func (r *request) usageSource(l listing) source {
	shape := l.need.Shape(noExpansions{})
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
		got, err := r.fetchRows(ctx, shape, func(ctx context.Context) (zuora.Page, error) {
			return r.client.AccountUsage(ctx, l.tests[0].Values[0], offset/size+1, size)
		})
		if err != nil {
			return portion{}, explain(l.need.Object, err)
		}
		got.records = got.records[min(offset%size, len(got.records)):]
		got.tokenAfter = func(i int) string { return strconv.Itoa(offset + i + 1) }
		if got.page.Next != "" {
			got.next = strconv.Itoa(offset - offset%size + size)
		}
		return got, nil
	}
}

// fetchRows makes a call whose reply cuts no list, within the request's memory.
func (r *request) fetchRows(ctx context.Context, shape *plan.Shape, send func(context.Context) (zuora.Page, error)) (portion, error) {
	page, err := send(zuora.WithAllowance(ctx, r.memory.rows))
	if err != nil {
		return portion{}, err
	}
	got, fits := r.decode(page, shape, 0, r.memory.rows)
	if !fits {
		return portion{}, r.tooMuchRead()
	}
	return got, nil
}

// reader goes through a source's portions. It never joins a cached page to a
// fresh one, since a row that moved between the two would be in neither.
type reader struct {
	from         source
	start, token string
	previous     *zuora.Page
	fresh        bool
	// portions counts those read since the start.
	portions int
}

func (r *request) reader(l listing, token string) reader {
	return reader{from: r.source(l), start: token, token: token}
}

func (rd *reader) read(ctx context.Context, want int) (portion, error) {
	callCtx := ctx
	if rd.previous != nil {
		callCtx = zuora.Following(ctx, *rd.previous)
	} else if rd.fresh {
		callCtx = zuora.Fresh(ctx)
	}
	got, err := rd.from(callCtx, rd.token, want)
	if errors.Is(err, zuora.ErrStale) && rd.previous != nil {
		*rd = reader{from: rd.from, start: rd.start, token: rd.start, fresh: true}
		got, err = rd.read(ctx, max(want, zuora.MaxPageSize))
		got.restarted = true
		return got, err
	}
	if err == nil {
		rd.token, rd.previous = got.next, new(got.page)
		rd.portions++
	}
	return got, err
}
