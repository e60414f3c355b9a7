// Package lists tests how lists are paged, scanned and counted, and the calls that they take.
package lists

import (
	"testing"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }
