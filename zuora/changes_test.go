package zuora

import (
	"context"
	"fmt"
	"net/http"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var withChanges = Config{CacheTTL: time.Hour, Changes: true}

func customerOf(accounts ...string) *Scope { return &Scope{Customer: true, Accounts: accounts} }

// counting answers each call with a row whose id counts the calls.
func counting(delay time.Duration) http.HandlerFunc {
	var calls atomic.Int64
	return func(w http.ResponseWriter, _ *http.Request) {
		n := calls.Add(1)
		time.Sleep(delay)
		fmt.Fprintf(w, `{"data":[{"id":"%d"}]}`, n)
	}
}

func (s *stub) read(t *testing.T, scope *Scope) Page {
	page, err := listing(WithScope(t.Context(), scope), s.Client)
	assert.NoError(t, err)
	return page
}

func (s *stub) change(t *testing.T, accounts ...string) {
	assert.NoError(t, s.ReportChange(t.Context(), Change{AccountIDs: accounts}))
}

func TestWhomAChangeConcerns(t *testing.T) {
	many := make([]string, 3000)
	for i := range many {
		many[i] = fmt.Sprint("m", i)
	}
	callers := map[string][]string{"a": {"A1"}, "b": {"b1"}, "both": {"b1", "a1"}, "many": many, "staff": nil}
	for name, c := range map[string]struct {
		change Change
		misses []string
	}{
		"an account in another case": {Change{AccountIDs: []string{"", " a1"}}, []string{"a", "both", "staff"}},
		"one of many":                {Change{AccountIDs: []string{"M2999"}}, []string{"many", "staff"}},
		"a row that moves":           {Change{AccountIDs: []string{"a1", "b1"}}, []string{"a", "b", "both", "staff"}},
		"an account that nobody has": {Change{AccountIDs: []string{"z"}}, []string{"staff"}},
		"all":                        {Change{All: true}, []string{"a", "b", "both", "many", "staff"}},
		"nothing but empty ids":      {Change{AccountIDs: []string{"", ""}}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			withStub(t, withChanges, fine, func(t *testing.T, s *stub) {
				misses := func() (names []string) {
					for name, accounts := range callers {
						if !s.read(t, &Scope{Customer: accounts != nil, Accounts: accounts}).Cached {
							names = append(names, name)
						}
					}
					return names
				}
				require.Len(t, misses(), len(callers), "nobody shares an entry")
				require.NoError(t, s.ReportChange(t.Context(), c.change))
				assert.ElementsMatch(t, c.misses, misses())
				time.Sleep(DefaultChangeLag - time.Nanosecond)
				assert.ElementsMatch(t, c.misses, misses())
				time.Sleep(time.Nanosecond)
				assert.ElementsMatch(t, c.misses, misses(), "nothing was kept in the lag")
				assert.Empty(t, misses())
			})
		})
	}
}

func TestACallInFlightDoesNotCrossAChange(t *testing.T) {
	for _, config := range []Config{withChanges, {Changes: true}} {
		withStub(t, config, counting(10*time.Second), func(t *testing.T, s *stub) {
			// Each caller comes a second after the last. The change comes with the third, and its lag ends with the eighth.
			got := make([]string, 9)
			together(len(got), func(i int) error {
				if time.Sleep(time.Duration(i) * time.Second); i == 1 {
					s.change(t, "other")
				} else if i == 2 {
					s.change(t, "a")
				}
				got[i] = texts(s.read(t, customerOf("a")))[0][7:8]
				return nil
			})
			assert.Equal(t, []string{"1", "1", "2", "3", "4", "5", "6", "7", "7"}, got)
		})
	}
}

func TestACallFromOneChangesLagServesNobodyInTheNext(t *testing.T) {
	withStub(t, withChanges, counting(10*time.Second), func(t *testing.T, s *stub) {
		s.change(t, "a")
		time.Sleep(2 * time.Second)
		s.change(t, "b")
		// The first call may miss the change to a. The second caller comes when Zuora must show it.
		got := make([]string, 2)
		together(len(got), func(i int) error {
			time.Sleep(time.Duration(i) * 4 * time.Second)
			got[i] = texts(s.read(t, &Scope{}))[0][7:8]
			return nil
		})
		assert.Equal(t, []string{"1", "2"}, got)
	})
}

func TestACustomersQuestionsShareACallAndItsEntry(t *testing.T) {
	withStub(t, withChanges, counting(time.Second), func(t *testing.T, s *stub) {
		ask := func(account string, question int) Page {
			scope := customerOf(account)
			scope.Question = fmt.Sprint(question)
			return s.read(t, scope)
		}
		together(4, func(i int) error { ask([]string{"a", "a", "a", "b"}[i], i); return nil })
		assert.EqualValues(t, 2, s.calls.Load(), "one for each account")
		assert.Equal(t, []bool{true, true, false}, []bool{ask("a", 0).Cached, ask("a", 9).Cached, ask("c", 0).Cached})
		s.change(t, "a")
		assert.False(t, ask("a", 0).Cached || ask("a", 1).Cached || ask("a", 2).Cached)
	})
}

func TestRequestsThatBeginTogetherInALagShareACall(t *testing.T) {
	withStub(t, withChanges, counting(time.Second), func(t *testing.T, s *stub) {
		s.change(t, "a")
		together(30, func(i int) error {
			time.Sleep(time.Duration(i) * 10 * time.Millisecond)
			s.read(t, &Scope{})
			return nil
		})
		assert.EqualValues(t, 1, s.calls.Load())
		assert.False(t, s.read(t, &Scope{}).Cached)
	})
}

func TestEveryoneSharesTheCatalogUntilAChangeToAll(t *testing.T) {
	withStub(t, withChanges, counting(time.Second), func(t *testing.T, s *stub) {
		cached := func(scope *Scope) bool {
			page, err := s.List(WithScope(t.Context(), scope), Query{Path: "products", Catalog: true})
			assert.NoError(t, err)
			return page.Cached
		}
		together(30, func(i int) error { cached(customerOf(fmt.Sprint("a", i))); return nil })
		assert.EqualValues(t, 1, s.calls.Load())
		s.change(t, "a1")
		customer, staff := customerOf("a1"), &Scope{}
		assert.True(t, cached(customer) && cached(staff))
		assert.Equal(t, []time.Duration{-1, time.Second}, []time.Duration{ageOf(customer), ageOf(staff)}, "a customer does not learn when another read it")
		require.NoError(t, s.ReportChange(t.Context(), Change{All: true}))
		assert.False(t, cached(customerOf("a2")) || cached(&Scope{}))
	})
}

func TestAnotherQuestionsEntryHasAnAgeOnlyIfItNamesTheCustomersAccount(t *testing.T) {
	withStub(t, withChanges, fine, func(t *testing.T, s *stub) {
		for want, ids := range map[time.Duration][]string{time.Minute: {"A1", "x"}, -1: {"a11", "x"}} {
			var scope *Scope
			for question := range 2 {
				time.Sleep(time.Minute)
				scope = customerOf("a1")
				scope.Question = fmt.Sprint(ids, question)
				page, err := s.List(WithScope(t.Context(), scope), Query{Path: "invoices", Filter: []Condition{{Field: "accountid", Operator: IN, Values: ids}}})
				assert.Equal(t, []any{question == 1, nil}, []any{page.Cached, err})
			}
			assert.Equal(t, want, ageOf(scope), ids)
		}
	})
}

func TestASlowCallRenewsTheEntryThatStoodInForIt(t *testing.T) {
	withStub(t, Config{CacheTTL: time.Minute, CacheStale: time.Hour}, counting(1300*time.Millisecond), func(t *testing.T, s *stub) {
		visit := func(after time.Duration) string {
			time.Sleep(after)
			ctx, cancel := context.WithTimeout(WithScope(t.Context(), &Scope{}), 2*time.Second)
			defer cancel()
			page, err := listing(ctx, s.Client)
			require.NoError(t, err)
			return fmt.Sprint(texts(page)[0][7:8], " ", page.Stale)
		}
		assert.Equal(t, []string{"1 false", "1 true", "2 false"}, []string{visit(0), visit(2 * time.Minute), visit(time.Second)})
		assert.EqualValues(t, 2, s.calls.Load())
	})
}

func TestOneCustomerCannotPushOutTheOthers(t *testing.T) {
	long := says(http.StatusOK, `{"data":[{"id":"`+strings.Repeat("x", 20_000)+`"}]}`)
	for _, config := range []Config{withChanges, {CacheTTL: time.Hour}} {
		config.CacheBytes = 400_000
		withStub(t, config, when(urlHas("usages"), long, fine), func(t *testing.T, s *stub) {
			cached := func(account, path string, n int) bool {
				scope := &Scope{Customer: true, Caller: account, Accounts: []string{account}}
				page, err := s.List(WithScope(t.Context(), scope), Query{Path: path, Filter: []Condition{{Field: "id", Operator: EQ, Values: []string{fmt.Sprint(account, n)}}}})
				assert.NoError(t, err)
				return page.Cached
			}
			for i := range 20 {
				cached(fmt.Sprint("a", i), "invoices", 0)
			}
			for n := range 60 {
				cached("heavy", "usages", n)
			}
			for i := range 20 {
				assert.True(t, cached(fmt.Sprint("a", i), "invoices", 0))
			}
			assert.Equal(t, []bool{true, false}, []bool{cached("heavy", "usages", 59), cached("heavy", "usages", 0)})
			bytes, evictions := s.CacheUse()
			assert.InDelta(t, 370_000, bytes, 30_000)
			assert.Greater(t, evictions, int64(30))
		})
	}
}

func TestAListThatStartsAgainKeepsWhatZuoraHasSent(t *testing.T) {
	withStub(t, withChanges, counting(time.Second), func(t *testing.T, s *stub) {
		s.read(t, &Scope{})
		again := func(scope *Scope) string {
			page, err := listing(WithTrial(WithScope(t.Context(), scope), &Trial{From: FromZuora}), s.Client)
			assert.Equal(t, []any{false, nil}, []any{page.Cached, err})
			return texts(page)[0][7:8]
		}
		scope := &Scope{}
		assert.Equal(t, []string{"2", "2", "3"}, []string{again(scope), again(scope), again(&Scope{})})
	})
}

func TestAReplyThatOutlastsAChangeIsNotReused(t *testing.T) {
	withStub(t, withChanges, counting(time.Minute), func(t *testing.T, s *stub) {
		time.AfterFunc(time.Second, func() { s.change(t, "a") })
		s.read(t, customerOf("a"))
		assert.False(t, s.read(t, customerOf("a")).Cached)
		assert.True(t, s.read(t, customerOf("a")).Cached)
	})
}

func TestForgettingAChangeRaisesTheGeneralFloor(t *testing.T) {
	withStub(t, withChanges, fine, func(t *testing.T, s *stub) {
		billRun := func(name string, accounts int) {
			for i := range accounts {
				s.change(t, fmt.Sprint(name, i))
			}
			time.Sleep(DefaultChangeLag)
		}
		s.read(t, customerOf("a"))
		s.change(t, "a")
		billRun("first", 100_000)
		assert.False(t, s.read(t, customerOf("a")).Cached)
		billRun("second", MaxChangedAccounts)
		assert.True(t, s.read(t, customerOf("a")).Cached, "only changes older than the entry were forgotten")
		billRun("third", 1)
		assert.False(t, s.read(t, customerOf("a")).Cached, "whose change was forgotten cannot be known")
	})
}

func TestACustomerWithoutAccountsReusesNothing(t *testing.T) {
	withStub(t, withChanges, after(latency, fine), func(t *testing.T, s *stub) {
		together(2, func(int) error { s.read(t, customerOf()); return nil })
		assert.False(t, s.read(t, customerOf("")).Cached)
		assert.EqualValues(t, 3, s.calls.Load())
	})
}

func TestChangesMustBeTurnedOnAndShared(t *testing.T) {
	withStub(t, Config{CacheTTL: time.Hour}, fine, func(t *testing.T, s *stub) {
		assert.ErrorIs(t, s.ReportChange(t.Context(), Change{All: true}), ErrChangesOff)
	})
	_, err := New(Config{BaseURL: "http://127.0.0.1:1", ClientID: "c", ClientSecret: "s", Changes: true, Shared: &memoryState{}})
	assert.ErrorContains(t, err, "SharedChanges")
}

func ageOf(scope *Scope) time.Duration {
	if age, cached := scope.CacheAge(); cached {
		return age
	}
	return -1
}

func TestAnAgeTellsACustomerOnlyWhenTheyLastAsked(t *testing.T) {
	missing := says(http.StatusNotFound, `{"reasons":[{"code":50000040,"message":"no such row"}]}`)
	withStub(t, withChanges, when(urlHas("missing"), missing, says(http.StatusOK, `{"id":"foreign"}`)), func(t *testing.T, s *stub) {
		ask := func(scope *Scope, question, key string) time.Duration {
			scope.Question = question + key
			for range 2 { // what a request has read itself has no age
				_, err := s.Get(WithScope(t.Context(), scope), Query{Path: "invoices"}, key)
				assert.Equal(t, key == "missing", err != nil)
			}
			defer time.Sleep(time.Minute)
			return ageOf(scope)
		}
		for _, key := range []string{"foreign", "missing"} {
			ask(&Scope{}, "q", key)
			ask(customerOf("b"), "q", key)
			ask(customerOf("a"), "another", key)
			assert.EqualValues(t, -1, ask(customerOf("a"), "q", key), key)
			s.change(t, "b")
			assert.Equal(t, time.Minute, ask(customerOf("A", "a"), "q", key), key)
		}
	})
}

func TestInThePlainCacheACustomersAgeCountsFromTheirOwnQuestion(t *testing.T) {
	missing := says(http.StatusNotFound, `{"reasons":[{"code":50000040,"message":"no such row"}]}`)
	withStub(t, Config{CacheTTL: time.Hour}, when(urlHas("missing"), missing, says(http.StatusOK, `{"id":"foreign"}`)), func(t *testing.T, s *stub) {
		ask := func(scope *Scope, key string) time.Duration {
			scope.Question = key
			_, err := s.Get(WithScope(t.Context(), scope), Query{Path: "invoices"}, key)
			assert.Equal(t, key == "missing", err != nil)
			defer time.Sleep(25 * time.Minute)
			return ageOf(scope)
		}
		for _, key := range []string{"seen by its owner", "unseen", "missing"} {
			if key == "seen by its owner" {
				ask(customerOf("b"), key)
			}
			var ages []time.Duration
			for range 4 {
				ages = append(ages, ask(customerOf("a"), key))
			}
			assert.Equal(t, []time.Duration{-1, 25 * time.Minute, 50 * time.Minute, -1}, ages, key)
		}
		calls := s.calls.Load()
		ask(customerOf("a"), "shared")
		assert.Equal(t, 25*time.Minute, ask(&Scope{}, "shared"), "staff get the entry's own age")
		ask(customerOf("b"), "shared")
		assert.Equal(t, calls+1, s.calls.Load())
	})
}

func TestATrialThatIsGivenUpLeavesNoAge(t *testing.T) {
	withStub(t, withChanges, fine, func(t *testing.T, s *stub) {
		s.read(t, &Scope{})
		time.Sleep(time.Minute)
		scope, trial := &Scope{}, &Trial{}
		_, err := listing(WithTrial(WithScope(t.Context(), scope), trial), s.Client)
		require.NoError(t, err)
		assert.EqualValues(t, -1, ageOf(scope))
		trial.Keep()
		assert.Equal(t, time.Minute, ageOf(scope))
	})
}

func TestAZOQLListIsReusedOnlyOnceItsLocatorIsUsedUp(t *testing.T) {
	var locators atomic.Int64
	tenant := when(urlHas("queryMore"), says(http.StatusOK, `{"records":[{"Id":"2"}],"size":2,"done":true}`), func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"records":[{"Id":"1"}],"size":2,"done":false,"queryLocator":"l-%d"}`, locators.Add(1))
	})
	withStub(t, withChanges, tenant, func(t *testing.T, s *stub) {
		read := func(whole bool) (cached bool) {
			ctx := WithScope(context.Background(), &Scope{})
			page, err := querying(ctx, s.Client)
			require.NoError(t, err)
			if whole {
				rest, err := s.QueryMore(Following(ctx, page), statement, page.Next, 10)
				require.NoError(t, err)
				require.Equal(t, []any{page.Cached, `{"Id":"2"}`}, []any{rest.Cached, texts(rest)[0]})
			}
			return page.Cached
		}
		assert.Equal(t, []bool{false, false, false, true}, []bool{read(false), read(false), read(true), read(true)})
		time.Sleep(5 * time.Minute)
		assert.False(t, read(true), "a cursor would soon expire")
	})
}
