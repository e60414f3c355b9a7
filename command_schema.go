package main

import (
	"context"
	"io"

	"zuora-graphql/resolvers"
)

func schemaCommand() command {
	return command{flags: newFlags("schema"), summary: "Print the subgraph's schema. It needs no credentials.", run: printSchema}
}

func printSchema(_ context.Context, in invocation) error {
	if _, err := in.loadForSchema(); err != nil {
		return err
	}
	_, err := io.WriteString(in.stdout, resolvers.SDL())
	return err
}
