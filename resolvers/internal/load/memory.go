package load

import (
	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora"
)

// About what the parts of a loaded reply take, with their share of the bookkeeping.
const (
	linkBytes = 64
	pageBytes = 160
	rowBytes  = 160
)

// memory bounds what one request holds: replies being read, decoded rows, and the tree that is made of them.
type memory struct {
	rows *zuora.Allowance
	// expansions is for calls that expand lists, which can bring far more rows than
	// the reply shows. Once it is used up, lists are read by calls of their own.
	expansions *zuora.Allowance
}

func newMemory(bytes int64) memory {
	return memory{zuora.NewAllowance(bytes), zuora.NewAllowance(bytes / 2)}
}

func (r *request) tooMuchRead() *problem.Error {
	return problem.New(problem.CostLimitExceeded,
		"This query needs more than the limit of %d bytes of Zuora's rows (GATEWAY_MAX_READ_BYTES). Ask for fewer rows or fields.", r.MaxBytes)
}

// grow makes room for more of the tree, or stops the request.
func (r *request) grow(bytes int) bool {
	if r.stopped.Load() != nil {
		return false
	}
	if !r.memory.rows.Take(int64(bytes)) {
		r.stop(r.tooMuchRead())
		return false
	}
	return true
}
