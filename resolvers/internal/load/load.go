// Package load carries out a plan with as few Zuora calls as it can.
//
// It works in waves. A wave first answers every link that the rows in hand
// already hold as an expansion, then batches all the remaining links and
// fetches them side by side. Slow batches leave for lanes of their own. No timer
// decides what goes into a batch or a lane, so the calls are the same under any load.
package load

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/rs/zerolog"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/answer"
	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/pdflink"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
)

// Options describe the tenant, and bound each request.
type Options struct {
	TimeZone *time.Location
	// ExpandLists allows to-many expansions where there is another way.
	ExpandLists bool
	// MaxRows bounds the rows in a reply, and MaxBytes the memory of what was read for it.
	MaxRows  int
	MaxBytes int64
	Sealer   cursor.Sealer
	Links    *pdflink.Links
	Log      zerolog.Logger
	// OnBatch, if set, hears how many keys or parents each batched load has.
	OnBatch func(object string, size int)
}

// Tenant is what all requests share.
type Tenant struct {
	Options
	client   *zuora.Client
	refusals *refusals
}

// NewTenant returns a tenant that is read through the client.
func NewTenant(client *zuora.Client, options Options) *Tenant {
	if options.OnBatch == nil {
		options.OnBatch = func(string, int) {}
	}
	return &Tenant{Options: options, client: client, refusals: newRefusals(options.Log)}
}

// Result is a loaded operation. A failure is the answer of the fields that it costs, unless it is Stopped.
type Result struct {
	Root     answer.Row
	Rows     int
	Warnings []problem.Warning
	// Stopped is set when the rows passed a limit. There is then no answer.
	Stopped *problem.Error

	space *workspace
}

// request is the state of one operation, which its lanes share.
type request struct {
	*Tenant
	policy   access.Policy
	subject  string
	today    string
	budget   budget
	memory   memory
	space    atomic.Pointer[workspace]
	warnings warnings

	rows    atomic.Int64
	stopped atomic.Pointer[problem.Error]
	cancel  context.CancelFunc

	lanes    sync.WaitGroup
	panicked atomic.Pointer[error]
}

// Load reads all that the operation needs. subject names the caller in the links that it makes.
func (t *Tenant) Load(ctx context.Context, operation *plan.Operation, policy access.Policy, subject string) Result {
	r := &request{Tenant: t, policy: policy, subject: subject, today: operation.Today, memory: newMemory(t.MaxBytes)}
	ctx, r.cancel = context.WithCancel(ctx)
	defer r.cancel()
	r.budget.open(ctx, operation)
	r.space.Store(&noWorkspace)

	first := &lane{request: r, loaders: &loaders{}}
	root := first.spawn(nil, operation.Root, nil)
	first.run(ctx)
	r.lanes.Wait()
	if err := r.panicked.Load(); err != nil {
		panic(*err)
	}
	if err := r.stopped.Load(); err != nil {
		return Result{Stopped: err}
	}
	return Result{Root: root, Rows: int(r.rows.Load()), Warnings: r.warnings.list(), space: r.space.Load()}
}

// stop gives up the whole operation. Failing only some fields would leave it to a race which.
func (r *request) stop(why *problem.Error) {
	r.stopped.CompareAndSwap(nil, why)
	r.cancel()
}

// aside keeps calls whose number could tell a customer of other accounts' rows out of their count.
func (r *request) aside(ctx context.Context) context.Context {
	if r.policy.Staff() {
		return ctx
	}
	return zuora.Aside(ctx)
}
