package doctor

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"strings"

	"zuora-graphql/zuora"
)

type verdict string

// Only failed makes the run a failure.
const (
	passed verdict = "ok"
	// warned is a difference that the gateway works around.
	warned verdict = "warning"
	// unavailable is something optional that Zuora refuses.
	unavailable verdict = "unavailable"
	unknown     verdict = "could not tell"
	failed      verdict = "FAILED"
)

const (
	reportIt = "Report this to the gateway's maintainers, with this table."
	runAgain = "Run doctor again, in case the rows changed meanwhile. "
)

// finding is one row of the table.
type finding struct {
	check          string
	verdict        verdict
	detail, advice string
	// notes are more lines of detail.
	notes []string
	// cause is the failed call behind the finding, or nil.
	cause *zuora.Error
	// missing names what is unavailable, as Required does.
	missing []string
}

func pass(check, detail string) finding {
	return finding{check: check, verdict: passed, detail: detail}
}

func cannotTell(check, why string) finding {
	return finding{check: check, verdict: unknown, detail: why}
}

func warn(check, detail, advice string) finding {
	return finding{check: check, verdict: warned, detail: detail, advice: advice}
}

func fail(check, detail, advice string) finding {
	return finding{check: check, verdict: failed, detail: detail, advice: advice}
}

func lack(check, detail string, missing ...string) finding {
	return finding{check: check, verdict: unavailable, detail: detail, missing: missing}
}

func (f finding) because(err error) finding {
	f.cause, _ = errors.AsType[*zuora.Error](err)
	return f
}

func failedWith(check string, err error, advice string) finding {
	return fail(check, describe(err), advice).because(err)
}

func callFailed(check string, err error) finding {
	switch {
	case isRefusal(err):
		return failedWith(check, err, "Give the role of the OAuth client's user read access to this.")
	case errors.Is(err, zuora.ErrThrottled):
		return failedWith(check, err, "Run doctor again when the tenant's quota has reset.")
	}
	return failedWith(check, err, "Run doctor again. If it fails the same way, give Zuora's support the request id.")
}

func isRefusal(err error) bool {
	return errors.Is(err, zuora.ErrRefused) || errors.Is(err, zuora.ErrNotFound)
}

// isRejection also counts Zuora's own 500, after which the gateway tries a plainer call just as after a refusal.
func isRejection(err error) bool {
	failure, ok := errors.AsType[*zuora.Error](err)
	return isRefusal(err) || ok && failure.Status == http.StatusInternalServerError
}

// describe leaves out Zuora's message, which may quote the tenant's data.
func describe(err error) string {
	if errors.Is(err, context.DeadlineExceeded) {
		return fmt.Sprintf("Zuora did not answer within %v.", callTimeout)
	}
	failure, ok := errors.AsType[*zuora.Error](err)
	if !ok {
		return err.Error()
	}
	return failure.Summary + facts(failure)
}

// facts returns what Zuora's support asks for, in brackets, or nothing.
func facts(failure *zuora.Error) string {
	var known []string
	if failure.Status != 0 {
		known = append(known, fmt.Sprint("HTTP ", failure.Status))
	}
	if failure.Code != "" {
		known = append(known, "code "+failure.Code)
	}
	if failure.RequestID != "" {
		known = append(known, "request id "+failure.RequestID)
	}
	if failure.RetryAfter > 0 {
		known = append(known, fmt.Sprint("reset in ", failure.RetryAfter))
	}
	if known == nil {
		return ""
	}
	return " (" + strings.Join(known, ", ") + ")"
}
