package telemetry

import (
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"

	"zuora-graphql/zuora"
)

func TestChangesAndStaleAnswersAreCounted(t *testing.T) {
	monitor := New(zerolog.Nop(), "test", func() (int, bool) { return 0, false })
	defer monitor.Close()
	r := httptest.NewRequestWithContext(t.Context(), http.MethodGet, "/metrics", nil)
	for _, stale := range []bool{true, false} {
		request := &Request{Caller: "customer", Status: http.StatusOK, Stale: stale}
		monitor.EndRequest(monitor.BeginRequest(r, request), request)
		monitor.OnChange(zuora.Change{AccountIDs: []string{"a1"}}, nil)
	}
	monitor.OnChange(zuora.Change{All: true}, zuora.ErrChangeNotRecorded)

	scrape := httptest.NewRecorder()
	monitor.MetricsHandler().ServeHTTP(scrape, r)
	for _, series := range []string{
		"stale_answers_total 1", `changes_total{outcome="accounts"} 2`, `changes_total{outcome="all"} 0`, `changes_total{outcome="failed"} 1`,
	} {
		assert.Contains(t, scrape.Body.String(), "\nzuora_graphql_"+series+"\n")
	}
}
