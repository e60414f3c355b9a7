package cli

import (
	"context"
	"flag"
	"fmt"
	"io"
	"os"

	"github.com/rs/zerolog"

	"zuora-graphql/internal/logging"
	"zuora-graphql/internal/settings"
)

// command is one of the things that the program can be asked to do.
type command struct {
	// flags bears the command's name, and holds the flags that only it takes.
	flags *flag.FlagSet
	// operands describes, for --help, the words that may follow. Without it none may.
	operands string
	summary  string
	run      func(context.Context, invocation) error
}

func newFlags(command string) *flag.FlagSet { return flag.NewFlagSet(command, flag.ContinueOnError) }

// invocation is what a command was started with.
type invocation struct {
	input          settings.Input
	operands       []string
	version        string
	stdout, stderr io.Writer
}

// load returns every setting and the logger, for a command that calls Zuora.
func (in invocation) load() (*settings.Settings, zerolog.Logger, error) {
	s, err := in.input.Settings()
	if err != nil {
		if in.unreadEnvFile() {
			err = fmt.Errorf("%w\n%s", err, unreadEnvFileAdvice)
		}
		return nil, zerolog.Nop(), err
	}
	// Tracing and proxies are set up by libraries, which look only at the environment.
	for name, value := range in.input.OtherVariables {
		if os.Getenv(name) == "" {
			if err := os.Setenv(name, value); err != nil {
				return nil, zerolog.Nop(), fmt.Errorf("cannot set %s: %w", name, err)
			}
		}
	}

	log := logging.New(in.stderr, s.LogLevel)
	in.logUnusedInput(s, log)
	return s, log, nil
}

// loadSome returns the few settings that a command reads, where it needs no credentials.
func (in invocation) loadSome(read func() (*settings.Settings, error)) (*settings.Settings, error) {
	s, err := read()
	if err == nil {
		in.logUnusedInput(s, logging.New(in.stderr, s.LogLevel))
	}
	return s, err
}

func (in invocation) logUnusedInput(s *settings.Settings, log zerolog.Logger) {
	if in.unreadEnvFile() {
		log.Warn().Msg(unreadEnvFileAdvice)
	}
	if len(s.Unknown) > 0 {
		log.Warn().Strs("variables", s.Unknown).Msg("These variables are not settings and are ignored; --help lists the settings")
	}
	for _, warning := range in.input.Warnings {
		log.Warn().Msg(warning)
	}
}

const unreadEnvFileAdvice = "The file .env in this directory is not read. To use it, add --env-file .env"

func (in invocation) unreadEnvFile() bool {
	info, err := os.Stat(".env")
	return in.input.EnvFile == "" && err == nil && !info.IsDir()
}
