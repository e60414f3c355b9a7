package governor

import (
	"math/rand/v2"
	"strconv"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestNoSpanOfAWindowHoldsMoreThanTheShare(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		shares, random := NewShares(0.1), rand.New(rand.NewPCG(1, 2))
		shares.Observe(Limits{Policy: "200;w=60"})
		var allowed []time.Time
		for start := time.Now(); time.Since(start) < time.Hour; time.Sleep(time.Duration(random.IntN(3000)) * time.Millisecond) {
			if wait := shares.Charge("ada"); wait > 0 {
				require.LessOrEqual(t, wait, time.Minute)
				time.Sleep(wait)
				require.Zero(t, shares.Charge("ada"), "the wait is enough")
			}
			allowed = append(allowed, time.Now())
		}
		for i := 20; i < len(allowed); i++ {
			require.GreaterOrEqual(t, allowed[i].Sub(allowed[i-20]), time.Minute)
		}
		assert.Greater(t, len(allowed), 60*20*8/9, "and most of the share can be had")
	})
}

func TestCustomersTakeBoundedMemory(t *testing.T) {
	shares := NewShares(0.1)
	for i := range maxCustomers + 10 {
		shares.Charge(Customer(strconv.Itoa(i)))
	}
	assert.Equal(t, maxCustomers, shares.customers.Len())
}
