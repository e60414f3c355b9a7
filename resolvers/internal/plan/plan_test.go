package plan_test

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2"

	"zuora-graphql/graph"
	"zuora-graphql/internal/access"
	"zuora-graphql/resolvers/internal/list"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/view"
	"zuora-graphql/zuora/catalog"
)

var update = flag.Bool("update", false, "rewrite the golden files")

func build(t *testing.T, query string, caller access.Caller, now time.Time) *plan.Operation {
	plain, err := view.New(view.Options{})
	require.NoError(t, err)
	document, invalid := gqlparser.LoadQueryWithRules(graph.Schema(), query, nil)
	require.Empty(t, invalid)
	operation, refusal := plan.Build(plan.Request{
		Operation: document.Operations[0], Policy: access.For(caller, nil), View: plain, Now: now, Limits: plan.Limits{Depth: 25, Rows: 50_000},
	})
	require.Nil(t, refusal)
	return operation
}

func TestPlans(t *testing.T) {
	queries, err := filepath.Glob("testdata/*.graphql")
	require.NoError(t, err)
	require.NotEmpty(t, queries)
	for _, path := range queries {
		t.Run(filepath.Base(path), func(t *testing.T) {
			query, err := os.ReadFile(path)
			require.NoError(t, err)
			caller := access.Caller{Staff: !strings.Contains(path, "customer"), AccountIDs: []string{"a1", "a2"}}
			operation := build(t, string(query), caller, time.Date(2026, 12, 18, 0, 0, 0, 0, time.UTC))

			var out strings.Builder
			fmt.Fprintf(&out, "at most %d rows; calls: %d\n", operation.Rows, operation.Calls())
			for _, link := range operation.Root.Links {
				describeCall(t, &out, link)
			}
			golden := strings.TrimSuffix(path, ".graphql") + ".golden"
			if *update {
				require.NoError(t, os.WriteFile(golden, []byte(out.String()), 0o644))
			}
			want, err := os.ReadFile(golden)
			require.NoError(t, err)
			assert.Equal(t, string(want), out.String())
		})
	}
}

type usualTenant struct{}

func (usualTenant) Expands(*catalog.Relation) bool     { return true }
func (usualTenant) Lacks(*catalog.Object, string) bool { return false }

// describeCall writes the call for the link, then those for what it does not expand.
func describeCall(t *testing.T, out *strings.Builder, link *plan.Link) {
	if link.Err != nil {
		fmt.Fprintf(out, "\n%s: %s\n", link.Path, link.Err.Code)
		return
	}
	if link.List != nil && link.List.Route.Empty {
		fmt.Fprintf(out, "\n%s: %s\n", link.Path, list.Describe(link))
		return
	}
	o := link.Node.Object
	shape := plan.Need{Object: o, Selections: []*plan.Selection{link.Node}}.Shape(usualTenant{})
	query := shape.Query(func(*plan.Shape) bool { return false })
	fmt.Fprintf(out, "\n%s: %s\n", link.Path, query.Path)
	if r := link.Relation; r != nil && r.Key != "" {
		fmt.Fprintf(out, "  batched by %s\n", r.Key)
	}
	if link.List != nil {
		fmt.Fprintf(out, "  strategy: %s\n  pageSize=%d\n  sort[]=%s\n", list.Describe(link), shape.PageSize(link.List.Paging.First), link.List.Order)
		for _, condition := range plan.ForZuora(o, link.List.Conditions.All()) {
			filter, err := condition.Filter()
			require.NoError(t, err)
			fmt.Fprintf(out, "  filter[]=%s\n", filter)
		}
	} else if shape.ExpandsLists() {
		fmt.Fprintf(out, "  pageSize=%d\n", shape.KeyedPageSize(1))
	}
	fmt.Fprintf(out, "  fields[]=%s\n", strings.Join(query.Fields, ","))
	for _, path := range query.Expand {
		fmt.Fprintf(out, "  expand[]=%s\n", path)
	}
	for _, level := range query.Narrow {
		fmt.Fprintf(out, "  %s.fields[]=%s\n", level.Segment, strings.Join(level.Fields, ","))
	}
	describeRest(t, out, link.Node, shape)
}

func describeRest(t *testing.T, out *strings.Builder, selection *plan.Selection, shape *plan.Shape) {
	for _, link := range selection.Links {
		if i := shape.ChildIndex(link.Relation); i >= 0 && link.Expandable() {
			describeRest(t, out, link.Node, shape.Children[i])
		} else {
			describeCall(t, out, link)
		}
	}
}

func TestAReplyThatRestsOnTheDateHoldsUntilTheTenantsMidnight(t *testing.T) {
	for _, c := range []struct{ zone, now, until string }{
		{"America/Los_Angeles", "2026-12-19T07:59:59Z", "2026-12-19T08:00:00Z"},
		{"America/Los_Angeles", "2026-12-31T08:00:00Z", "2027-01-01T08:00:00Z"},
		{"America/Santiago", "2026-09-05T12:00:00Z", "2026-09-06T04:00:00Z"}, // midnight is skipped
		{"America/Havana", "2026-10-31T12:00:00Z", "2026-11-01T04:00:00Z"},   // midnight comes twice
	} {
		zone, err := time.LoadLocation(c.zone)
		require.NoError(t, err)
		now, err := time.Parse(time.RFC3339, c.now)
		require.NoError(t, err)
		until := func(query string) time.Time {
			return build(t, query, access.Caller{Staff: true}, now.In(zone)).Until(now.In(zone))
		}
		assert.Equal(t, c.until, until(`{ subscriptions { nodes { inService } } }`).UTC().Format(time.RFC3339))
		assert.Greater(t, until(`{ subscriptions { nodes { name } } }`), now.AddDate(100, 0, 0))
	}
}
