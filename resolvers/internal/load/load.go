// Package load carries out a plan: it walks the plan's links, batches those that can share calls, and builds the reply's tree.
//
// A lane first answers every link that the rows in hand already hold as an expansion.
// It then batches all the remaining links, and fetches them as one wave.
package load

import (
	"context"
	"time"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/answer"
	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/pdflink"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/list"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
)

// Loader is what all requests share.
type Loader struct {
	Tenant   *source.Tenant
	TimeZone *time.Location
	// MaxRows bounds the rows in a reply.
	MaxRows int
	Sealer  cursor.Sealer
	Links   *pdflink.Links
}

// Result is a loaded operation. A failure is the answer of the fields that it costs, unless it is Stopped.
type Result struct {
	Root     answer.Row
	Rows     int
	Warnings []problem.Warning
	// Stopped is set when the rows passed a limit. There is then no answer.
	Stopped *problem.Error
}

// request is what the lanes of one operation share.
type request struct {
	tree     *tree
	schedule *schedule.Schedule
	session  *source.Session
	checker  *visible.Checker
	lists    *list.Reader
}

// Load reads all that the operation needs into the memory. caller names the caller in the links that it makes.
func (l *Loader) Load(ctx context.Context, operation *plan.Operation, memory *row.Memory, policy access.Policy, caller string) Result {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	r := &request{schedule: schedule.New(ctx, operation.Scans, operation.Lists), session: l.Tenant.Session(memory)}
	r.checker = &visible.Checker{Policy: policy, Today: operation.Today, ByID: r.byID}
	tester := stream.Tester{Zone: l.TimeZone, Checker: r.checker}
	r.lists = list.NewReader(r.session, memory, tester)
	r.tree = &tree{loader: l, memory: memory, tester: tester.InHand(), cancel: cancel, caller: caller, spent: r.schedule.Spent}

	first := &lane{request: r, loaders: r.session.Loaders()}
	root := first.plant(operation.Root)
	r.schedule.Run(func() { first.run(ctx) })
	if err := r.tree.stopped.Load(); err != nil {
		return Result{Stopped: err}
	}
	return Result{Root: root, Rows: int(r.tree.rows.Load()), Warnings: r.tree.warnings.list(operation.Warnings)}
}

// byID uses loaders of its own, since a race for a lane's would make the calls vary.
func (r *request) byID(ctx context.Context, need plan.Need, ids []string) []source.Lookup {
	return r.session.Loaders().Load(ctx, need, source.ExpandAny, need.Object.ID(), ids)
}

// checked returns for each lookup a list of its row, which is empty where there is none that the caller may see.
func (r *request) checked(ctx context.Context, lookups []source.Lookup) stream.InHand {
	found := make([]source.Found, len(lookups))
	for i, lookup := range lookups {
		found[i] = source.One(lookup.Data, lookup.Error)
	}
	return stream.Check(ctx, r.checker, found)
}
