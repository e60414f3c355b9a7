// Package operations tests a running gateway: HTTP, limits, faults, replicas, telemetry and shutdown.
package operations

import (
	"testing"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }
