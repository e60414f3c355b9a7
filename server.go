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
	"slices"
	"syscall"

	"zuora-graphql/internal/settings"
)

// commands returns every command, in the order of --help. Each has a file of its own.
func commands() []command {
	return []command{serveCommand(), doctorCommand(), discoverCommand(), schemaCommand(), tokenCommand(), versionCommand(), helpCommand()}
}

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
	all := commands()
	var flags []*flag.FlagSet
	for _, c := range all {
		flags = append(flags, c.flags)
	}
	input, err := settings.Read(args, environ, flags...)
	name, operands := "serve", []string(nil)
	switch {
	case errors.Is(err, flag.ErrHelp):
		name = "help"
	case err != nil:
		return fmt.Errorf("%w; see --help", err)
	case len(input.Words) > 0:
		name, operands = input.Words[0], input.Words[1:]
	}

	i := slices.IndexFunc(all, func(c command) bool { return c.flags.Name() == name })
	switch {
	case i < 0:
		return fmt.Errorf("unknown command %q; see --help", name)
	case len(operands) > 0 && all[i].operands == "":
		return errors.New("too many arguments; see --help")
	}
	return all[i].run(ctx, invocation{input: input, operands: operands, stdout: stdout, stderr: stderr})
}
