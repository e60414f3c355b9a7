package zuora

import (
	"context"
	"net/http"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var (
	withStale = Config{CacheTTL: time.Minute, CacheStale: time.Hour, Changes: true}
	down      = says(http.StatusServiceUnavailable, "")
	noSuchRow = says(http.StatusNotFound, `{"reasons":[{"code":50000040,"message":"no such row"}]}`)
	refusing  = says(http.StatusBadRequest, `{"reasons":[{"code":50000020,"message":"no such field"}]}`)
)

func TestWhatAnEntryStandsInFor(t *testing.T) {
	for name, c := range map[string]struct {
		tenant http.HandlerFunc
		err    error
	}{
		"a 503":          {down, nil},
		"a 500":          {says(500, ownError), nil},
		"a 504":          {says(504, ""), nil},
		"a cut reply":    {says(200, `{"data":[`), nil},
		"a hang":         {after(10*time.Minute, fine), nil},
		"no slot":        {says(429, noSlot), nil},
		"no quota":       {says(429, overLimit, "RateLimit-Remaining", "0", "RateLimit-Reset", "600"), nil},
		"a refusal":      {refusing, ErrRefused},
		"a not-found":    {noSuchRow, ErrNotFound},
		"a refused user": {says(401, ""), ErrSignIn},
	} {
		t.Run(name, func(t *testing.T) {
			withStub(t, withStale, fine, func(t *testing.T, s *stub) {
				s.read(t, customerOf("a"))
				time.Sleep(2 * time.Minute)
				s.answer(c.tenant)
				scope := customerOf("a")
				ctx := WithScope(within(t, 30*time.Second), scope)
				page, err := listing(ctx, s.Client)
				require.ErrorIs(t, err, c.err)
				stoodIn := c.err == nil
				assert.Equal(t, []bool{stoodIn, stoodIn, stoodIn, stoodIn}, []bool{page.Cached, page.Stale, scope.Stale(), ageOf(scope) >= 2*time.Minute})
				assert.NoError(t, ctx.Err(), "the request has time left")
			})
		})
	}
}

func TestWhenNothingStandsIn(t *testing.T) {
	for name, prepare := range map[string]func(*testing.T, *stub, *Scope){
		"after a change":      func(t *testing.T, s *stub, _ *Scope) { s.change(t, "A"); time.Sleep(time.Minute) },
		"past the stale time": func(*testing.T, *stub, *Scope) { time.Sleep(time.Hour - time.Minute) },
		"under NoCache":       func(_ *testing.T, _ *stub, scope *Scope) { scope.NoCache = true },
		"for another caller":  func(_ *testing.T, _ *stub, scope *Scope) { scope.Accounts = []string{"b"} },
	} {
		t.Run(name, func(t *testing.T) {
			withStub(t, withStale, first(1, fine, down), func(t *testing.T, s *stub) {
				s.read(t, customerOf("a"))
				time.Sleep(2 * time.Minute)
				scope := customerOf("a")
				prepare(t, s, scope)
				_, err := listing(WithScope(t.Context(), scope), s.Client)
				require.ErrorIs(t, err, ErrUnavailable)
				assert.False(t, scope.Stale())
			})
		})
	}
}

func TestNobodyWaitsOnceTheOutageIsKnown(t *testing.T) {
	for name, tenant := range map[string]http.HandlerFunc{"failing": after(latency, down), "hanging": after(10*time.Minute, fine)} {
		t.Run(name, func(t *testing.T) {
			withStub(t, withStale, first(1, fine, tenant), func(t *testing.T, s *stub) {
				read := func() (Page, time.Duration) {
					start := time.Now()
					page, err := listing(within(t, 2*time.Second), s.Client)
					require.NoError(t, err)
					defer time.Sleep(100 * time.Millisecond)
					return page, time.Since(start)
				}
				read()
				time.Sleep(2 * time.Minute)
				for range 12 {
					read()
				}
				for range 100 {
					page, took := read()
					require.Equal(t, []any{true, time.Duration(0)}, []any{page.Stale, took})
				}
				s.answer(fine)
				time.Sleep(10 * time.Second)
				page, _ := read()
				assert.False(t, page.Cached, "an old outage is checked first")
			})
		})
	}
}

func TestAListStandsInWholeOrNotAtAll(t *testing.T) {
	withStub(t, withStale, twoPages("old"), func(t *testing.T, s *stub) {
		walk := func(from Origin) (start, rest Page, err error) {
			ctx := WithTrial(WithScope(t.Context(), &Scope{}), &Trial{From: from})
			if start, err = listing(ctx, s.Client); err == nil {
				rest, err = resuming(Following(ctx, start), s.Client)
			}
			return start, rest, err
		}
		_, _, err := walk(FromAnywhere)
		require.NoError(t, err)
		time.Sleep(2 * time.Minute)

		s.answer(when(urlHas("cursor="), down, twoPages("old")))
		start, _, err := walk(FromAnywhere)
		require.ErrorIs(t, err, ErrStale, "a stale page never follows a fresh one")
		assert.False(t, start.Cached)

		s.answer(down)
		for _, from := range []Origin{FromZuora, FromStandIns} {
			start, rest, err := walk(from)
			require.NoError(t, err)
			assert.True(t, start.Stale && rest.Stale)
		}

		time.Sleep(2 * time.Minute)
		s.answer(when(urlHas("cursor="), down, twoPages("new")))
		_, _, err = walk(FromAnywhere)
		require.ErrorIs(t, err, ErrUnavailable)
		time.Sleep(2 * time.Minute)
		s.answer(down)
		start, _, err = walk(FromAnywhere)
		assert.True(t, start.Stale)
		require.ErrorIs(t, err, ErrUnavailable, "the old second page followed other rows")
	})
}

func TestARowThatHasGoneDoesNotComeBackInAnOutage(t *testing.T) {
	withStub(t, withStale, nil, func(t *testing.T, s *stub) {
		get := func(tenant http.HandlerFunc) error {
			s.answer(tenant)
			defer time.Sleep(2 * time.Minute)
			_, err := s.Get(t.Context(), Query{Path: "invoices"}, "1")
			return err
		}
		require.NoError(t, get(says(200, `{"id":"1"}`)))
		require.ErrorIs(t, get(refusing), ErrRefused)
		require.NoError(t, get(down))
		require.ErrorIs(t, get(noSuchRow), ErrNotFound)
		require.ErrorIs(t, get(down), ErrNotFound)
	})
}

func TestARefusalIsReusedOnlyOnceRepeatedAndBriefly(t *testing.T) {
	withStub(t, withStale, refusing, func(t *testing.T, s *stub) {
		callsFor := func(times int) int64 {
			before := s.calls.Load()
			for range times {
				_, err := listing(context.Background(), s.Client)
				assert.Equal(t, "no such field", asError(t, err, ErrRefused).Message)
			}
			return s.calls.Load() - before
		}
		assert.EqualValues(t, 2, callsFor(5))
		time.Sleep(30 * time.Second)
		assert.EqualValues(t, 1, callsFor(5))
		time.Sleep(30 * time.Second)
		s.answer(down)
		callsFor(1)
		s.answer(fine)
		assert.False(t, s.read(t, &Scope{}).Cached)
	})
}

func TestPDFsAreNeverReused(t *testing.T) {
	files := says(200, `{"invoiceFiles":[{"versionNumber":1,"pdfFileUrl":"/v1/files/f1"}],"success":true}`)
	withStub(t, withStale, when(urlHas("/v1/files/"), says(200, "%PDF-1.4"), files), func(t *testing.T, s *stub) {
		download := func() error {
			file, err := s.NewestPDF(WithScope(t.Context(), customerOf("a")), InvoiceDocument, "i1")
			if err != nil {
				return err
			}
			return file.Body.Close()
		}
		require.NoError(t, download())
		require.NoError(t, download())
		assert.EqualValues(t, 4, s.calls.Load())
		s.answer(down)
		assert.ErrorIs(t, download(), ErrUnavailable)
	})
}
