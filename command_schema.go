package main

import (
	"context"
	"io"

	"zuora-graphql/internal/logging"
	"zuora-graphql/resolvers"
)

func schemaCommand() command {
	return command{flags: newFlags("schema"), summary: "Print the subgraph's schema. It needs no credentials.", run: printSchema}
}

func printSchema(_ context.Context, in invocation) error {
	s, err := in.loadForSchema()
	if err != nil {
		return err
	}
	schema, err := resolvers.NewSchema(s, nil, logging.New(in.stderr, s.LogLevel))
	if err != nil {
		return err
	}
	_, err = io.WriteString(in.stdout, schema.SubgraphSDL())
	return err
}
