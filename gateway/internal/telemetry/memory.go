package telemetry

import "github.com/prometheus/client_golang/prometheus"

// WatchMemory adds the metric that shows how much of their budget the requests in flight hold.
func (t *Telemetry) WatchMemory(held func() int64) {
	t.metrics.add.NewGaugeFunc(prometheus.GaugeOpts{Name: "in_flight_bytes", Help: "Memory that requests in flight hold, as counted against GATEWAY_MAX_IN_FLIGHT_BYTES."},
		func() float64 { return float64(held()) })
}
