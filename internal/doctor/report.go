package doctor

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"
	"unicode"
)

const (
	// manyFailures is how many checks must fail alike to share a row.
	manyFailures = 3
	// screenRows is the length of table beyond which a failure may have scrolled away.
	screenRows = 20
)

// mergeFailures gives checks that failed for one cause one row, in the place of the first.
func mergeFailures(findings []finding) (merged []finding) {
	type cause struct {
		summary, code, advice string
		status                int
	}
	causeOf := func(f finding) (cause, bool) {
		if f.verdict != failed || f.cause == nil || f.missing != nil {
			return cause{}, false
		}
		return cause{f.cause.Summary, f.cause.Code, f.advice, f.cause.Status}, true
	}
	checks := map[cause][]string{}
	for _, f := range findings {
		if c, known := causeOf(f); known {
			checks[c] = append(checks[c], f.check)
		}
	}
	for _, f := range findings {
		c, _ := causeOf(f)
		if alike := checks[c]; len(alike) >= manyFailures {
			if f.check != alike[0] {
				continue
			}
			f.check, f.notes = fmt.Sprint(len(alike), " checks"), []string{"They are: " + strings.Join(alike, ", ")}
		}
		merged = append(merged, f)
	}
	return merged
}

func printFindings(out io.Writer, findings []finding, verbose bool) (ok bool) {
	checks := map[verdict][]string{}
	table := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(table, "\nCHECK\tRESULT\tDETAIL")
	for _, f := range findings {
		checks[f.verdict] = append(checks[f.verdict], f.check)
		head := f.check + "\t" + string(f.verdict)
		for _, line := range f.lines(verbose) {
			fmt.Fprintf(table, "%s\t%s\n", head, printable(line))
			head = "\t"
		}
	}
	_ = table.Flush() // there is nowhere else to report to

	var totals []string
	for _, v := range []verdict{passed, warned, unavailable, unknown, failed} {
		if len(checks[v]) > 0 {
			totals = append(totals, fmt.Sprintf("%s: %d", v, len(checks[v])))
		}
	}
	fmt.Fprintf(out, "\n%s\n", strings.Join(totals, ", "))
	if checks[unavailable] != nil {
		fmt.Fprintln(out, "What is unavailable is switched off in the tenant, or not allowed to its user. Only queries that ask for it fail.")
		fmt.Fprintln(out, "To make that a failure here, name it with --require.")
	}
	if checks[failed] != nil && len(findings) > screenRows {
		fmt.Fprintf(out, "See the failed rows above: %s.\n", strings.Join(checks[failed], "; "))
	}
	if !verbose && slices.ContainsFunc(findings, func(f finding) bool { return f.verdict != passed && f.cause != nil && f.cause.Message != "" }) {
		fmt.Fprintln(out, "Add --verbose to see Zuora's own reasons.")
	}
	return checks[failed] == nil
}

// lines returns the finding's part of the last column.
func (f finding) lines(verbose bool) []string {
	lines := append([]string{f.detail}, f.notes...)
	if verbose && f.cause != nil && f.cause.Status != 0 {
		reason := "Zuora says: " + cmp.Or(f.cause.Message, "no reason")
		if !strings.HasSuffix(f.detail, facts(f.cause)) {
			reason += facts(f.cause)
		}
		lines = append(lines, reason)
	}
	if f.advice != "" {
		lines = append(lines, "What to do: "+f.advice)
	}
	return lines
}

// printable keeps names from the tenant or its file from breaking the table or steering the terminal.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if unicode.IsControl(r) {
			return ' '
		}
		return r
	}, text)
}
