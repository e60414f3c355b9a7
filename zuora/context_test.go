package zuora

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// memoryState is a SharedState that only caches.
type memoryState struct{ replies sync.Map }

func (*memoryState) AcquireSlot(context.Context, string, int) (func(), time.Duration, error) {
	return func() {}, 0, nil
}

func (*memoryState) Pause(context.Context, time.Duration) {}

func (m *memoryState) Reply(_ context.Context, key string) ([]byte, time.Duration, bool) {
	body, found := m.replies.Load(key)
	text, _ := body.([]byte)
	return text, time.Minute, found
}

func (m *memoryState) SaveReply(_ context.Context, key string, body []byte, _ time.Duration, _ int64) {
	m.replies.Store(key, body)
}

func twoPages(firstID string) http.HandlerFunc {
	return when(urlHas("cursor="), fine, says(http.StatusOK, `{"data":[{"id":"`+firstID+`"}],"nextPage":"c1"}`))
}

func TestACachedPageIsNeverJoinedToAFreshOne(t *testing.T) {
	shared := &memoryState{}
	withStub(t, Config{CacheTTL: time.Minute, Shared: shared}, twoPages("old"), func(t *testing.T, s *stub) {
		ctx := WithScope(t.Context(), &Scope{MaxCalls: 20})
		read := func(ctx context.Context, operation operationFunc, cached bool) Page {
			t.Helper()
			page, err := operation(ctx, s.Client)
			require.NoError(t, err)
			require.Equal(t, cached, page.Cached)
			return page
		}
		read(ctx, listing, false)
		read(ctx, resuming, false)
		old, left := read(ctx, listing, true), CallsLeft(ctx)
		_, err := resuming(Following(ctx, old), s.Client)
		require.ErrorIs(t, err, ErrStale, "the cached second page followed nothing")
		assert.EqualValues(t, []int{2, left}, []int{int(s.calls.Load()), CallsLeft(ctx)})

		s.answer(twoPages("new"))
		fresh := read(Fresh(ctx), listing, false)
		read(Following(ctx, fresh), resuming, false)
		read(Following(ctx, fresh), resuming, false)
		read(Following(ctx, read(ctx, listing, true)), resuming, true)
		_, err = resuming(Following(ctx, old), s.Client)
		require.ErrorIs(t, err, ErrStale, "the second page followed other rows")
		assert.EqualValues(t, 5, s.calls.Load())
	})

	withStub(t, Config{CacheTTL: time.Minute, Shared: shared}, nil, func(t *testing.T, replica *stub) {
		start, err := listing(t.Context(), replica.Client)
		require.NoError(t, err)
		rest, err := resuming(Following(t.Context(), start), replica.Client)
		require.NoError(t, err)
		assert.True(t, start.Cached && rest.Cached)
	})
	// Released replicas use this key: the SHA-256 of the client id, SOAP user, entity, organizations, version and target.
	_, found := shared.replies.Load("4fbca55f9ae85146ca38911db4974ca0bd35e4d7032e34546cbe8e33d2228e16")
	assert.True(t, found)
}

func TestAFreshCallJoinsNone(t *testing.T) {
	withStub(t, Config{}, after(latency, fine), func(t *testing.T, s *stub) {
		require.Empty(t, together(3, func(int) error { return s.order(Fresh(t.Context()), 1) }))
		assert.EqualValues(t, 3, s.calls.Load())
	})
}

// starterAndJoiner makes one call on the context, and the same call a moment later without it.
func starterAndJoiner(ctx context.Context, t *testing.T, s *stub) (errs [2]error) {
	together(2, func(i int) error {
		time.Sleep(time.Duration(i) * time.Millisecond)
		errs[i] = s.order([]context.Context{ctx, t.Context()}[i], 1)
		return nil
	})
	return errs
}

func TestOnce(t *testing.T) {
	for name, c := range map[string]struct {
		fault http.HandlerFunc
		kind  error
	}{
		"a 500 is final":                 {says(500, ownError), ErrFailed},
		"a lock is final":                {says(409, ""), ErrFailed},
		"a token is renewed":             {says(401, ""), nil},
		"a suspect token is renewed too": {says(403, ""), nil},
	} {
		t.Run(name, func(t *testing.T) {
			withStub(t, Config{}, after(latency, first(1, c.fault, fine)), func(t *testing.T, s *stub) {
				errs := starterAndJoiner(Once(t.Context()), t, s)
				assert.ErrorIs(t, errs[0], c.kind)
				assert.NoError(t, errs[1], "one who joined did not give up their retries")
				assert.EqualValues(t, 2, s.calls.Load())
			})
		})
	}
}

func TestAnAllowanceBoundsTheBuffersOfAReply(t *testing.T) {
	large := oneRow + strings.Repeat(" ", 100_000)
	soap := soapResult("<ns1:done>true</ns1:done>" + strings.Repeat("<records><Id>1</Id></records>", 2000))
	for name, c := range map[string]struct {
		operation      operationFunc
		reply          http.HandlerFunc
		scarce, enough int64
	}{
		"of known length":   {listing, says(http.StatusOK, large, "Content-Length", fmt.Sprint(len(large))), 100_000, 101_000},
		"of unknown length": {listing, says(http.StatusOK, large), 200_000, 240_000},
		"zipped":            {listing, says(http.StatusOK, gzipped(large), "Content-Encoding", "gzip"), 100_000, 110_000},
		"SOAP and its rows": {querying, says(http.StatusOK, soap, "Content-Length", fmt.Sprint(len(soap))), int64(len(soap)) + 50_000, 250_000},
	} {
		t.Run(name, func(t *testing.T) {
			withStub(t, configFor(name), c.reply, func(t *testing.T, s *stub) {
				for bytes, kind := range map[int64]error{c.scarce: ErrReplyTooLarge, c.enough: nil} {
					allowance := NewAllowance(bytes)
					_, err := c.operation(WithAllowance(t.Context(), allowance), s.Client)
					assert.ErrorIs(t, err, kind)
					assert.True(t, allowance.Take(bytes) && !allowance.Take(1), "exactly what was taken came back")
				}
				assert.EqualValues(t, 2, s.calls.Load())
			})
		})
	}
}

func TestASpentAllowanceIsOnlyItsOwners(t *testing.T) {
	withStub(t, Config{}, after(latency, fine), func(t *testing.T, s *stub) {
		spent := WithAllowance(t.Context(), NewAllowance(0))
		errs := starterAndJoiner(spent, t, s)
		assert.ErrorIs(t, errs[0], ErrReplyTooLarge)
		assert.NoError(t, errs[1])

		s.answer(says(404, ownError))
		assert.ErrorIs(t, s.order(spent, 1), ErrNotFound, "an error is still read")
	})
}

func TestTheTotalOfAQuery(t *testing.T) {
	for name, c := range map[string]struct {
		operation operationFunc
		body      string
		total     int
	}{
		"a first batch":        {querying, `{"records":[{}],"size":9,"done":false,"queryLocator":"l"}`, 9},
		"no rows":              {querying, `{"records":[],"size":0,"done":true}`, 0},
		"no size":              {querying, `{"records":[{}],"done":true}`, -1},
		"the size of a batch":  {querying, `{"records":[{}],"size":1,"done":false,"queryLocator":"l"}`, -1},
		"a later batch":        {continuing, `{"records":[{}],"size":9,"done":true}`, -1},
		"another API":          {listing, `{"data":[],"size":9}`, 0},
		"SOAP":                 {querying, soapResult("<done>false</done><queryLocator>l</queryLocator><records><Id>1</Id></records><size>9</size>"), 9},
		"SOAP without a total": {querying, soapResult("<done>true</done><records><Id>1</Id></records>"), -1},
	} {
		withStub(t, configFor(name), says(http.StatusOK, c.body), func(t *testing.T, s *stub) {
			page, err := c.operation(t.Context(), s.Client)
			require.NoError(t, err, name)
			assert.Equal(t, c.total, page.Total, name)
		})
	}
}

func TestAStatementGetsTheVersionThatItNeeds(t *testing.T) {
	for name, c := range map[string]struct {
		soapURL string
		want    []string
		logins  int
	}{
		"REST":                  {"", []string{"114", "134", "134"}, 1},
		"SOAP":                  {"", []string{"/apps/services/a/114.0", "/apps/services/a/134.0", "/apps/services/a/134.0"}, 2},
		"SOAP, set to an older": {"http://127.0.0.1:1/z/a/120.0", []string{"/z/a/120.0", "/z/a/134.0", "/z/a/134.0"}, 2},
		"SOAP, set to a newer":  {"http://127.0.0.1:1/z/a/141.0", []string{"/z/a/141.0", "/z/a/141.0", "/z/a/141.0"}, 1},
		"SOAP, behind a proxy":  {"http://127.0.0.1:1/soap", []string{"/soap", "/soap", "/soap"}, 1},
	} {
		config, got := configFor(name), []string{}
		config.SOAPURL, config.CacheTTL = c.soapURL, time.Minute
		withStub(t, config, func(w http.ResponseWriter, r *http.Request) {
			if version := r.Header.Get("X-Zuora-WSDL-Version"); version != "" {
				got = append(got, version)
				fmt.Fprint(w, `{"records":[],"done":true}`)
				return
			}
			got = append(got, r.URL.Path)
			fmt.Fprint(w, soapResult("<done>true</done><size>0</size>"))
		}, func(t *testing.T, s *stub) {
			later := statement
			later.WSDL = 134
			_, first := s.Query(t.Context(), statement, 1)
			_, second := s.Query(t.Context(), later, 1)
			_, third := s.QueryMore(t.Context(), later, "l", 1)
			require.Equal(t, []error{nil, nil, nil}, []error{first, second, third}, name)
			assert.Equal(t, c.want, got, name)
			assert.EqualValues(t, c.logins, s.mints.Load(), name)
		})
	}
}

func TestCustomObjectsAreReportedUnderOneName(t *testing.T) {
	var object atomic.Value
	config := Config{OnCall: func(_ context.Context, call Call) { object.Store(call.Object) }}
	withStub(t, config, when(urlHas("/object-query/default__cars"), fine, says(400, "")), func(t *testing.T, s *stub) {
		_, err := s.List(t.Context(), Query{Path: "default__cars"})
		require.NoError(t, err)
		assert.Equal(t, "custom-object", object.Load())
	})
}
