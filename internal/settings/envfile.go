package settings

import (
	"errors"
	"fmt"
	"regexp"
	"strings"
)

var (
	lineBreak       = regexp.MustCompile(`\r\n?|\n`)
	assignment      = regexp.MustCompile(`^(?:export\s+)?([A-Za-z_][\w.-]*)\s*(=.*)?$`)
	trailingComment = regexp.MustCompile(`\s#.*`)
)

// readEnvFile reads lines of NAME=value. Its errors quote no line, since any may hold a secret.
func (in *Input) readEnvFile() error {
	content, err := ReadText(in.EnvFile)
	if err != nil {
		return err
	}
	in.file, in.OtherVariables = map[string]string{}, map[string]string{}
	for i, line := range lineBreak.Split(content, -1) {
		// Files that were joined have a byte-order mark in the middle.
		if line = strings.TrimSpace(strings.TrimPrefix(line, "\uFEFF")); line == "" || line[0] == '#' {
			continue
		}
		if err := in.readEnvLine(line); err != nil {
			return fmt.Errorf("%s: line %d %w", in.EnvFile, i+1, err)
		}
	}
	if len(in.file) == 0 {
		in.warn("%s holds no ZUORA_ or GATEWAY_ variable", in.EnvFile)
	}
	return nil
}

func (in *Input) readEnvLine(line string) error {
	match := assignment.FindStringSubmatch(line)
	if match == nil || (match[2] == "" && !isOurs(match[1]) && !strings.HasPrefix(match[1], "OTEL_")) {
		return errors.New("is not NAME=value; start a comment with #")
	}
	if match[2] == "" {
		return nil // As in Docker's files, a name alone leaves the value to the environment.
	}
	value, err := envValue(match[2][1:])
	if err != nil {
		return err
	}
	switch name := strings.ToUpper(match[1]); {
	case isOurs(name):
		if earlier := in.file[name]; earlier != "" && earlier != value {
			in.warn("%s sets %s more than once; the last value is used", in.EnvFile, name)
		}
		in.file[name] = value
	case name == "GOGC" || name == "GOMEMLIMIT" || name == "GOMAXPROCS":
		in.warn("%s in %s is ignored, since Go reads it before the file; set it in the environment", name, in.EnvFile)
	default:
		in.OtherVariables[match[1]] = value
	}
	return nil
}

// envValue drops a value's quotes and a comment after it. It expands and unescapes nothing, since secrets hold $ and \.
func envValue(text string) (string, error) {
	quoted := strings.TrimSpace(text)
	if quoted == "" || (quoted[0] != '"' && quoted[0] != '\'') {
		return strings.TrimSpace(trailingComment.ReplaceAllString(text, "")), nil
	}
	value, rest, closed := strings.Cut(quoted[1:], quoted[:1])
	if rest = strings.TrimSpace(rest); !closed || (rest != "" && rest[0] != '#') {
		return "", errors.New("has a quote that does not close at the end of its value; put the whole value, on one line, in quotes of a kind that it does not hold")
	}
	return value, nil
}

func (in *Input) warn(format string, args ...any) {
	in.Warnings = append(in.Warnings, fmt.Sprintf(format, args...))
}
