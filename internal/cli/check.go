package cli

import (
	"context"
	"errors"
	"fmt"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/check"
	"zuora-graphql/resolvers"
)

func checkCommand() command {
	flags := newFlags("check")
	customer := flags.Bool("customer", false, "check them as a customer would send them, and not as staff")
	run := func(_ context.Context, in invocation) error {
		report, err := checkFiles(in, *customer)
		if err != nil {
			return notChecked{err}
		}
		for _, finding := range report.Findings {
			fmt.Fprintln(in.stdout, finding)
		}
		if len(report.Findings) > 0 {
			return fmt.Errorf("%s in %s", counted(len(report.Findings), "problem"), counted(report.Operations, "operation"))
		}
		fmt.Fprintln(in.stderr, "No problems in", counted(report.Operations, "operation"))
		return nil
	}
	return command{flags: flags, operands: "FILE...", summary: "Find errors and misleading queries in .graphql files or a manifest. It needs no credentials.", run: run}
}

// notChecked is a failure to check at all, which a CI job must be able to tell from a finding.
type notChecked struct{ error }

// ExitStatus returns the status with which the process ends after Run's error.
func ExitStatus(err error) int {
	if _, ok := errors.AsType[notChecked](err); ok {
		return 2
	}
	return 1
}

func checkFiles(in invocation, customer bool) (check.Report, error) {
	if len(in.operands) == 0 {
		return check.Report{}, errors.New("name the .graphql files or the manifest to check")
	}
	s, schema, err := in.loadSchema(in.input.CheckSettings)
	if err != nil {
		return check.Report{}, err
	}
	caller := access.Caller{Staff: true}
	if customer {
		caller = access.Caller{AccountIDs: []string{"customer"}}
	}
	checker := resolvers.NewChecker(resolvers.Options{
		Schema: schema, MaxTokens: s.MaxTokens, MaxDepth: s.MaxDepth, MaxRows: s.MaxRows, MaxRepresentations: s.MaxRepresentations,
	})
	return check.Files(in.operands, func(query string) []resolvers.Finding { return checker.Check(query, caller) })
}

func counted(count int, noun string) string {
	if count == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", count, noun)
}
