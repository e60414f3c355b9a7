package zuora

import (
	"context"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func listingAccounts(ctx context.Context, c *Client) (Page, error) {
	return c.List(ctx, Query{Path: "accounts"})
}

// receiptOf reads two lists in the scope.
func (s *stub) receiptOf(t *testing.T, scope *Scope) *Receipt {
	scope.Receipt = new(Receipt)
	s.read(t, scope)
	_, err := listingAccounts(WithScope(t.Context(), scope), s.Client)
	assert.NoError(t, err)
	return scope.Receipt
}

func TestWhenAReceiptHolds(t *testing.T) {
	nothing := func(*testing.T, *stub) {}
	wait := func(d time.Duration) func(*testing.T, *stub) { return func(*testing.T, *stub) { time.Sleep(d) } }
	for name, c := range map[string]struct {
		event func(*testing.T, *stub)
		scope *Scope
		holds bool
	}{
		"nothing happens":               {nothing, customerOf("a"), true},
		"the TTL has almost passed":     {wait(time.Hour - time.Nanosecond), customerOf("a"), true},
		"another account changes":       {func(t *testing.T, s *stub) { s.change(t, "b") }, customerOf("a"), true},
		"the entries can only stand in": {wait(time.Hour), customerOf("a"), false},
		"the account changes":           {func(t *testing.T, s *stub) { s.change(t, "A") }, customerOf("a"), false},
		"one entry is replaced": {func(t *testing.T, s *stub) {
			_, err := listingAccounts(Fresh(WithScope(t.Context(), customerOf("a"))), s.Client)
			require.NoError(t, err)
		}, customerOf("a"), false},
		"another customer asks":         {nothing, customerOf("b"), false},
		"another question":              {nothing, &Scope{Customer: true, Accounts: []string{"a"}, Question: "other"}, true},
		"staff ask":                     {nothing, &Scope{}, false},
		"the cache is bypassed":         {nothing, &Scope{Customer: true, Accounts: []string{"a"}, NoCache: true}, false},
		"the calls are to be explained": {nothing, &Scope{Customer: true, Accounts: []string{"a"}, Explain: true}, false},
	} {
		t.Run(name, func(t *testing.T) {
			withStub(t, Config{CacheTTL: time.Hour, CacheStale: time.Hour, Changes: true}, fine, func(t *testing.T, s *stub) {
				assert.False(t, s.Redeem(WithScope(t.Context(), customerOf("a")), s.receiptOf(t, customerOf("a"))), "Zuora answered")
				receipt := s.receiptOf(t, customerOf("a"))
				require.True(t, receipt.Complete())
				c.event(t, s)
				assert.Equal(t, c.holds, s.Redeem(WithScope(t.Context(), c.scope), receipt))
			})
		})
	}
}

func TestARedeemedReceiptCountsAsItsCalls(t *testing.T) {
	for _, config := range []Config{withChanges, {CacheTTL: time.Hour}} {
		var calls []Call
		config.OnCall = func(_ context.Context, call Call) {
			call.Start = time.Time{}
			calls = append(calls, call)
		}
		withStub(t, config, fine, func(t *testing.T, s *stub) {
			asking := func() *Scope { return &Scope{Customer: true, Accounts: []string{"a"}, Question: "q"} }
			s.receiptOf(t, asking())
			time.Sleep(time.Minute)
			calls = nil
			receipt, scope := s.receiptOf(t, asking()), asking()
			time.Sleep(time.Minute)
			require.True(t, s.Redeem(WithScope(t.Context(), scope), receipt))
			age, _ := scope.CacheAge()
			assert.Equal(t, []any{2 * time.Minute, false, calls[:2]}, []any{age, scope.Stale(), calls[2:]})
		})
	}
}

func TestAReceiptWithAGapIsNotComplete(t *testing.T) {
	withStub(t, Config{CacheTTL: time.Hour, CacheStale: time.Hour}, fine, func(t *testing.T, s *stub) {
		assert.False(t, new(Receipt).Complete(), "no call")
		s.read(t, &Scope{})
		assert.False(t, s.receiptOf(t, &Scope{}).Complete(), "one call went to Zuora")

		scope := &Scope{}
		require.True(t, s.receiptOf(t, scope).Complete())
		ended, cancel := context.WithCancel(WithScope(t.Context(), scope))
		cancel()
		_, err := listing(ended, s.Client)
		require.Error(t, err)
		assert.False(t, scope.Receipt.Complete(), "one call was cancelled")

		time.Sleep(time.Hour)
		s.answer(func(w http.ResponseWriter, _ *http.Request) { w.WriteHeader(http.StatusServiceUnavailable) })
		assert.False(t, s.receiptOf(t, &Scope{}).Complete(), "the entries stood in")
	})
}
