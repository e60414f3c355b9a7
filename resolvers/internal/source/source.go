// Package source reads rows from Zuora through one interface, whichever API has them. It holds the fallbacks
// for what a tenant refuses, and the dataloaders. It knows nothing of callers, and checks no row.
package source

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/rs/zerolog"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Options describe the tenant.
type Options struct {
	// ExpandLists allows to-many expansions where there is another way.
	ExpandLists bool
	Log         zerolog.Logger
	// OnBatch, if set, hears how many keys or parents each batched load has.
	OnBatch func(object string, size int)
}

// Client is the calls that sources make. A *zuora.Client has them.
type Client interface {
	List(ctx context.Context, query zuora.Query) (zuora.Page, error)
	Get(ctx context.Context, query zuora.Query, key string) (zuora.Row, error)
	Query(ctx context.Context, statement zuora.Statement, batchSize int) (zuora.Page, error)
	QueryMore(ctx context.Context, statement zuora.Statement, locator string, batchSize int) (zuora.Page, error)
	AccountUsage(ctx context.Context, accountKey string, page, pageSize int) (zuora.Page, error)
	ApplicationParts(ctx context.Context, invoiceID string) (zuora.Page, error)
	BillingPreview(ctx context.Context, accountID, targetDate string) (zuora.Row, error)
	StatusHistory(ctx context.Context, key string) (zuora.Page, error)
	SubscriptionMetrics(ctx context.Context, numbers []string, asOfDay string) (zuora.Page, error)
	ChangeMark(ctx context.Context) string
	ServesStale() bool
	LastAnswer() time.Time
}

// Tenant is what all requests share.
type Tenant struct {
	client      Client
	refusals    *refusals
	expandLists bool
	onBatch     func(object string, size int)
}

// NewTenant returns a tenant that is read through the client.
func NewTenant(client Client, options Options) *Tenant {
	if options.OnBatch == nil {
		options.OnBatch = func(string, int) {}
	}
	return &Tenant{client, newRefusals(options.Log), options.ExpandLists, options.OnBatch}
}

// Session is one request's use of a tenant.
type Session struct {
	tenant *Tenant
	memory *row.Memory
}

// Session returns a session whose rows are held in the memory.
func (t *Tenant) Session(memory *row.Memory) *Session { return &Session{t, memory} }

// Query is one list to ask Zuora for.
type Query struct {
	Need plan.Need
	// Parent keeps the rows to those of some parents, and Found to the keys of a find. Either may be nil.
	Parent, Found *plan.Condition
	Conditions    []plan.Condition
	// Narrowing is one more condition, which a source may leave out for rows that have their owner checked.
	Narrowing *plan.Condition
	Order     plan.Order
	// Latest asks Zuora to leave out old versions where it can. The reader must still drop them.
	Latest bool
	Expand Expansions

	// keyed says that the conditions bound the rows, so that a larger page costs nothing.
	keyed bool
	// exact calls are not made again in a plainer form, since the caller has a fallback of its own.
	exact bool
}

// Where returns the query with more conditions in front.
func (q Query) Where(conditions ...plan.Condition) Query {
	q.Conditions = slices.Concat(conditions, q.Conditions)
	return q
}

// And returns the query with one more condition behind all its others.
func (q Query) And(condition plan.Condition) Query {
	q.Conditions, q.Narrowing = slices.Concat(q.Conditions, listOf(q.Narrowing), []plan.Condition{condition}), nil
	return q
}

// filter keeps to the order under which Zuora gave the cursors that users have stored.
func (q Query) filter() []plan.Condition {
	return slices.Concat(listOf(q.Parent), listOf(q.Found), q.Conditions, listOf(q.Narrowing))
}

func listOf(c *plan.Condition) []plan.Condition {
	if c == nil {
		return nil
	}
	return []plan.Condition{*c}
}

// Parts returns queries that share out the keys of Found, so that each fits in a call.
func (q Query) Parts() (parts []Query) {
	found := q.Found
	if found == nil {
		return []Query{q}
	}
	q.Found = nil
	for _, keys := range groupKeys(q, found.Values) {
		part := q
		part.Found = new(oneOf(found.Field, keys))
		parts = append(parts, part)
	}
	return parts
}

func oneOf(f *catalog.Field, values []string) plan.Condition {
	return plan.Condition{Field: f, Operator: zuora.IN, Values: values}
}

// Limits say what a source can do in one call.
type Limits struct {
	// Rows is the longest page.
	Rows int
	// Keys is the most keys that one list can be filtered on, and KeysPerCall how many are sure to take one call.
	Keys, KeysPerCall int
	// Parents is how many parents with few rows each are worth reading as one list.
	Parents int
	// Counts says that the first page tells how long the list is.
	Counts bool
	// InURL says that keys travel in a URL, where they must be short and plain.
	InURL bool
}

// source reads one list of one of Zuora's APIs, a call at a time. It may return more or fewer rows than wanted.
type source interface {
	read(ctx context.Context, m *Moment, at cursor.Token, want int) (Page, error)
}

// api is one of Zuora's ways to list rows.
type api struct {
	limits Limits
	open   func(*Session, Query) source
}

func apiOf(o *catalog.Object) api {
	switch o.Source {
	case catalog.ZOQL:
		// 180 ids fit in a statement's 10,000 characters. More take further statements.
		return api{Limits{Rows: zuora.MaxBatchSize, Keys: math.MaxInt, KeysPerCall: 180, Parents: 180, Counts: true}, newZOQL}
	case catalog.UsageV1:
		return api{Limits{Rows: zuora.MaxUsagePageSize, Keys: 1, KeysPerCall: 1, Parents: 1}, newUsageV1}
	}
	// Parents with two rows each leave a page unfilled, and so need no second call.
	return api{Limits{Rows: zuora.MaxPageSize, Keys: zuora.MaxIn, KeysPerCall: zuora.MaxIn, Parents: (zuora.MaxPageSize - 1) / 2, InURL: true}, newObjectQuery}
}

// Limits returns those of the query's source.
func (q Query) Limits() Limits { return apiOf(q.Need.Object).limits }

// Page is the rows of one call.
type Page struct {
	Records []*row.Record
	Held    row.Held
	// Next has no Page at the end of the list. Unsure says that it may lead to no row.
	Next   cursor.Token
	Unsure bool
	// TokenAfter, if set, resumes after any of the rows.
	TokenAfter func(i int) cursor.Token
	// Total is the length of the list, on the first page of a source that counts. It is -1 where Zuora did not say.
	Total int

	// nextStatement skips the rest of a ZOQL statement.
	nextStatement cursor.Token
}

// Last reports whether the list ends with the page.
func (p Page) Last() bool { return p.Next.Page == "" }

var errBadToken = problem.New(problem.BadUserInput, "after is not a cursor of this list. Start again from the first page.")

// Reader goes through the pages of one query.
type Reader struct {
	moment *Moment
	source source
	at     cursor.Token
}

// Open returns a reader that begins at the token. The tokens that it gives have the same Keys.
func (m *Moment) Open(q Query, from cursor.Token) *Reader {
	return &Reader{m, apiOf(q.Need.Object).open(m.session, q), from}
}

// Read returns the next page.
func (r *Reader) Read(ctx context.Context, want int) (Page, error) {
	page, err := r.source.read(ctx, r.moment, r.at, want)
	if err == nil {
		page.Next.Keys = r.at.Keys
		r.at = page.Next
	}
	return page, err
}
