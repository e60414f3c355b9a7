package httpapi

import (
	"crypto/sha256"
	"encoding/json"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers"
)

var staleWarning = problem.Warning{
	Code:    problem.Stale,
	Message: "Zuora did not answer, so some of this data is from the cache and past its time. extensions.cache.ageSeconds gives its age.",
	Path:    []string{},
}

// questionOf returns a zuora.Scope's Question: a digest, so that the scope holds no second copy of the request.
func questionOf(request resolvers.Request) string {
	digest := sha256.New()
	encoder := json.NewEncoder(digest)
	encoder.SetEscapeHTML(false)
	if err := encoder.Encode([]any{request.Query, request.OperationName, request.Variables}); err != nil {
		panic(err) // All of it was decoded from JSON.
	}
	return string(digest.Sum(nil))
}

// noteStale marks an answer in which the cache stood in for Zuora.
func (x *exchange) noteStale() {
	if x.record.Stale = x.result.Data != nil && x.scope.Stale(); x.record.Stale {
		x.result.Warnings = append([]problem.Warning{staleWarning}, x.result.Warnings...)
	}
}
