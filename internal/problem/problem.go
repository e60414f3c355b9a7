// Package problem holds the error codes that callers see, and the error type that carries them.
package problem

import (
	"fmt"
	"math"
	"time"

	"github.com/99designs/gqlgen/graphql/errcode"
	"github.com/vektah/gqlparser/v2/gqlerror"
)

// Code is the value of extensions.code.
type Code string

// The codes. The first two are gqlgen's own.
const (
	ParseFailed         Code = errcode.ParseFailed
	ValidationFailed    Code = errcode.ValidationFailed
	BadUserInput        Code = "BAD_USER_INPUT"
	Unauthenticated     Code = "UNAUTHENTICATED"
	Forbidden           Code = "FORBIDDEN"
	CostLimitExceeded   Code = "COST_LIMIT_EXCEEDED"
	Throttled           Code = "THROTTLED"
	CursorExpired       Code = "CURSOR_EXPIRED"
	ListTruncated       Code = "LIST_TRUNCATED"
	UpstreamError       Code = "UPSTREAM_ERROR"
	UpstreamTimeout     Code = "UPSTREAM_TIMEOUT"
	UpstreamUnavailable Code = "UPSTREAM_UNAVAILABLE"
	Internal            Code = "INTERNAL"
)

// Error is a failure whose message is safe for any caller.
type Error struct {
	Code    Code
	Message string
	// Detail is Zuora's own text, which only staff may see.
	Detail         string
	RetryAfter     time.Duration
	ZuoraRequestID string
	// Locations are the places in the document, for an error that is about no one field.
	Locations []gqlerror.Location
}

// New returns an error with the code and a formatted message.
func New(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

func (e *Error) Error() string { return e.Message }

// GraphQL returns the error as an entry of a reply's errors list, without a path.
func (e *Error) GraphQL(staff bool) *gqlerror.Error {
	out := &gqlerror.Error{Message: e.Message, Locations: e.Locations, Extensions: map[string]any{"code": string(e.Code)}}
	if staff && e.Detail != "" {
		out.Message += " Zuora said: " + e.Detail
	}
	if e.Code == Throttled {
		out.Extensions["retryAfterSeconds"] = max(1, int(math.Ceil(e.RetryAfter.Seconds())))
	}
	if e.ZuoraRequestID != "" {
		out.Extensions["zuoraRequestId"] = e.ZuoraRequestID
	}
	return out
}
