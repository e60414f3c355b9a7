package pipeline

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"
)

// The kinds of failure. Package zuora exports and explains them.
var (
	ErrNotFound      = errors.New("not found")
	ErrRefused       = errors.New("refused")
	ErrSignIn        = errors.New("sign-in failed")
	ErrFailed        = errors.New("failed")
	ErrUnavailable   = errors.New("unavailable")
	ErrTimeout       = errors.New("timed out")
	ErrThrottled     = errors.New("throttled")
	ErrReplyTooLarge = errors.New("reply too large")
	ErrURLTooLong    = errors.New("URL too long")
	ErrBudgetSpent   = errors.New("call budget spent")
	ErrStale         = errors.New("cached page is stale")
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
	// echo filter values. Where no reply came, it is what the network body.
	Code, Message string
	RequestID     string
	RetryAfter    time.Duration

	class class
	// private marks a failure that is owed to the caller who started the call. One who joined it makes their own.
	private bool
	// maybeSignedOut marks a 403 that does not say why, which is how a lapsed session can show.
	maybeSignedOut bool
	// firstPause, if set, marks a 429 that does not prove the quota spent. All calls pause for only this long at first.
	firstPause time.Duration
}

// class says what may mend a failure.
type class uint8

const (
	permanent class = iota
	// transient is a fault of Zuora's or the network's, which another attempt may not meet.
	transient
	// locked is a record that another operation holds. It passes too, but shows that Zuora is up.
	locked
	// signedOut is a token or session that has ended.
	signedOut
	// concurrencyLimited is a 429 for want of a slot.
	concurrencyLimited
	// rateLimited is a 429 for too many calls in a window.
	rateLimited
)

// Error returns the summary, with the status.
func (e *Error) Error() string {
	if e.Status == 0 {
		return e.Summary
	}
	return fmt.Sprintf("%s (HTTP %d)", e.Summary, e.Status)
}

func (e *Error) Unwrap() error { return e.Kind }

// Failures that are always the same.
var (
	ErrClosed   = &Error{Kind: ErrUnavailable, Summary: "The connection to Zuora has been closed."}
	ErrOutage   = &Error{Kind: ErrUnavailable, Summary: "Zuora is not answering, so calls to it are held back until it does."}
	errTooSlow  = &Error{Kind: ErrTimeout, Summary: "Zuora did not answer in time."}
	errStale    = &Error{Kind: ErrStale, Summary: "The list's pages cannot all come from the cache, or all from Zuora."}
	ErrPanicked = errors.New("zuora: the call panicked")
)

func newError(kind error, c class, summary string) *Error {
	return &Error{Kind: kind, Summary: summary, class: c}
}

func isPrivate(err error) bool {
	failure, ok := errors.AsType[*Error](err)
	return ok && failure.private
}

// classOf returns permanent for anything but an Error.
func classOf(err error) class {
	if failure, ok := errors.AsType[*Error](err); ok {
		return failure.class
	}
	return permanent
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
