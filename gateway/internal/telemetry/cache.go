package telemetry

import (
	"context"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/rs/zerolog"
)

// WatchCache adds the metrics of this replica's cache of Zuora's replies.
func (t *Telemetry) WatchCache(use func() (bytes, evictions int64)) {
	t.metrics.add.NewGaugeFunc(prometheus.GaugeOpts{Name: "cache_bytes", Help: "Memory that cached replies hold on this replica."}, func() float64 {
		bytes, _ := use()
		return float64(bytes)
	})
	t.metrics.add.NewCounterFunc(prometheus.CounterOpts{Name: "cache_evictions_total", Help: "Cached replies that were dropped for room before their time."}, func() float64 {
		_, evictions := use()
		return float64(evictions)
	})
}

// OnBrokenChange notes a reported change whose sender's template is at fault. The flaw completes "A reported change ...".
func (t *Telemetry) OnBrokenChange(ctx context.Context, flaw string) {
	t.metrics.brokenChanges.Inc()
	zerolog.Ctx(ctx).Warn().Msg("A reported change " + flaw + ", so a customer may go on seeing old data. Check the sender's template")
}
