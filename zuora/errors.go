package zuora

import (
	"errors"
	"fmt"

	"zuora-graphql/zuora/internal/pipeline"
)

// The kinds of failure, for errors.Is. A caller's own cancellation or deadline is the context's error.
var (
	// ErrNotFound is Zuora's own word that there is no such row.
	ErrNotFound = pipeline.ErrNotFound
	// ErrRefused is Zuora rejecting this request: a 4xx, success:false or a client fault. A lock is never one.
	ErrRefused = pipeline.ErrRefused
	// ErrSignIn is Zuora refusing the credentials, or a fresh token.
	ErrSignIn = pipeline.ErrSignIn
	// ErrFailed is Zuora's own 500, a lock that outlasted the retries, or a 200 that is cut short or has no data.
	ErrFailed = pipeline.ErrFailed
	// ErrUnavailable is no connection, a 502 or 503, an HTML page, an outage or a full queue.
	ErrUnavailable = pipeline.ErrUnavailable
	// ErrTimeout is Zuora taking too long, or a 504.
	ErrTimeout = pipeline.ErrTimeout
	// ErrThrottled is the tenant's limit or a customer's share. It comes with RetryAfter.
	ErrThrottled = pipeline.ErrThrottled
	// ErrLocatorExpired is Zuora refusing to continue a ZOQL query.
	ErrLocatorExpired = errors.New("locator expired")
	// ErrReplyTooLarge is a reply past Config.MaxReplyBytes or the context's Allowance.
	ErrReplyTooLarge = pipeline.ErrReplyTooLarge
	// ErrURLTooLong is a URL over 7,000 bytes, for which no call is made or counted, or a 414.
	ErrURLTooLong = pipeline.ErrURLTooLong
	// ErrInexpressible is something that Zuora has no way to say. No call is made.
	ErrInexpressible = errors.New("not expressible in Zuora")
	// ErrBudgetSpent is an operation past Scope.MaxCalls. No call is made.
	ErrBudgetSpent = pipeline.ErrBudgetSpent
	// ErrStale is a page that cannot come from where the one before it did; see Following.
	ErrStale = pipeline.ErrStale
	// ErrPDFNotReady is a document whose PDF Zuora has not made yet.
	ErrPDFNotReady = errors.New("PDF not ready")
)

// Error is every failure of the client. It unwraps to its Kind, one of the errors above.
// Callers may share one, and must not change it.
//
// Summary is a sentence that is safe to show to anyone. Status, Code, Message and RequestID
// are Zuora's, and Message may echo filter values. RetryAfter comes with [ErrThrottled].
// The method Mentions reports whether Message holds a name.
type Error = pipeline.Error

// IsOutage reports whether Zuora failed, was away or throttled. Only then may a cached reply stand in.
func IsOutage(err error) bool { return pipeline.IsOutage(err) }

func inexpressible(format string, arguments ...any) error {
	return &Error{Kind: ErrInexpressible, Summary: fmt.Sprintf(format, arguments...)}
}
