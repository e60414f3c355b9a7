package pipeline

import (
	"crypto/tls"
	"encoding/xml"
	"errors"
	"net"
	"net/http"
	"net/url"
	"slices"
	"strings"
	"time"
	"unicode"

	"zuora-graphql/zuora/internal/governor"
)

// The categories of Zuora's eight-digit codes.
const (
	categorySignedOut = "11"
	categoryNotFound  = "40"
	categoryLocked    = "50"
	categoryInternal  = "60"
	categoryTemporary = "61"
	categoryLimit     = "70"
)

const (
	// concurrencyRetryAfter is what a 429 for concurrency says, though a slot frees up as soon as any call ends.
	concurrencyRetryAfter = 120 * time.Second
	// shortestWindow is the least time over which Zuora counts calls.
	shortestWindow = time.Minute
)

// classify says what a reply without rows means, by its status and structure and never by its wording.
// readErr is why a 200 could not be read.
func classify(reply *reply, body errorBody, readErr error) *Error {
	status := reply.status
	ownOK := status == http.StatusOK && body.own
	switch {
	case status == http.StatusTooManyRequests, ownOK && body.category() == categoryLimit,
		body.fault && (body.code == "REQUEST_EXCEEDED_RATE" || body.code == "REQUEST_EXCEEDED_LIMIT"):
		return classifyLimit(status, reply.limits, body)
	case status == http.StatusUnauthorized, body.own && body.category() == categorySignedOut, body.fault && body.code == "INVALID_SESSION":
		return newError(ErrSignIn, signedOut, "Zuora refused the gateway's token, though it had just issued it.")
	case status == http.StatusConflict, status == http.StatusLocked, body.isLock():
		return newError(ErrFailed, locked, "Zuora could not answer, because another operation had the records locked.")
	case body.fault:
		return classifyFault(body.code)
	case ownOK && body.category() == categoryNotFound, status == http.StatusNotFound && body.own:
		return newError(ErrNotFound, permanent, "Zuora has no such record.")
	case status == http.StatusRequestURITooLong, status == http.StatusRequestHeaderFieldsTooLarge:
		return newError(ErrURLTooLong, permanent, "Zuora refused the call because its URL is too long.")
	case status == http.StatusGatewayTimeout, status == http.StatusRequestTimeout:
		return newError(ErrTimeout, transient, "Zuora gave up on the call before it had an answer.")
	case status > http.StatusInternalServerError, status == http.StatusOK && isPage(reply.body),
		!body.structured && (status == http.StatusForbidden || status == http.StatusInternalServerError):
		return newError(ErrUnavailable, transient, "Zuora is unavailable: an error page came back in place of an answer.")
	case status == http.StatusInternalServerError,
		ownOK && body.category() == categoryInternal, body.own && body.category() == categoryTemporary:
		return zuoraFailed(transient)
	case status >= http.StatusBadRequest, ownOK:
		return zuoraRefused()
	case status >= http.StatusMultipleChoices:
		return newError(ErrFailed, permanent, "Zuora's address answered with a redirect, which the gateway never follows.")
	}
	return newError(ErrFailed, transient, "Zuora's reply "+readErr.Error()+".")
}

func zuoraFailed(c class) *Error { return newError(ErrFailed, c, "Zuora failed to answer the call.") }

func zuoraRefused() *Error { return newError(ErrRefused, permanent, "Zuora refused the call.") }

func classifyFault(code string) *Error {
	switch code {
	case "TRANSACTION_TERMINATED":
		return zuoraFailed(permanent)
	case "Server", "UNKNOWN_ERROR", "TEMPORARY_ERROR", "SERVER_UNAVAILABLE", "TRANSACTION_TIMEOUT":
		return zuoraFailed(transient)
	}
	return zuoraRefused()
}

// classifyLimit tells Zuora's two 429s apart, which can have the same body.
func classifyLimit(status int, limits governor.Limits, body errorBody) *Error {
	noSlot := body.category() == categoryLimit || limits.FreeSlots == 0 || body.fault && body.code == "REQUEST_EXCEEDED_LIMIT" ||
		limits.RetryAfter == concurrencyRetryAfter
	limited := quotaSpent(max(limits.RetryAfter, 0))
	limited.class = rateLimited
	switch {
	case limits.Remaining == 0:
		if limits.Reset >= 0 && (noSlot || limits.Reset > limited.RetryAfter) {
			limited.RetryAfter = limits.Reset
		}
	case body.code != "REQUEST_EXCEEDED_RATE" && (noSlot || limits.Remaining > 0):
		busy := newError(ErrThrottled, concurrencyLimited, "The tenant has as many calls running as Zuora allows.")
		if !noSlot && limited.RetryAfter <= shortWait {
			busy.RetryAfter = limited.RetryAfter
		}
		return busy
	case status == http.StatusTooManyRequests && limits.Remaining < 0 && limits.RetryAfter < 0 && limits.Reset >= 0:
		// Only a 429 for the quota is known to lack Retry-After.
		limited.RetryAfter, limited.firstPause = limits.Reset, shortestWindow
	default:
		limited.firstPause = shortWait
	}
	return limited
}

func quotaSpent(retryAfter time.Duration) *Error {
	return &Error{Kind: ErrThrottled, Summary: "The gateway's share of the tenant's Zuora quota is used up for now.", RetryAfter: retryAfter}
}

// unreachable says why no reply came.
func unreachable(err error) *Error {
	failed := newError(ErrUnavailable, transient, "The connection to Zuora failed.")
	if lookup, ok := errors.AsType[*net.DNSError](err); ok && lookup.IsNotFound {
		failed.Summary = "Zuora's host name could not be found."
	} else if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		failed.Summary, failed.class = "The certificate at Zuora's address could not be verified.", permanent
	}
	return failed
}

// redact makes text from outside fit for an error: short, on one line and without a secret.
func (p *Pipeline) redact(text string, length int, secrets ...string) string {
	for _, secret := range slices.Concat(secrets, p.config.Secrets) {
		if secret == "" {
			continue
		}
		var inXML strings.Builder
		_ = xml.EscapeText(&inXML, []byte(secret)) // a Builder does not fail
		for _, form := range [...]string{secret, url.QueryEscape(secret), inXML.String()} {
			text = strings.ReplaceAll(text, form, "[secret]")
		}
	}
	if len(text) > length {
		text = strings.ToValidUTF8(text[:length], "") + "…"
	}
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
