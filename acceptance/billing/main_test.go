// Package billing tests the answers to billing questions: versions, charges in force, consumption, payments and previews.
package billing

import (
	"testing"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }
