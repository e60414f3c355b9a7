package settings

import (
	"errors"
	"flag"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

const fileSuffix = "_FILE"

// Input is what the process was started with, not yet checked.
type Input struct {
	// Words are the arguments that are not flags: the command and its operands.
	Words []string
	// environment and flags are both keyed by variable name.
	environment, flags map[string]string
}

// Read takes apart the arguments, where flags may stand before or after the command, and the environment.
// It returns flag.ErrHelp if help was asked for.
func Read(args, environ []string) (Input, error) {
	in := Input{environment: map[string]string{}, flags: map[string]string{}}
	for _, pair := range environ {
		name, value, _ := strings.Cut(pair, "=")
		if strings.HasPrefix(name, "ZUORA_") || strings.HasPrefix(name, "GATEWAY_") {
			in.environment[name] = strings.TrimSpace(value)
		}
	}

	// Values are only collected here, because package flag would quote a bad secret.
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	for d := range new(Settings).definitions {
		for _, name := range d.variables() {
			collect := func(value string) error {
				in.flags[name] = strings.TrimSpace(value)
				return nil
			}
			if d.isSwitch {
				flags.BoolFunc(flagName(name), "", collect)
			} else {
				flags.Func(flagName(name), "", collect)
			}
		}
	}
	version := flags.Bool("version", false, "")
	for {
		if err := flags.Parse(args); err != nil {
			return Input{}, err
		}
		if flags.NArg() == 0 {
			break
		}
		in.Words, args = append(in.Words, flags.Arg(0)), flags.Args()[1:]
	}
	if *version {
		in.Words = []string{"version"}
	}
	return in, nil
}

// Settings returns the checked settings, or every problem with them. A flag wins over its variable,
// and an empty value stands for the default.
func (in Input) Settings() (*Settings, error) {
	s := new(Settings)
	unknown := maps.Clone(in.environment)
	var problems []error
	for d := range s.definitions {
		value, err := in.value(d)
		if err == nil && value != "" {
			err = d.parse(value)
		}
		if err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", d.Name, err))
		}
		for _, name := range d.variables() {
			delete(unknown, name)
		}
	}
	s.Unknown = slices.Sorted(maps.Keys(unknown))
	if len(problems) == 0 {
		problems = s.conflicts()
	}
	if err := errors.Join(problems...); err != nil {
		return nil, err
	}
	return s, nil
}

func (in Input) value(d Definition) (string, error) {
	for _, source := range []map[string]string{in.flags, in.environment} {
		value, path := source[d.Name], source[d.Name+fileSuffix]
		switch {
		case d.Secret && path != "" && value != "":
			return "", fmt.Errorf("%s%s is set too; keep one of them", d.Name, fileSuffix)
		case d.Secret && path != "":
			return readSecret(d.Name+fileSuffix, path)
		case value != "":
			return value, nil
		}
	}
	return d.Default, nil
}

func readSecret(variable, path string) (string, error) {
	content, err := ReadText(path)
	if err != nil {
		return "", fmt.Errorf("cannot read %s: %w", variable, err)
	}
	// Were an empty file taken as "not set", a failed mount would switch sign-in off.
	if content = strings.TrimSpace(content); content == "" {
		return "", fmt.Errorf("%s names an empty file, %s", variable, path)
	}
	return content, nil
}

func (s *Settings) definitions(yield func(Definition) bool) {
	for _, group := range s.groups() {
		for _, d := range group.Definitions {
			if !yield(d) {
				return
			}
		}
	}
}

func (d Definition) variables() []string {
	if d.Secret {
		return []string{d.Name, d.Name + fileSuffix}
	}
	return []string{d.Name}
}

func flagName(variable string) string {
	return strings.ReplaceAll(strings.ToLower(variable), "_", "-")
}
