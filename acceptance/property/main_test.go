// Package property tests queries that are generated from the catalog, against a naive reading of the tenant's rows.
package property

import (
	"testing"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }
