package row

import (
	"sync/atomic"
	"time"

	"zuora-graphql/internal/budget"
	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora"
)

// Memory bounds what one request holds: replies being read, decoded rows, and the tree that is made of them.
type Memory struct {
	Rows *zuora.Allowance
	// Expansions is for calls that expand lists, which can bring far more rows than
	// the reply shows. Once it is used up, lists are read by calls of their own.
	Expansions *zuora.Allowance

	claim *budget.Claim
	limit int64
	zone  *time.Location
	space atomic.Pointer[workspace]
}

// NewMemory allows so many bytes, and takes each from the claim too. Times that Zuora sends without an offset are read in the zone.
func NewMemory(claim *budget.Claim, bytes int64, zone *time.Location) *Memory {
	shared := withOverhead{claim}
	return &Memory{Rows: zuora.NewAllowanceIn(shared, bytes), Expansions: zuora.NewAllowanceIn(shared, bytes/2), claim: claim, limit: bytes, zone: zone}
}

// withOverhead adds what the loader holds for each small part of the tree while it loads that part.
// The request's own limit leaves that out, and counting it there would refuse queries that are answered.
type withOverhead struct{ *budget.Claim }

func (w withOverhead) Take(bytes int64) bool { return w.Claim.Take(bytes + min(bytes, 256)) }

// Full returns the error of a request that needs more.
func (m *Memory) Full() *problem.Error {
	return problem.New(problem.CostLimitExceeded,
		"This query needs more than the limit of %d bytes of Zuora's rows (GATEWAY_MAX_READ_BYTES). Ask for fewer rows or fields.", m.limit)
}

// Held is the memory that one call's records take.
type Held struct {
	allowance *zuora.Allowance
	bytes     int64
}

// Release gives it back, where none of the records is kept.
func (h Held) Release() { h.allowance.Return(h.bytes) }
