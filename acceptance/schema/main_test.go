// Package schema tests values and input, custom fields and objects, node ids and the type prefix.
package schema

import (
	"testing"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }
