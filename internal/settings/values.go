package settings

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/rs/zerolog"
)

// A parser stores a value that is trimmed and not empty. The parsers of secrets never quote it in an error.
type parser func(value string) error

func text(to *string) parser {
	return func(value string) error {
		if strings.ContainsFunc(value, unicode.IsControl) {
			return errors.New("must be one line of text")
		}
		*to = value
		return nil
	}
}

func split(value string) []string {
	return strings.FieldsFunc(value, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
}

func list(to *[]string) parser {
	return func(value string) error {
		*to = split(value)
		return nil
	}
}

func joinedList(to *string) parser {
	return func(value string) error { return text(to)(strings.Join(split(value), ",")) }
}

var graphQLName = regexp.MustCompile(`^[A-Za-z]\w*$`)

func namePrefix(to *string) parser {
	return func(value string) error {
		if *to = value; !graphQLName.MatchString(value) {
			return fmt.Errorf("%q cannot start a GraphQL name: give a letter and then letters, digits or underscores, such as Zuora", value)
		}
		return nil
	}
}

func keys(to *[]string) parser {
	return func(value string) error {
		for _, key := range strings.FieldsFunc(value, func(r rune) bool { return r == ',' || r == '\n' || r == '\r' }) {
			key = strings.TrimSpace(key)
			// Splitting at spaces would turn each word of a comment into a key.
			if strings.ContainsFunc(key, func(r rune) bool { return r <= ' ' || r > '~' || r == '"' }) || strings.HasPrefix(key, "#") {
				return fmt.Errorf("key %d is a comment, or holds a space, a quote or a character outside ASCII; separate keys by commas or line breaks", len(*to)+1)
			}
			if key != "" {
				*to = append(*to, key)
			}
		}
		if len(*to) == 0 {
			return errors.New("holds no key")
		}
		return nil
	}
}

func (s *Settings) changesKeys(value string) error {
	err := keys(&s.ChangesKeys)(value)
	s.Zuora.Changes = len(s.ChangesKeys) > 0
	return err
}

func boolean(to *bool) parser {
	return func(value string) error {
		switch strings.ToLower(value) {
		case "true", "1", "yes", "on":
			*to = true
		case "false", "0", "no", "off":
			*to = false
		default:
			return fmt.Errorf("%q is neither true nor false", value)
		}
		return nil
	}
}

func oneOf(to *string, choices ...string) parser {
	return func(value string) error {
		if *to = strings.ToLower(value); !slices.Contains(choices, *to) {
			return fmt.Errorf("%q is not one of %s", value, strings.Join(choices, ", "))
		}
		return nil
	}
}

func logLevel(to *zerolog.Level) parser {
	return func(value string) (err error) {
		if err = oneOf(&value, "debug", "info", "warn", "error")(value); err == nil {
			*to, err = zerolog.ParseLevel(value)
		}
		return err
	}
}

func count(to *int) parser {
	return func(value string) error {
		n, err := strconv.ParseInt(value, 10, 32)
		if err != nil || n < 1 {
			return fmt.Errorf("%q is not a whole number from 1 to %d", value, math.MaxInt32)
		}
		*to = int(n)
		return nil
	}
}

func perSecond(to *float64) parser {
	return number(to, math.MaxInt32, "a number of 0 or more, such as 20 or 0.5")
}

func share(to *float64) parser {
	return number(to, 1, "a share from 0 to below 1, such as 0.2")
}

func shareUpToAll(to *float64) parser {
	return number(to, math.Nextafter(1, 2), "a share from 0 to 1, such as 0.05")
}

func number(to *float64, below float64, want string) parser {
	return func(value string) error {
		n, err := strconv.ParseFloat(value, 64)
		if err != nil || math.IsNaN(n) || n < 0 || n >= below {
			return fmt.Errorf("%q is not %s", value, want)
		}
		*to = n
		return nil
	}
}

var bytesByUnit = map[string]int64{
	"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30,
}

func size(to *int64, least int64) parser {
	return func(value string) error {
		digits := strings.TrimRightFunc(value, unicode.IsLetter)
		unit := bytesByUnit[strings.ToLower(value[len(digits):])]
		n, err := strconv.ParseInt(strings.TrimSpace(digits), 10, 64)
		if err != nil || unit == 0 || n < 0 || n > math.MaxInt64/2/unit || n*unit < least {
			return fmt.Errorf("%q is not a size of %d or more, such as 65536, 512KiB or 8MiB", value, least)
		}
		*to = n * unit
		return nil
	}
}

func duration(to *time.Duration, least time.Duration) parser {
	return func(value string) error {
		d, err := time.ParseDuration(value)
		if err != nil || d < least {
			return fmt.Errorf("%q is not a duration of %s or more with its unit, such as 30s or 2m", value, least)
		}
		*to = d
		return nil
	}
}
