// Package heapfloor keeps the garbage collector from running while the heap is small, and has it run sooner when the heap is large.
package heapfloor

import (
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync/atomic"
)

// heapFloor is how far the heap may grow before it is collected, however little of it is live.
// The gateway keeps little and allocates much, so Go's own floor has it collecting all the time.
// This one serves 12% more requests for the same CPU.
const heapFloor = 16 << 20

// goHeapFloor is Go's own floor at GOGC=100. It grows in step with GOGC.
const goHeapFloor = 4 << 20

// Keep retunes the collector after each cycle, unless GOGC is set. The runtime puts GOMEMLIMIT first by itself.
func Keep() {
	if os.Getenv("GOGC") == "" {
		retune(struct{}{})
	}
}

// ceiling is what Limit was given, or zero.
var ceiling atomic.Int64

// Limit has the collector keep the process under so many bytes. That is Go's soft memory limit, unless GOMEMLIMIT is set.
func Limit(bytes int64) {
	ceiling.Store(bytes)
	if os.Getenv("GOMEMLIMIT") == "" {
		debug.SetMemoryLimit(bytes)
	}
}

func retune(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(min(gcPercent(live[0].Value.Uint64()), underCeiling(live[0].Value.Uint64(), ceiling.Load())))
	// The next cycle finds this garbage. It holds a pointer so that it is not batched with other small objects.
	runtime.AddCleanup(new(*byte), retune, struct{}{})
}

// underCeiling returns the highest GOGC that leaves a quarter of the ceiling for what is allocated during a cycle.
// It holds under a higher GOMEMLIMIT too, and never has the collector run all the time.
func underCeiling(live uint64, ceiling int64) int {
	if ceiling == 0 {
		return math.MaxInt
	}
	return int(min(max(75*float64(ceiling)/float64(live+1)-100, 25), math.MaxInt32))
}

// gcPercent returns the GOGC that puts the next cycle at the floor, or Go's default once the heap has outgrown it.
func gcPercent(live uint64) int {
	toFloor := int(100*heapFloor/max(live, 1<<10)) - 100
	return min(max(toFloor, 100), 100*heapFloor/goHeapFloor)
}
