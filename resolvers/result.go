package resolvers

import (
	"bytes"
	"slices"
	"strings"
	"time"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"zuora-graphql/graph"
	"zuora-graphql/internal/problem"
)

// Result is the answer to a Request.
type Result struct {
	// Data is JSON, or nil when the operation was refused before it ran.
	Data []byte
	// Errors all have extensions.code and are safe for the caller.
	Errors   gqlerror.List
	Warnings []problem.Warning
	// OperationName is the name in the document, which a request need not repeat.
	OperationName             string
	EstimatedRows, ActualRows int
	// PlannedCalls is set for a customer, who is not told the real number of Zuora calls. It rests on the query alone.
	PlannedCalls int

	execution *graph.Execution
	// until is zero for a result that is good for its own request alone.
	until time.Time
}

// Release lets the memory of Data be used again. It is optional.
func (r *Result) Release() {
	if r.execution != nil {
		r.execution.End()
	}
}

// HoldsAt reports whether the same replies from Zuora would then still give this result, to any caller with the same rights.
// One with an error or a PDF link never holds, and one that rests on the tenant's date holds until that day ends.
func (r *Result) HoldsAt(t time.Time) bool { return len(r.Errors) == 0 && t.Before(r.until) }

// Clone returns a result whose data and warnings outlast Release, and keep nothing of the request alive.
func (r *Result) Clone() Result {
	clone := *r
	clone.Data, clone.OperationName, clone.execution = bytes.Clone(r.Data), strings.Clone(r.OperationName), nil
	clone.Warnings = slices.Clone(r.Warnings)
	for i, w := range r.Warnings {
		clone.Warnings[i].Path = slices.Clone(w.Path)
		for j, alias := range w.Path {
			clone.Warnings[i].Path[j] = strings.Clone(alias) // it may be a part of the query's text
		}
	}
	return clone
}

// fail makes the result that of an operation which ran and has no answer.
func (r *Result) fail(why *problem.Error) {
	r.Data, r.Errors = []byte("null"), gqlerror.List{why.GraphQL(false)}
}
