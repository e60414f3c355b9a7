package zuora

import (
	"context"

	"zuora-graphql/zuora/internal/pipeline"
)

// Scope is what the calls of one request have in common. Set its fields before the first call:
//
//   - TrackID is sent as Zuora-Track-Id.
//   - Caller is who is charged, and takes turns at free slots. Empty means the scope itself.
//   - Customer holds the caller to Config.CustomerShare, and to three quarters of a pool's slots.
//   - Accounts are a customer's. Under Config.Changes or Config.CacheStale, customers with the same ones share entries, and one without any reuses nothing.
//   - Question is any text that differs between a customer's different requests, such as a query with its variables.
//   - MaxCalls bounds the calls asked for; 0 is no bound.
//   - NoCache makes every call [Fresh].
//   - Explain keeps every data call for the method Calls.
//   - Receipt, if set, lists the calls that the cache answers. See [Receipt].
//   - MayCall, if set, is asked before the first call that the cache does not answer. After a no, TurnedAway holds and such calls fail as throttled.
//
// The method Sent counts the calls that reached Zuora. CacheAge gives the age of the oldest cached data that they gave, and
// Stale says whether any stood in for Zuora. A customer's age must tell nothing of others, so it counts only
// stand-ins, their own entries that name one of their Accounts, and the time since they first asked that Question within the TTL.
type Scope = pipeline.Scope

// Call is one exchange with Zuora, or one answered without it, as Config.OnCall and Scope.Calls report it.
//
// Object is from a small, fixed set, fit for a metric's label. Method, Cause, Status, Bytes, Start, Duration,
// Wait, RequestID, QuotaLeft and Failed describe the exchange. Cached and Joined calls did not reach Zuora,
// and a Stale one is a Cached one past its time.
// URL and Statement are set only under Scope.Explain, and hold filter values: never log them.
type Call = pipeline.Call

// Allowance is a number of bytes that concurrent work draws on. Take(n) reports whether
// n bytes were there to take, and Return(n) gives them back.
type Allowance = pipeline.Allowance

// NewAllowance returns an allowance of so many bytes.
func NewAllowance(bytes int64) *Allowance {
	allowance := &Allowance{}
	allowance.Return(bytes)
	return allowance
}

// WithAllowance returns a context whose calls take their buffers from the allowance while they read
// a reply, and return them when they end. A call that finds too little fails with [ErrReplyTooLarge].
func WithAllowance(ctx context.Context, allowance *Allowance) context.Context {
	return pipeline.With(ctx, func(o *pipeline.Options) { o.Allowance = allowance })
}

// WithScope returns a context whose calls belong to the scope.
func WithScope(ctx context.Context, scope *Scope) context.Context {
	return pipeline.With(ctx, func(o *pipeline.Options) { o.Scope = scope })
}

// WithCause names the field on whose behalf the context's calls are made.
func WithCause(ctx context.Context, field string) context.Context {
	return pipeline.With(ctx, func(o *pipeline.Options) { o.Cause = field })
}

// Aside returns the context as it is.
//
// Deprecated: no count of calls can hide which rows exist, so calls are no longer counted apart.
func Aside(ctx context.Context) context.Context { return ctx }

// Fresh returns a context whose calls neither read the cache nor join calls in flight. Their replies are still stored.
func Fresh(ctx context.Context) context.Context {
	return pipeline.With(ctx, func(o *pipeline.Options) { o.Fresh = true })
}

// Following returns a context for the call that continues previous, so that a cached page is never joined to a fresh one.
// After a fresh page the call goes to Zuora. After a cached page it is answered from the cache alone, by a page
// that followed the same rows, or fails with [ErrStale]. Then start again from the first page, under [Fresh].
//
// After a Stale page the follower may be stale too, and if there is none the call fails as that page's did.
// After a fresh page, ErrStale says that Zuora failed and the cache could stand in: see [FromStandIns].
func Following(ctx context.Context, previous Page) context.Context {
	return pipeline.With(ctx, func(o *pipeline.Options) { o.Previous = &previous })
}

// Trial is one try at a list of several calls, which may be given up for another. From says where its first
// pages come from. Its pages count toward Scope.CacheAge only once its method Keep has been called.
type Trial = pipeline.Trial

// Origin is where a Trial reads.
type Origin = pipeline.Origin

const (
	// FromAnywhere is the cache, or else Zuora.
	FromAnywhere = pipeline.FromAnywhere
	// FromZuora takes only what Zuora has sent since the scope began, though the cache may still stand in if Zuora fails.
	FromZuora = pipeline.FromZuora
	// FromStandIns is the cache alone, stale or not, for a list that Zuora has failed. What it lacks fails as Zuora did.
	FromStandIns = pipeline.FromStandIns
)

// WithTrial returns a context whose calls belong to the trial.
func WithTrial(ctx context.Context, trial *Trial) context.Context {
	return pipeline.With(ctx, func(o *pipeline.Options) { o.Trial = trial })
}

// Once returns a context whose calls are not retried after a fault. A lapsed token is still renewed, and a 429 waited out.
func Once(ctx context.Context) context.Context {
	return pipeline.With(ctx, func(o *pipeline.Options) { o.Once = true })
}

// CallsLeft returns what remains of the context's call budget, or math.MaxInt if it has none.
func CallsLeft(ctx context.Context) int { return pipeline.CallsLeft(ctx) }
