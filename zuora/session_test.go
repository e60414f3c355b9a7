package zuora

import (
	"bytes"
	"context"
	"fmt"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestARevokedTokenIsMintedOnce(t *testing.T) {
	withStub(t, Config{}, fine, func(t *testing.T, s *stub) {
		require.Empty(t, together(60, func(i int) error { return s.order(t.Context(), i) }))
		assert.EqualValues(t, 1, s.mints.Load())

		revoked := func(r *http.Request) bool { return r.Header.Get("Authorization") == "Bearer token-1" }
		s.answer(after(10*time.Millisecond, when(revoked, says(http.StatusUnauthorized, `{"message":"no"}`), fine)))
		require.Empty(t, together(60, func(i int) error {
			time.Sleep(time.Duration(i) * time.Millisecond / 4)
			return s.order(t.Context(), i)
		}))
		assert.EqualValues(t, 2, s.mints.Load())
	})
}

func TestALapsedSOAPSessionIsRenewedOnce(t *testing.T) {
	lapsed := func(r *http.Request) bool { return strings.Contains(bodyOf(r), ">session-1<") }
	empty := says(http.StatusOK, soapResult("<ns1:done>true</ns1:done><ns1:size>0</ns1:size>"))
	withStub(t, overSOAP, after(time.Millisecond, when(lapsed, says(500, soapFault("INVALID_SESSION", "gone")), empty)), func(t *testing.T, s *stub) {
		require.Empty(t, together(30, func(i int) error {
			_, err := s.Query(t.Context(), statement, i+1)
			return err
		}))
		assert.EqualValues(t, 2, s.mints.Load())
	})
}

func TestATokenIsRenewedEarlyWithoutAWait(t *testing.T) {
	withStub(t, Config{}, fine, func(t *testing.T, s *stub) {
		require.NoError(t, s.order(t.Context(), 1))
		time.Sleep(54 * time.Minute)
		require.NoError(t, s.order(t.Context(), 1))
		assert.EqualValues(t, 1, s.mints.Load())

		s.answerSignIns(after(time.Second, says(http.StatusServiceUnavailable, "")))
		time.Sleep(2 * time.Minute)
		start := time.Now()
		require.NoError(t, s.order(t.Context(), 1), "the old token serves while its renewal fails")
		assert.Zero(t, time.Since(start))
		synctest.Wait()
		assert.EqualValues(t, 2, s.mints.Load())
	})
}

func TestAFailingSignInStaysUnderZuorasLimit(t *testing.T) {
	for name, c := range map[string]struct {
		signIn, data http.HandlerFunc
		kind         error
		most         int64
	}{
		"wrong credentials":    {says(400, `{"error":"invalid_client","error_description":"`+secret+`"}`), fine, ErrSignIn, 6},
		"an outage":            {says(503, ""), fine, ErrUnavailable, 70},
		"its own rate limit":   {says(429, overLimit, "Retry-After", "30"), fine, ErrThrottled, 3},
		"every token is wrong": {nil, says(401, ""), ErrSignIn, 71},
	} {
		t.Run(name, func(t *testing.T) {
			var log bytes.Buffer
			withStub(t, Config{Log: zerolog.New(zerolog.SyncWriter(&log))}, c.data, func(t *testing.T, s *stub) {
				s.answerSignIns(c.signIn)
				for end := time.Now().Add(time.Minute); time.Now().Before(end); time.Sleep(100 * time.Millisecond) {
					require.ErrorIs(t, s.order(t.Context(), 1), c.kind)
				}
				assert.LessOrEqual(t, s.mints.Load(), c.most)

				s.answerSignIns(nil)
				s.answer(fine)
				time.Sleep(30 * time.Second)
				assert.NoError(t, s.order(t.Context(), 1))
			})
			assert.NotContains(t, log.String(), "s3cret")
		})
	}
}

func TestHangingUpDoesNotFailASharedSignIn(t *testing.T) {
	withStub(t, Config{}, fine, func(t *testing.T, s *stub) {
		s.answerSignIns(after(time.Second, says(http.StatusOK, `{"access_token":"t","expires_in":"3599"}`)))
		require.ErrorIs(t, s.order(within(t, time.Millisecond), 1), context.DeadlineExceeded)
		require.NoError(t, s.order(t.Context(), 2))
		assert.EqualValues(t, 1, s.mints.Load())
	})
}

func TestABare403GetsOneSignIn(t *testing.T) {
	empty := when(urlHas("/v1/action"), says(http.StatusOK, `{"records":[],"done":true}`), says(http.StatusOK, soapResult("<done>true</done><size>0</size>")))
	for name, forbidden := range map[string]http.HandlerFunc{
		"SOAP, with nothing":    says(403, ""),
		"SOAP, with a page":     says(403, "<html>Forbidden</html>"),
		"OAuth, with nothing":   says(403, ""),
		"OAuth, with a message": says(403, `{"message":"Forbidden"}`),
	} {
		t.Run(name, func(t *testing.T) {
			withStub(t, configFor(name), nil, func(t *testing.T, s *stub) {
				query := func(i int) error {
					_, err := s.Query(t.Context(), statement, i+1)
					return err
				}
				for lapsed := 1; lapsed <= 2; lapsed++ {
					s.answer(after(time.Millisecond, when(func(r *http.Request) bool {
						return strings.Contains(bodyOf(r)+r.Header.Get("Authorization"), fmt.Sprint("n-", lapsed))
					}, forbidden, empty)))
					require.Empty(t, together(30, query))
					assert.EqualValues(t, lapsed+1, s.mints.Load())
				}

				s.answer(forbidden)
				for end := time.Now().Add(time.Minute); time.Now().Before(end); time.Sleep(100 * time.Millisecond) {
					require.Error(t, query(1))
				}
				assert.LessOrEqual(t, s.mints.Load(), int64(3+2*5), "a 403 that sign-ins do not mend starts no storm, in SOAP or the outage check")
			})
		})
	}
}

func TestASuspectTokenServesWhileSigningInFails(t *testing.T) {
	withStub(t, Config{}, fine, func(t *testing.T, s *stub) {
		require.NoError(t, s.order(t.Context(), 1))
		s.answerSignIns(says(403, `{"message":"Forbidden"}`))
		s.answer(first(1, says(403, ""), fine))
		assert.NoError(t, s.order(t.Context(), 1))
		assert.EqualValues(t, 2, s.mints.Load())
	})
}

func TestRandom403sStartNoStormOfSignIns(t *testing.T) {
	withStub(t, Config{}, nil, func(t *testing.T, s *stub) {
		for range 100 {
			s.answer(first(1, says(403, ""), fine))
			require.NoError(t, s.order(within(t, 101*time.Millisecond), 1))
			time.Sleep(time.Second / 2)
		}
		assert.LessOrEqual(t, s.mints.Load(), int64(1+4+4))
	})
}
