package source

import (
	"context"
	"errors"
	"net/http"
	"strings"

	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// outcomes gives each kind of failure its code, and what the caller can do.
var outcomes = []struct {
	kind   error
	code   problem.Code
	advice string
}{
	{zuora.ErrThrottled, problem.Throttled, "Try again after retryAfterSeconds."},
	{zuora.ErrBudgetSpent, problem.CostLimitExceeded, "Ask for fewer rows or relations, or narrow the list with a `filter`, such as a shorter range. Reports over the whole tenant belong in Zuora's Data Query."},
	{zuora.ErrLocatorExpired, problem.CursorExpired, "Start again from the first page."},
	{zuora.ErrInexpressible, problem.BadUserInput, ""},
	{zuora.ErrURLTooLong, problem.BadUserInput, "Use fewer or shorter filter values."},
	{zuora.ErrReplyTooLarge, problem.UpstreamError, "Ask for fewer rows or fields."},
	{zuora.ErrTimeout, problem.UpstreamTimeout, "Try again, or ask for less."},
	{zuora.ErrUnavailable, problem.UpstreamUnavailable, "Try again shortly."},
	{zuora.ErrSignIn, problem.UpstreamError, "The gateway's operator can find the cause with `zuora-graphql doctor`."},
	{zuora.ErrFailed, problem.UpstreamError, "Try again, and give Zuora's support the zuoraRequestId if it goes on."},
}

// Problem returns what a caller is told of an error from a node, or nil if it is the gateway's own fault.
func Problem(err error) *problem.Error {
	if known, ok := errors.AsType[*problem.Error](err); ok {
		return known
	}
	if failure, ok := errors.AsType[*zuora.Error](err); ok {
		for _, outcome := range outcomes {
			if errors.Is(failure, outcome.kind) {
				return withDetail(failure, &problem.Error{Code: outcome.code, Message: strings.TrimSpace(failure.Summary + " " + outcome.advice)})
			}
		}
		return withDetail(failure, &problem.Error{Code: problem.UpstreamError, Message: failure.Summary})
	}
	if errors.Is(err, context.DeadlineExceeded) {
		return problem.New(problem.UpstreamTimeout, "The request reached its deadline while waiting for Zuora. Try again, or ask for less.")
	}
	if errors.Is(err, context.Canceled) {
		return problem.New(problem.UpstreamTimeout, "The request was cancelled while waiting for Zuora.")
	}
	return nil
}

func withDetail(failure *zuora.Error, p *problem.Error) *problem.Error {
	p.Detail, p.RetryAfter, p.ZuoraRequestID = failure.Message, failure.RetryAfter, failure.RequestID
	return p
}

// refusedObject is Zuora's refusal to serve an object, as the caller is told of it and as Zuora gave it.
type refusedObject struct {
	object  *catalog.Object
	shown   *problem.Error
	failure *zuora.Error
}

func (e refusedObject) Error() string   { return e.shown.Message }
func (e refusedObject) Unwrap() []error { return []error{e.shown, e.failure} }

// explain names the object where Zuora refused to serve it.
func explain(o *catalog.Object, err error) error {
	if failure, ok := err.(*zuora.Error); ok && rejected(failure) { //nolint:errorlint // a wrapped one is explained already
		return refusedObject{o, withDetail(failure, Refused(o)), failure}
	}
	return err
}

// IsRefusalOf reports whether the error is Zuora's refusal to serve the object.
func IsRefusalOf(o *catalog.Object, err error) bool {
	refused, ok := errors.AsType[refusedObject](err)
	return ok && refused.object == o
}

// failureOf returns Zuora's failure behind the error, or nil.
func failureOf(err error) *zuora.Error {
	failure, _ := errors.AsType[*zuora.Error](err)
	return failure
}

// mayMend reports whether another form of a call could do better than the one that failed so.
func mayMend(err error) bool {
	failure := failureOf(err)
	return failure != nil && (rejected(failure) || failure.Status == http.StatusInternalServerError ||
		errors.Is(failure, zuora.ErrURLTooLong) || errors.Is(failure, zuora.ErrReplyTooLarge))
}

// Refused returns the error of an object that Zuora will not serve.
func Refused(o *catalog.Object) *problem.Error {
	if o == catalog.CustomObject {
		return problem.New(problem.UpstreamError,
			"Zuora refused to read this custom object. Check its name, which `zuora-graphql discover` lists, and the permissions of the gateway's Zuora user.")
	}
	feature := "The feature that it belongs to"
	if o.Feature != "" {
		feature = "The feature that it needs (" + o.Feature + ")"
	}
	return problem.New(problem.UpstreamError,
		"Zuora refused to read %s. %s may be off in this tenant, or the gateway's Zuora user may lack the permission.", o.Name, feature)
}

func inexpressible(err error) bool { return errors.Is(err, zuora.ErrInexpressible) }

// OutOfCalls reports whether the error is the end of the request's calls, and no fault in reading.
func OutOfCalls(err error) bool { return errors.Is(err, zuora.ErrBudgetSpent) }
