// Command zuora-graphql is a read-only GraphQL gateway over Zuora.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"syscall"

	"zuora-graphql/internal/cli"
	"zuora-graphql/internal/heapfloor"
)

// version is set by -ldflags "-X main.version=...".
var version string

func main() {
	heapfloor.Keep()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// A second signal ends the process at once.
	context.AfterFunc(ctx, stop)
	program := cli.Program{Args: os.Args[1:], Environ: os.Environ(), Stdout: os.Stdout, Stderr: os.Stderr, Version: version}
	if err := program.Run(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "zuora-graphql:", err)
		os.Exit(cli.ExitStatus(err))
	}
}
