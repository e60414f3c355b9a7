package settings

import (
	"flag"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"
)

// Input is what the process was started with, not yet checked.
type Input struct {
	// Words are the arguments that are not flags: the command and its operands.
	Words []string
	// EnvFile is the value of --env-file.
	EnvFile string
	// OtherVariables are those of the env file that are not the gateway's own, such as the OTEL_ ones.
	OtherVariables map[string]string
	// Warnings are about variables that were ignored.
	Warnings []string
	// HostSignIn says that a program that embeds the gateway identifies the callers.
	HostSignIn bool
	// All three are keyed by variable name.
	flags, environment, file map[string]string
}

// Read takes apart the arguments, the environment and any env file. Settings' flags may stand before or after
// the command. Each of commands is named for a command and holds its own flags, which must follow it.
// Read returns flag.ErrHelp if help was asked for.
func Read(args, environ []string, commands ...*flag.FlagSet) (Input, error) {
	in := Input{environment: map[string]string{}, flags: map[string]string{}}
	for _, pair := range environ {
		if name, value, _ := strings.Cut(pair, "="); isOurs(name) {
			in.environment[name] = value
		}
	}
	if err := in.readArguments(args, commands); err != nil {
		return Input{}, err
	}
	if in.EnvFile != "" {
		if err := in.readEnvFile(); err != nil {
			return Input{}, fmt.Errorf("--env-file: %w", err)
		}
	}
	return in, nil
}

// FromValues returns the input that a program gives by variable name. Unlike an environment, it holds nothing else.
func FromValues(values map[string]string) (Input, error) {
	in := Input{environment: values}
	if unknown := in.unknown(); len(unknown) > 0 {
		return Input{}, fmt.Errorf("no such setting: %s", strings.Join(unknown, ", "))
	}
	return in, nil
}

func (in *Input) readArguments(args []string, commands []*flag.FlagSet) error {
	flags := in.flagSet()
	version := flags.Bool("version", false, "")
	for {
		if err := flags.Parse(args); err != nil {
			return err
		}
		if flags.NArg() == 0 {
			break
		}
		word, parsed := flags.Arg(0), args[:len(args)-flags.NArg()]
		args = flags.Args()[1:]
		if name, found := lastSwitch(flags, parsed); found && boolean(new(bool))(word) == nil {
			// Package flag takes a switch's value only after an equals sign.
			args = append([]string{"-" + name + "=" + word}, args...)
			continue
		}
		if i := slices.IndexFunc(commands, func(c *flag.FlagSet) bool { return c.Name() == word }); i >= 0 && len(in.Words) == 0 {
			commands[i].VisitAll(func(f *flag.Flag) { flags.Var(f.Value, f.Name, f.Usage) })
		}
		in.Words = append(in.Words, word)
	}
	if *version {
		in.Words = []string{"version"}
	}
	return nil
}

// flagSet only collects values, because package flag would quote a bad secret.
func (in *Input) flagSet() *flag.FlagSet {
	flags := flag.NewFlagSet("", flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	flags.StringVar(&in.EnvFile, "env-file", "", "")
	for d := range new(Settings).definitions {
		for _, name := range d.variables() {
			collect := func(value string) error {
				in.flags[name] = value
				return nil
			}
			if d.isSwitch {
				flags.BoolFunc(flagName(name), "", collect)
			} else {
				flags.Func(flagName(name), "", collect)
			}
		}
	}
	return flags
}

// lastSwitch returns the last argument's name, if it is a flag that can stand without a value and does.
func lastSwitch(flags *flag.FlagSet, args []string) (name string, found bool) {
	if len(args) == 0 || !strings.HasPrefix(args[len(args)-1], "-") {
		return "", false
	}
	f := flags.Lookup(strings.TrimLeft(args[len(args)-1], "-"))
	if f == nil {
		return "", false
	}
	_, found = f.Value.(interface{ IsBoolFlag() bool })
	return f.Name, found
}

// unknown returns the variables that are no setting, and so may be misspelt.
func (in Input) unknown() []string {
	names := map[string]string{}
	maps.Copy(names, in.environment)
	maps.Copy(names, in.file)
	for d := range new(Settings).definitions {
		for _, name := range d.variables() {
			delete(names, name)
		}
	}
	return slices.Sorted(maps.Keys(names))
}

func isOurs(variable string) bool {
	return strings.HasPrefix(variable, "ZUORA_") || strings.HasPrefix(variable, "GATEWAY_")
}

func flagName(variable string) string {
	return strings.ReplaceAll(strings.ToLower(variable), "_", "-")
}
