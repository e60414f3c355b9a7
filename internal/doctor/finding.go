package doctor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"zuora-graphql/zuora"
)

type verdict string

// Only failed makes the run a failure.
const (
	passed verdict = "ok"
	// warned is a difference that the gateway works around.
	warned  verdict = "warning"
	unknown verdict = "could not tell"
	failed  verdict = "FAILED"
)

// finding is one row of the table.
type finding struct {
	check          string
	verdict        verdict
	detail, advice string
}

func pass(check, detail string) finding         { return finding{check, passed, detail, ""} }
func cannotTell(check, why string) finding      { return finding{check, unknown, why, ""} }
func warn(check, detail, advice string) finding { return finding{check, warned, detail, advice} }
func fail(check, detail, advice string) finding { return finding{check, failed, detail, advice} }

func callFailed(check string, err error) finding {
	switch {
	case isRefusal(err):
		return fail(check, describe(err), "Give the gateway's Zuora user read access to this, and check ZUORA_ENTITY_ID, ZUORA_ORG_IDS and ZUORA_VERSION.")
	case errors.Is(err, zuora.ErrThrottled):
		return fail(check, describe(err), "Run doctor again when the tenant's quota has reset.")
	}
	return fail(check, describe(err), "Run doctor again. If it fails the same way, give Zuora's support the request id.")
}

func isRefusal(err error) bool {
	return errors.Is(err, zuora.ErrRefused) || errors.Is(err, zuora.ErrNotFound)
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
	var facts []string
	if failure.Status != 0 {
		facts = append(facts, fmt.Sprint("HTTP ", failure.Status))
	}
	if failure.Code != "" {
		facts = append(facts, "code "+failure.Code)
	}
	if failure.RequestID != "" {
		facts = append(facts, "request id "+failure.RequestID)
	}
	if failure.RetryAfter > 0 {
		facts = append(facts, fmt.Sprint("reset in ", failure.RetryAfter))
	}
	if facts == nil {
		return failure.Summary
	}
	return failure.Summary + " (" + strings.Join(facts, ", ") + ")"
}

func printFindings(out io.Writer, findings []finding) (ok bool) {
	counts := map[verdict]int{}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\nCHECK\tRESULT\tDETAIL")
	for _, f := range findings {
		counts[f.verdict]++
		fmt.Fprintf(table, "%s\t%s\t%s\n", f.check, f.verdict, f.detail)
		if f.advice != "" {
			fmt.Fprintf(table, "\t\tWhat to do: %s\n", f.advice)
		}
	}
	_ = table.Flush() // there is nowhere else to report to

	var totals []string
	for _, v := range []verdict{passed, warned, unknown, failed} {
		if counts[v] > 0 {
			totals = append(totals, fmt.Sprintf("%s: %d", v, counts[v]))
		}
	}
	fmt.Fprintf(out, "\n%s\n", strings.Join(totals, ", "))
	return counts[failed] == 0
}
