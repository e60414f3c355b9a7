package cli

import (
	"context"
	"flag"
	"fmt"
	"io"
	"strings"

	"zuora-graphql/internal/settings"
)

const (
	helpIntroduction = `zuora-graphql is a read-only GraphQL gateway over Zuora.

Usage: zuora-graphql [command] [flags]

Commands:
`
	helpOnSettings = `
Each setting is an environment variable and a flag. --env-file PATH reads variables from a file
of NAME=value lines. A flag wins over the environment, and the environment over the file. Other
users of the machine can see flags, so give secrets as variables or files. Tracing takes the
standard OTEL_ variables, starting with OTEL_EXPORTER_OTLP_ENDPOINT.
`
)

func helpCommand() command {
	return command{flags: newFlags("help"), operands: "[command]", summary: "Print this text.", run: printHelp}
}

func printHelp(_ context.Context, in invocation) error {
	var help strings.Builder
	help.WriteString(helpIntroduction)
	for _, c := range commands() {
		fmt.Fprintf(&help, "  %s\n      %s\n", strings.TrimSpace(c.flags.Name()+" "+c.operands), c.summary)
		c.flags.VisitAll(func(f *flag.Flag) {
			value, usage := flag.UnquoteUsage(f)
			fmt.Fprintf(&help, "      --%s: %s\n", strings.TrimSpace(f.Name+" "+value), usage)
		})
	}
	help.WriteString(helpOnSettings)
	settings.WriteHelp(&help)
	_, err := io.WriteString(in.stdout, help.String())
	return err
}
