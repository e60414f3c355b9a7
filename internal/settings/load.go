package settings

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"
)

const fileSuffix = "_FILE"

// Settings returns the checked settings, or every problem with them. A flag wins over its variable,
// and that over the env file. An empty value counts as not given.
func (in Input) Settings() (*Settings, error) {
	s, err := in.load(func(Definition) bool { return true })
	if err == nil {
		err = errors.Join(s.conflicts()...)
	}
	if err != nil {
		return nil, err
	}
	s.TimeZoneUnset = !s.Sandbox() && s.Given["ZUORA_TIMEZONE"] == ""
	s.warnOfRisks()
	return s, nil
}

var schemaSettings = []string{"GATEWAY_TENANT_FILE", "GATEWAY_TYPE_PREFIX", "GATEWAY_OBJECTS", "GATEWAY_CUSTOMER_HIDE", "GATEWAY_CUSTOMER_CUSTOM_FIELDS"}

// queryLimits decide which queries are too large.
var queryLimits = []string{"GATEWAY_MAX_TOKENS", "GATEWAY_MAX_DEPTH", "GATEWAY_MAX_ROWS", "GATEWAY_MAX_REPRESENTATIONS"}

// SchemaSettings returns the settings that shape the schema, and whether a tenant is named. It reads no other
// setting, so it needs no credentials.
func (in Input) SchemaSettings() (*Settings, error) { return in.loadOnly(schemaSettings) }

// CheckSettings returns SchemaSettings, and the limits on a query.
func (in Input) CheckSettings() (*Settings, error) {
	return in.loadOnly(slices.Concat(schemaSettings, queryLimits))
}

func (in Input) loadOnly(names []string) (*Settings, error) {
	s, err := in.load(func(d Definition) bool { return slices.Contains(names, d.Name) })
	if err != nil {
		return nil, err
	}
	s.Zuora.BaseURL, err = in.value(Definition{Name: "ZUORA_BASE_URL"})
	return s, err
}

// load gives the settings that are not wanted their defaults.
func (in Input) load(wanted func(Definition) bool) (*Settings, error) {
	s := &Settings{HostSignIn: in.HostSignIn, Given: map[string]string{}, Unknown: in.unknown()}
	var problems []error
	for d := range s.definitions {
		var value string
		var err error
		if wanted(d) {
			value, err = in.value(d)
		}
		if err == nil {
			err = s.set(d, value)
		}
		if err != nil {
			problems = append(problems, fmt.Errorf("%s: %w", d.Name, err))
		}
	}
	return s, errors.Join(problems...)
}

func (s *Settings) set(d Definition, value string) error {
	if value != "" {
		s.Given[d.Name] = value
	}
	if bare := unquote(value); bare != value {
		if strings.Contains(d.ownQuotes, value[:1]) {
			s.warn("%s is in quotes, which are taken as part of it. If they are not, remove them: docker --env-file keeps quotes", d.Name)
		} else {
			value = bare
		}
	}
	if value = cmp.Or(value, d.Default); value == "" {
		return nil
	}
	return d.parse(value)
}

// value returns a setting as it was given, or the content of its file.
func (in Input) value(d Definition) (string, error) {
	for _, source := range []map[string]string{in.flags, in.environment, in.file} {
		value, path := strings.TrimSpace(source[d.Name]), unquote(strings.TrimSpace(source[d.Name+fileSuffix]))
		given := unquote(value) != ""
		switch {
		case d.Secret && path != "" && given:
			return "", fmt.Errorf("%s%s is set too; keep one of them", d.Name, fileSuffix)
		case d.Secret && path != "":
			return readSecret(d.Name+fileSuffix, path)
		case given:
			return value, nil
		}
	}
	return "", nil
}

// unquote drops the quotes that a shell would have dropped, and that docker --env-file and Windows's set keep.
func unquote(value string) string {
	for _, quotes := range [][2]string{{`"`, `"`}, {"'", "'"}, {"“", "”"}, {"‘", "’"}} {
		rest, opened := strings.CutPrefix(value, quotes[0])
		if inner, after, closed := strings.Cut(rest, quotes[1]); opened && closed && after == "" {
			return strings.TrimSpace(inner)
		}
	}
	return value
}

func readSecret(variable, path string) (string, error) {
	content, err := ReadText(path)
	if err != nil {
		return "", fmt.Errorf("cannot read %s: %w", variable, err)
	}
	// Were an empty file taken as "not set", a failed mount would switch sign-in off.
	if content = strings.TrimSpace(content); unquote(content) == "" {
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
