package main

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"net/http/httptest"
	"os/exec"
	"regexp"
	"slices"
	"syscall"
	"time"

	"zuora-graphql/zuora/sandbox"
)

// memory sends each heavy request to a fresh gateway under a memory cap, and fails if one passes it.
func (r *run) memory() error {
	books := sandbox.New(sandbox.Options{Empty: true})
	putHeavyRows(books)
	upstream := httptest.NewServer(books)
	defer upstream.Close()
	p := startProvider()
	defer p.Close()

	launcher, method := memoryCap(r.capMiB)
	var table [][]any
	var failures []error
	for _, heavy := range heavyRequests() {
		if !r.wants(heavy.name) {
			continue
		}
		s, err := r.startGateway(p, upstream.URL, launcher...)
		if err != nil {
			return err
		}
		caller := "Staff"
		if heavy.customer {
			s, caller = p.asCustomer(s, rowID("a", 0)), "Customer"
		}
		books.Reset()
		body, _, err := s.post(heavy.request)
		peak := s.stopForPeak(err != nil)
		outcome := "The gateway died"
		if err == nil {
			outcome, err = outcomeOf(body)
		}
		if err == nil && peak > float64(r.capMiB) {
			err = fmt.Errorf("it took %.0f MiB", peak)
		}
		if err != nil {
			failures = append(failures, fmt.Errorf("%s: %w", heavy.name, err))
		}
		table = append(table, []any{heavy.name, caller, outcome, books.Stats().Calls, float64(len(body)) / (1 << 20), peak})
	}
	const header = "Request | Caller | Outcome | Zuora calls | Reply, MiB | Peak RSS, MiB"
	r.printWorst("Memory for the heaviest requests", "Each request goes alone to a fresh gateway with default limits. "+method, header, table, 3)
	return errors.Join(failures...)
}

// printWorst prints the whole table, and keeps for the page only the rows with the highest last cell.
func (r *run) printWorst(title, method, header string, table [][]any, count int) {
	r.printTable(title+": all", method, header, table)
	r.sections = r.sections[:len(r.sections)-1]
	slices.SortStableFunc(table, func(a, b []any) int { return cmp.Compare(b[len(b)-1].(float64), a[len(a)-1].(float64)) })
	r.printTable(title, fmt.Sprintf("%s These are the worst of %d, which the benchmark prints.", method, len(table)), header, table[:min(count, len(table))])
}

// memoryCap returns what to start a gateway with, and a sentence on that.
func memoryCap(mib int) (launcher []string, method string) {
	if _, err := exec.LookPath("prlimit"); err != nil {
		return nil, "It ran without a memory cap, as the machine has no `prlimit`."
	}
	// The data limit counts all writable memory, resident or not. Threads' stacks are part of it, so they are kept small.
	return []string{"prlimit", fmt.Sprint("--data=", mib<<20), fmt.Sprint("--stack=", 1<<20)},
		fmt.Sprintf("The kernel caps its writable memory at %d MiB (`RLIMIT_DATA`).", mib)
}

// stopForPeak stops the process and returns its peak RSS in MiB.
func (p *process) stopForPeak(dying bool) float64 {
	if dying {
		select {
		case <-p.exited:
		case <-time.After(time.Second):
		}
	}
	last, err := p.usage()
	p.stop()
	if err == nil {
		return last.peakMiB
	}
	// This figure outlives the process, but is at least its parent's size at the fork.
	return float64(p.command.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) / 1024
}

// outcomeOf fails for a request that never got as far as the limits, which would prove nothing.
func outcomeOf(body []byte) (string, error) {
	var got struct {
		Data   json.RawMessage
		Errors []struct {
			Message    string
			Extensions struct{ Code string }
		}
	}
	if err := json.Unmarshal(body, &got); err != nil {
		return "Not JSON", err
	}
	if len(got.Errors) == 0 {
		return "Answered", nil
	}
	first := got.Errors[0]
	outcome := "`" + first.Extensions.Code + "`"
	if limit := limitName.FindString(first.Message); limit != "" {
		outcome += " at " + limit
	}
	if cmp.Or(string(got.Data), "null") != "null" {
		outcome = fmt.Sprintf("Data, with %d errors listed: %s", len(got.Errors), outcome)
	}
	if code := first.Extensions.Code; code != "COST_LIMIT_EXCEEDED" && !slices.Contains(faultCodes, code) {
		return outcome, fmt.Errorf("%.300s", first.Message)
	}
	return outcome, nil
}

var limitName = regexp.MustCompile(`the limit of \d+ \w+`)
