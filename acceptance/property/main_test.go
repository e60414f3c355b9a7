// Package property tests queries that are generated from the catalog, against a naive reading of the tenant's rows.
package property

import (
	"runtime/debug"
	"testing"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) {
	debug.SetGCPercent(300) // every collection walks the whole sample company
	goleak.VerifyTestMain(m)
}
