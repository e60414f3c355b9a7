package loadertest

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2"

	"zuora-graphql/graph"
	"zuora-graphql/internal/access"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/view"
)

// Plan returns the query's plan for the policy's caller.
func Plan(t *testing.T, query string, policy access.Policy) *plan.Operation {
	t.Helper()
	plain, err := view.New(view.Options{})
	require.NoError(t, err)
	document, invalid := gqlparser.LoadQueryWithRules(graph.Schema(), query, nil)
	require.Empty(t, invalid)
	operation, refusal := plan.Build(plan.Request{
		Operation: document.Operations[0], Policy: policy, View: plain, Now: time.Date(2026, 12, 18, 0, 0, 0, 0, time.UTC), Limits: plan.Limits{Depth: 25, Rows: 50_000},
	})
	require.Nil(t, refusal)
	return operation
}
