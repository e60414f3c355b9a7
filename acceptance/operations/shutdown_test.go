package operations

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	gt "zuora-graphql/internal/gatewaytest"
)

// stopInBackground returns once /readyz has turned false. The channel closes when the gateway has stopped.
func stopInBackground(t *testing.T, env *gt.Env) <-chan struct{} {
	assert.Equal(t, http.StatusOK, env.Do(http.MethodGet, "/readyz", nil).Status)
	stopped := make(chan struct{})
	go func() {
		env.Stop()
		close(stopped)
	}()
	gt.Eventually(t, "/readyz turns false", func() bool { return env.Do(http.MethodGet, "/readyz", nil).Status == http.StatusServiceUnavailable })
	return stopped
}

func TestShutdownFinishesTheWorkInFlight(t *testing.T) {
	env := gt.Start(t)
	calls := holdCalls(t, env)
	wait := concurrently(1, func(int) gt.Reply { return env.Query(gt.ShowcaseQuery) })
	await(t, "the call arrives", calls.arrived, 1)
	unused := gt.Dial(t, env)

	stopped := stopInBackground(t, env)
	assert.Equal(t, http.StatusOK, env.Do(http.MethodGet, "/healthz", nil).Status)
	calls.open()
	assert.JSONEq(t, gt.ShowcaseData, string(wait()[0].Data))
	<-stopped

	_, err := unused.Read(make([]byte, 1))
	assert.ErrorIs(t, err, io.EOF)
}

func TestAnUnreadDownloadIsCutOffWhenTheGraceEnds(t *testing.T) {
	env := gt.Start(t, gt.Setting("GATEWAY_REQUEST_TIMEOUT", "1s"), gt.Setting("GATEWAY_READ_TIMEOUT", "1m"))
	serveLargePDFs(env, 12)
	download := startDownload(t, env, "customer:ann")
	env.Stop()
	_, err := io.ReadAll(download)
	assert.Error(t, err)
	assert.Contains(t, env.Logs(), "Cutting off")
	gt.Eventually(t, "the shutdown, and not the client's pause, ended it", func() bool { return strings.Contains(env.Logs(), `"route":"/pdf","status":503`) })
}

func TestALateRequestGetsOnlyWhatIsLeftOfTheGrace(t *testing.T) {
	env := gt.Start(t, gt.Setting("GATEWAY_REQUEST_TIMEOUT", "2s"))
	calls := holdCalls(t, env)
	early := concurrently(1, func(int) gt.Reply { return env.Query(gt.OrdersQuery(1)) })
	await(t, "the call arrives", calls.arrived, 1)
	stopped := stopInBackground(t, env)
	time.Sleep(500 * time.Millisecond)

	late := env.Query(gt.OrdersQuery(2))
	assert.Equal(t, http.StatusServiceUnavailable, late.Status)
	assert.Equal(t, []string{"UPSTREAM_UNAVAILABLE"}, late.Codes())
	assert.Equal(t, []string{"UPSTREAM_TIMEOUT"}, early()[0].Codes())
	<-stopped
}

func TestTheDrainDelayKeepsServing(t *testing.T) {
	env := gt.Start(t, gt.Setting("GATEWAY_DRAIN_DELAY", "1s"))
	stopped := stopInBackground(t, env)
	assert.JSONEq(t, `{"__typename":"Query"}`, string(env.Query(gt.TypenameQuery).Data))
	<-stopped
}
