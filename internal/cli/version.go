package cli

import (
	"context"
	"fmt"
	"runtime/debug"
)

func versionCommand() command {
	return command{flags: newFlags("version"), summary: "Print the version.", run: printVersion}
}

func printVersion(_ context.Context, in invocation) error {
	_, err := fmt.Fprintln(in.stdout, "zuora-graphql", in.version)
	return err
}

// buildVersion falls back on the version that the go command stamped.
func buildVersion(linked string) string {
	if linked != "" {
		return linked
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "dev"
}
