// Command zuora-graphql is a read-only GraphQL gateway over Zuora.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"syscall"

	"zuora-graphql/gateway"
	"zuora-graphql/internal/settings"
	"zuora-graphql/internal/telemetry"
	"zuora-graphql/resolvers"
)

const usage = `zuora-graphql is a read-only GraphQL gateway over Zuora.

Usage:
  zuora-graphql [flags]                    serve /graphql, GraphiQL at /, /healthz, /readyz and /metrics
  zuora-graphql doctor [flags]             check the tenant's credentials, objects and behaviour
  zuora-graphql schema                     print the subgraph's schema
  zuora-graphql token [account number...]  print a customer's token for the sandbox tenant
  zuora-graphql version                    print the version

Each setting is an environment variable and a flag, and the flag wins. A flag that is true or
false takes its value after an equals sign: --gateway-graphiql=false. Other users of the machine
can see flags, so give secrets as variables or files. Tracing takes the standard OTEL_ variables,
starting with OTEL_EXPORTER_OTLP_ENDPOINT.
`

func main() {
	keepHeapFloor()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	if err := run(ctx, os.Args[1:], os.Environ(), os.Stdout, os.Stderr); err != nil {
		fmt.Fprintln(os.Stderr, "zuora-graphql:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, args, environ []string, stdout, stderr io.Writer) error {
	input, err := settings.Read(args, environ)
	command, operands := "serve", []string(nil)
	switch {
	case errors.Is(err, flag.ErrHelp):
		command = "help"
	case err != nil:
		return fmt.Errorf("%w; see --help", err)
	case len(input.Words) > 0:
		command, operands = input.Words[0], input.Words[1:]
	}
	if len(operands) > 0 && command != "token" && command != "help" {
		return errors.New("too many arguments; see --help")
	}

	switch command {
	case "serve":
		return serve(ctx, input, stderr)
	case "doctor":
		return runDoctor(ctx, input, stdout, stderr)
	case "token":
		return printToken(operands, stdout)
	case "schema":
		_, err = io.WriteString(stdout, resolvers.SDL())
	case "version":
		_, err = fmt.Fprintln(stdout, "zuora-graphql", buildVersion())
	case "help":
		_, err = io.WriteString(stdout, usage)
		settings.WriteHelp(stdout)
	default:
		err = fmt.Errorf("unknown command %q; see --help", command)
	}
	return err
}

func serve(ctx context.Context, input settings.Input, stderr io.Writer) error {
	s, err := input.Settings()
	if err != nil {
		return err
	}
	g, err := gateway.New(s, gateway.Options{Log: telemetry.NewLogger(stderr, s.LogLevel), Version: buildVersion()})
	if err != nil {
		return err
	}
	return g.Serve(ctx)
}
