package zuora

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// The kinds of failure, for errors.Is. A caller's own cancellation or deadline is the context's error.
var (
	// ErrNotFound is Zuora's own word that there is no such row.
	ErrNotFound = errors.New("not found")
	// ErrRefused is Zuora rejecting this request: a 4xx, success:false or a client fault.
	ErrRefused = errors.New("refused")
	// ErrSignIn is Zuora refusing the credentials, or a fresh token.
	ErrSignIn = errors.New("sign-in failed")
	// ErrFailed is Zuora's own 500, or a 200 that is cut short or has no data.
	ErrFailed = errors.New("failed")
	// ErrUnavailable is no connection, a 502 or 503, an HTML page, an outage or a full queue.
	ErrUnavailable = errors.New("unavailable")
	// ErrTimeout is Zuora taking too long, or a 504.
	ErrTimeout = errors.New("timed out")
	// ErrThrottled comes with RetryAfter.
	ErrThrottled = errors.New("throttled")
	// ErrLocatorExpired is Zuora refusing to continue a ZOQL query.
	ErrLocatorExpired = errors.New("locator expired")
	// ErrReplyTooLarge is a reply past Config.MaxReplyBytes.
	ErrReplyTooLarge = errors.New("reply too large")
	// ErrURLTooLong is a URL over 7,000 bytes, for which no call is made or counted, or a 414.
	ErrURLTooLong = errors.New("URL too long")
	// ErrInexpressible is something that Zuora has no way to say. No call is made.
	ErrInexpressible = errors.New("not expressible in Zuora")
	// ErrBudgetSpent is an operation past Scope.MaxCalls. No call is made.
	ErrBudgetSpent = errors.New("call budget spent")
)

// Error is every failure of the client. It unwraps to Kind. Callers may share one, and must not change it.
type Error struct {
	Kind error
	// Summary is a sentence in our own words, safe for any caller, that names the cause or the limit.
	// It holds nothing of Zuora's text, no URL and no secret.
	Summary string
	// Status is the HTTP status, or 0.
	Status int
	// Code and Message are Zuora's own, cut to a sane length and with secrets removed. Message may
	// echo filter values. Where no reply came, it is what the network said.
	Code, Message string
	RequestID     string
	RetryAfter    time.Duration

	nature nature
}

// nature says what may mend a failure.
type nature uint8

const (
	lasting nature = iota
	// passing is a fault of Zuora's or the network's, which another attempt may not meet.
	passing
	// signedOut is a token or session that has ended.
	signedOut
	// crowded is a 429 for want of a slot.
	crowded
	// overQuota is a 429 for too many calls in a window.
	overQuota
)

// Error returns the summary, with the status.
func (e *Error) Error() string {
	if e.Status == 0 {
		return e.Summary
	}
	return fmt.Sprintf("%s (HTTP %d)", e.Summary, e.Status)
}

func (e *Error) Unwrap() error { return e.Kind }

var (
	errClosed   = &Error{Kind: ErrUnavailable, Summary: "The connection to Zuora has been closed."}
	errOutage   = &Error{Kind: ErrUnavailable, Summary: "Zuora is not answering, so calls to it are held back until it does."}
	errTooSlow  = &Error{Kind: ErrTimeout, Summary: "Zuora did not answer in time."}
	errPanicked = errors.New("zuora: the call panicked")
)

func inexpressible(format string, arguments ...any) error {
	return &Error{Kind: ErrInexpressible, Summary: fmt.Sprintf(format, arguments...)}
}

// natureOf returns lasting for anything but an Error.
func natureOf(err error) nature {
	if failure, ok := errors.AsType[*Error](err); ok {
		return failure.nature
	}
	return lasting
}

// Mentions reports whether Zuora's message holds the name as a word, in any case. Names that
// any message may hold as plain words never count. Zuora's wording is undocumented, so this
// is a hint at what to try next, and nothing to decide by.
func (e *Error) Mentions(name string) bool {
	name = strings.ToLower(name)
	words := strings.FieldsFunc(strings.ToLower(e.Message), func(r rune) bool {
		return r != '_' && (r < 'a' || r > 'z') && (r < '0' || r > '9')
	})
	return slices.Contains(words, name) && !slices.Contains([]string{"id", "name", "type", "status"}, name)
}
