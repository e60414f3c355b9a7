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
