package gatewaytest

import (
	"testing"
	"time"

	"github.com/stretchr/testify/require"
)

// Eventually waits for the condition, long enough for a busy machine.
func Eventually(t *testing.T, what string, condition func() bool) {
	t.Helper()
	require.Eventually(t, condition, 30*time.Second, 10*time.Millisecond, what)
}
