package zuora

import (
	"crypto/tls"
	"errors"
	"net"
	"net/http"
	"net/url"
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

func failure(kind error, n nature, summary string) *Error {
	return &Error{Kind: kind, Summary: summary, nature: n}
}

// judge says what a reply without rows means, by its status and structure and never by its wording.
// flaw is why a 200 could not be read.
func judge(reply *reply, said complaint, flaw error) *Error {
	status := reply.status
	ownOK := status == http.StatusOK && said.own
	switch {
	case status == http.StatusTooManyRequests, ownOK && said.category() == categoryLimit,
		said.fault && (said.code == "REQUEST_EXCEEDED_RATE" || said.code == "REQUEST_EXCEEDED_LIMIT"):
		return judgeLimit(status, reply.limits, said)
	case status == http.StatusUnauthorized, ownOK && said.category() == categorySignedOut, said.fault && said.code == "INVALID_SESSION":
		return failure(ErrSignIn, signedOut, "Zuora refused the gateway's token, though it had just issued it.")
	case said.fault:
		return judgeFault(said.code)
	case ownOK && said.category() == categoryNotFound, status == http.StatusNotFound && said.own:
		return failure(ErrNotFound, lasting, "Zuora has no such record.")
	case status == http.StatusRequestURITooLong, status == http.StatusRequestHeaderFieldsTooLarge:
		return failure(ErrURLTooLong, lasting, "Zuora refused the call because its URL is too long.")
	case status == http.StatusGatewayTimeout, status == http.StatusRequestTimeout:
		return failure(ErrTimeout, passing, "Zuora gave up on the call before it had an answer.")
	case status > http.StatusInternalServerError, status == http.StatusOK && isPage(reply.body),
		!said.structured && (status == http.StatusForbidden || status == http.StatusInternalServerError):
		return failure(ErrUnavailable, passing, "Zuora is unavailable: an error page came back in place of an answer.")
	case status == http.StatusInternalServerError,
		ownOK && (said.category() == categoryInternal || said.category() == categoryTemporary || said.category() == categoryLocked):
		return zuoraFailed(passing)
	case status >= http.StatusBadRequest, ownOK:
		return zuoraRefused()
	case status >= http.StatusMultipleChoices:
		return failure(ErrFailed, lasting, "Zuora's address answered with a redirect, which the gateway never follows.")
	}
	return failure(ErrFailed, passing, "Zuora's reply "+flaw.Error()+".")
}

func zuoraFailed(n nature) *Error { return failure(ErrFailed, n, "Zuora failed to answer the call.") }

func zuoraRefused() *Error { return failure(ErrRefused, lasting, "Zuora refused the call.") }

func judgeFault(code string) *Error {
	switch code {
	case "TRANSACTION_TERMINATED":
		return zuoraFailed(lasting)
	case "Server", "UNKNOWN_ERROR", "TEMPORARY_ERROR", "SERVER_UNAVAILABLE", "LOCK_COMPETITION", "TRANSACTION_TIMEOUT":
		return zuoraFailed(passing)
	}
	return zuoraRefused()
}

// judgeLimit tells Zuora's two 429s apart. The one for concurrency says
// Retry-After: 120, though a slot frees up as soon as any call ends.
func judgeLimit(status int, limits governor.Limits, said complaint) *Error {
	noSlot := said.category() == categoryLimit || limits.FreeSlots == 0 || said.fault && said.code == "REQUEST_EXCEEDED_LIMIT"
	if noSlot && limits.Remaining != 0 {
		return failure(ErrThrottled, crowded, "The tenant has as many calls running as Zuora allows.")
	}
	limited := quotaSpent(max(limits.RetryAfter, 0))
	limited.nature = overQuota
	// Every reply names the window's reset, which matters only if the window is the cause.
	if limits.Reset >= 0 && (limits.Remaining == 0 || limits.RetryAfter < 0 && status == http.StatusTooManyRequests) {
		if noSlot || limits.Reset > limited.RetryAfter {
			limited.RetryAfter = limits.Reset
		}
	}
	return limited
}

func quotaSpent(retryAfter time.Duration) *Error {
	return &Error{Kind: ErrThrottled, Summary: "The gateway's share of the tenant's Zuora quota is used up for now.", RetryAfter: retryAfter}
}

// unreachable says why no reply came.
func unreachable(err error) *Error {
	failed := failure(ErrUnavailable, passing, "The connection to Zuora failed.")
	if lookup, ok := errors.AsType[*net.DNSError](err); ok && lookup.IsNotFound {
		failed.Summary = "Zuora's host name could not be found."
	} else if _, ok := errors.AsType[*tls.CertificateVerificationError](err); ok {
		failed.Summary, failed.nature = "The certificate at Zuora's address could not be verified.", lasting
	}
	return failed
}

// redact makes text from outside fit for an error: short, on one line and without a secret.
func (c *Client) redact(text string, length int, token string) string {
	for _, secret := range [...]string{token, c.config.ClientSecret, c.config.SOAPPassword} {
		if secret == "" {
			continue
		}
		for _, form := range [...]string{secret, url.QueryEscape(secret), escapeXML(secret)} {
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
