package zuora

import "zuora-graphql/zuora/internal/pipeline"

// Memory is a number of bytes that several allowances share. Take(n) reports
// whether n bytes were there to take, and may wait for them. Return(n) gives them back.
type Memory = pipeline.Memory

// NewAllowanceIn returns an allowance of so many bytes, each of which it also takes from the memory.
func NewAllowanceIn(memory Memory, bytes int64) *Allowance {
	return pipeline.NewAllowanceIn(memory, bytes)
}
