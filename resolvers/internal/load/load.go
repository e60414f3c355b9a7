// Package load carries out a plan with as few Zuora calls as it can.
//
// It works in waves. A wave first answers every link that the rows in hand
// already hold as an expansion, then batches all the remaining links of the
// whole operation and fetches them side by side. No timer decides what goes
// into a batch, so the calls are the same under any load.
package load

import (
	"context"
	"time"

	"github.com/rs/zerolog"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/answer"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
)

// Options describe the tenant.
type Options struct {
	TimeZone *time.Location
	// ExpandLists allows to-many expansions where there is another way.
	ExpandLists bool
	Log         zerolog.Logger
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

// request is the state of one operation. Only a wave's fetches run concurrently, and they change none of it but the cache.
type request struct {
	*Tenant
	policy access.Policy
	cache  rowCache
	// scanCalls is each scan's share of the call budget.
	scanCalls int
	// fresh holds the nodes whose links are still to be answered.
	fresh []*step
	rows  int
}

// step is the nodes at one place of the reply.
type step struct {
	selection *plan.Selection
	nodes     []*Node
}

// edge is one link of one node.
type edge struct {
	node *Node
	link *plan.Link
}

func (e edge) answer(value any, err error) { e.node.answers[e.link.Slot] = outcome{value, err} }

// Load reads all that the operation needs, and returns its root and how many rows it holds.
// A failure becomes the answer of the fields that it costs.
func (t *Tenant) Load(ctx context.Context, operation *plan.Operation, policy access.Policy) (root answer.Row, rows int) {
	r := &request{Tenant: t, policy: policy, cache: newRowCache()}
	if operation.Scans > 0 {
		// A quarter is kept for the relations of the rows that the scans find.
		r.scanCalls = max(1, zuora.CallsLeft(ctx)/4*3/operation.Scans)
	}
	root = r.spawn(nil, operation.Root)
	for len(r.fresh) > 0 {
		var next wave
		for len(r.fresh) > 0 {
			steps := r.fresh
			r.fresh = nil
			r.settle(ctx, steps, &next)
		}
		r.fetch(ctx, &next)
	}
	return root, r.rows
}

// spawn places a record in the reply. A missing record is a nil node.
func (r *request) spawn(record *Record, selection *plan.Selection) answer.Row {
	if record != nil {
		r.rows++
	} else if selection.Object != nil {
		return nil
	}
	node := &Node{record: record, selection: selection}
	if len(selection.Links) == 0 {
		return node
	}
	node.answers = make([]outcome, len(selection.Links))
	if n := len(r.fresh); n == 0 || r.fresh[n-1].selection != selection {
		r.fresh = append(r.fresh, &step{selection: selection})
	}
	last := r.fresh[len(r.fresh)-1]
	last.nodes = append(last.nodes, node)
	return node
}
