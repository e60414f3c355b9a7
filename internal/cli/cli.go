// Package cli holds the program's commands: serve, doctor, discover and the rest.
package cli

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"slices"

	"zuora-graphql/internal/settings"
)

// Program is what the process was started with.
type Program struct {
	// Args does not include the program's name.
	Args, Environ  []string
	Stdout, Stderr io.Writer
	// Version is empty unless the linker set it.
	Version string
}

// commands returns every command, in the order of --help. Each has a file of its own.
func commands() []command {
	return []command{serveCommand(), doctorCommand(), discoverCommand(), schemaCommand(), checkCommand(), tokenCommand(), versionCommand(), helpCommand()}
}

// Run runs the command that the arguments name, until it ends or ctx does.
func (p Program) Run(ctx context.Context) error {
	all := commands()
	var flags []*flag.FlagSet
	for _, c := range all {
		flags = append(flags, c.flags)
	}
	input, err := settings.Read(p.Args, p.Environ, flags...)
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
	return all[i].run(ctx, invocation{input: input, operands: operands, version: buildVersion(p.Version), stdout: p.Stdout, stderr: p.Stderr})
}
