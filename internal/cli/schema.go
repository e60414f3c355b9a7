package cli

import (
	"context"
	"io"

	"zuora-graphql/internal/logging"
	"zuora-graphql/internal/settings"
	"zuora-graphql/resolvers"
)

func schemaCommand() command {
	flags := newFlags("schema")
	client := flags.Bool("client", false, "print it for code generators, with Relay's node and no federation parts")
	customer := flags.Bool("customer", false, "print it as --client does, without what customers may not read")
	run := func(_ context.Context, in invocation) error {
		switch {
		case *customer:
			return printSchema(in, (*resolvers.Schema).CustomerSDL)
		case *client:
			return printSchema(in, (*resolvers.Schema).ClientSDL)
		}
		return printSchema(in, (*resolvers.Schema).SubgraphSDL)
	}
	return command{flags: flags, summary: "Print the subgraph's schema. It needs no credentials.", run: run}
}

func printSchema(in invocation, sdl func(*resolvers.Schema) string) error {
	_, schema, err := in.loadSchema(in.input.SchemaSettings)
	if err != nil {
		return err
	}
	_, err = io.WriteString(in.stdout, sdl(schema))
	return err
}

// loadSchema returns the schema that the settings describe, which needs no credentials.
func (in invocation) loadSchema(read func() (*settings.Settings, error)) (*settings.Settings, *resolvers.Schema, error) {
	s, err := in.loadSome(read)
	if err != nil {
		return nil, nil, err
	}
	// No sample custom fields: a build that publishes the schema has no credentials either.
	schema, err := resolvers.NewSchema(s, nil, logging.New(in.stderr, s.LogLevel))
	return s, schema, err
}
