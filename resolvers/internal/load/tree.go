package load

import (
	"context"
	"sync/atomic"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/stream"
)

// About what the parts of the tree take, with their share of the bookkeeping.
const (
	linkBytes = 64
	pageBytes = 160
	rowBytes  = 160
)

// tree is what the nodes of one reply have in common. It keeps the reply within its limits.
type tree struct {
	loader *Loader
	memory *row.Memory
	// tester makes no call.
	tester   stream.Tester
	warnings warnings
	// caller goes into PDF links.
	caller string
	spent  func() error

	rows    atomic.Int64
	stopped atomic.Pointer[problem.Error]
	cancel  context.CancelFunc
}

// stop gives up the whole operation. Failing only some fields would leave it to a race which.
func (t *tree) stop(why *problem.Error) {
	t.stopped.CompareAndSwap(nil, why)
	t.cancel()
}

// grow makes room for more of the tree, or stops the request.
func (t *tree) grow(bytes int) bool {
	if t.stopped.Load() != nil {
		return false
	}
	if !t.memory.Rows.Take(int64(bytes)) {
		t.stop(t.memory.Full())
		return false
	}
	return true
}

func (t *tree) countRow() {
	if most := t.loader.MaxRows; t.rows.Add(1) > int64(most) {
		t.stop(problem.New(problem.CostLimitExceeded,
			"This query's answer has more than the limit of %d rows. Give its connections a smaller `first`, or split it.", most))
	}
}
