// Package access tests who may ask what: sign-in, customers, hosts and origins, and the cost of a query.
package access

import (
	"testing"

	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }
