// Package questions tests conditions on related rows, aggregates, any order and the relations through other rows.
package questions

import (
	"testing"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }
