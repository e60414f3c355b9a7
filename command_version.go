package main

import (
	"context"
	"fmt"
	"runtime/debug"
)

func versionCommand() command {
	return command{flags: newFlags("version"), summary: "Print the version.", run: printVersion}
}

func printVersion(_ context.Context, in invocation) error {
	_, err := fmt.Fprintln(in.stdout, "zuora-graphql", buildVersion())
	return err
}

// version is set by -ldflags "-X main.version=...".
var version string

func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" && info.Main.Version != "(devel)" {
		return info.Main.Version
	}
	return "dev"
}
