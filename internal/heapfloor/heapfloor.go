// Package heapfloor keeps the garbage collector from running while the heap is small.
package heapfloor

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// heapFloor is how far the heap may grow before it is collected, however little of it is live.
// The gateway keeps little and allocates much, so Go's own floor has it collecting all the time.
const heapFloor = 16 << 20

// goHeapFloor is Go's own floor at GOGC=100. It grows in step with GOGC.
const goHeapFloor = 4 << 20

// Keep retunes the collector after each cycle, unless GOGC is set. The runtime puts GOMEMLIMIT first by itself.
func Keep() {
	if os.Getenv("GOGC") == "" {
		retune(struct{}{})
	}
}

func retune(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(gcPercent(live[0].Value.Uint64()))
	// The next cycle finds this garbage. It holds a pointer so that it is not batched with other small objects.
	runtime.AddCleanup(new(*byte), retune, struct{}{})
}

// gcPercent returns the GOGC that puts the next cycle at the floor, or Go's default once the heap has outgrown it.
func gcPercent(live uint64) int {
	toFloor := int(100*heapFloor/max(live, 1<<10)) - 100
	return min(max(toFloor, 100), 100*heapFloor/goHeapFloor)
}
