package heapfloor

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestTheHeapFloorGivesWayToALargeHeap(t *testing.T) {
	assert.Equal(t, 100*heapFloor/goHeapFloor, gcPercent(0))
	assert.Equal(t, 300, gcPercent(heapFloor/4))
	assert.Equal(t, 100, gcPercent(heapFloor/2))
	assert.Equal(t, 100, gcPercent(heapFloor*10))
}

func TestALargeHeapIsCollectedSooner(t *testing.T) {
	for liveMiB, want := range map[uint64]int{100: 199, 200: 49, 1000: 25} {
		assert.Equal(t, want, underCeiling(liveMiB<<20, 400<<20))
	}
}
