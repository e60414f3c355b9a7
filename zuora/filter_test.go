package zuora

import (
	"fmt"
	"net/url"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func is(field string, operator Operator, values ...string) Condition {
	return Condition{Field: field, Operator: operator, Values: values}
}

func numbered(n int) []string {
	values := make([]string, n)
	for i := range values {
		values[i] = fmt.Sprint("v", i)
	}
	return values
}

func TestFilters(t *testing.T) {
	for want, condition := range map[string]Condition{
		"a.EQ:null":      is("a", EQ),
		"a.NE:\x02\x03":  is("a", NE, ""),
		"a.NE:null":      is("a", SW, ""),
		"a.EQ: x, [y] ":  is("a", IN, " x, [y] "),
		"a.IN:[x y,é+&]": is("a", IN, "x y", "é+&"),
		"a__c.SW:nullx":  is("a__c", SW, "nullx"),
	} {
		got, err := condition.Filter()
		require.NoError(t, err)
		assert.Equal(t, want, got)
	}
	_, err := is("a", IN, numbered(MaxIn)...).Filter()
	assert.NoError(t, err)
}

func TestFiltersThatZuoraCannotSay(t *testing.T) {
	for advice, conditions := range map[string][]Condition{
		"isNull":             {is("a", EQ, "null"), is("a", NE, "NULL"), is("a", SW, "Null"), is("a", IN, "x", "nUll")},
		"Leave them out":     {is("a", EQ, "\x02\x03"), is("a", IN, "x", "y\x02\x03")},
		"by itself, with eq": {is("a", IN, "x", "y,z"), is("a", IN, "[x", "y"), is("a", IN, "x]", "y"), is("a", IN, "x", ""), is("a", IN, "x", " y")},
		"at most 99":         {is("a", IN, numbered(MaxIn+1)...)},
		"no operator":        {is("a", IN), is("a", LT), is("a", EQ, "x", "y"), is("a", "OR", "x")},
		"cannot be a name":   {is("a.EQ:x", EQ, "y"), is("", EQ, "y")},
	} {
		for _, condition := range conditions {
			_, err := condition.Filter()
			assert.Contains(t, asError(t, err, ErrInexpressible).Summary, advice)
		}
	}
}

var filterForm = regexp.MustCompile(`(?s)^(\w+)\.([A-Z]{2}):(.*)$`)

// readFilter reads a query string as a lenient server would: trimming values in a list, and taking null in any case.
func readFilter(t *testing.T, rawQuery string) Condition {
	parameters, err := url.ParseQuery(rawQuery)
	require.NoError(t, err)
	require.Len(t, parameters, 1)
	require.Len(t, parameters["filter[]"], 1)
	parts := filterForm.FindStringSubmatch(parameters.Get("filter[]"))
	require.NotNil(t, parts)
	read, values := Condition{Field: parts[1], Operator: Operator(parts[2])}, []string{parts[3]}
	if read.Operator == IN {
		values = strings.FieldsFunc(parts[3], func(r rune) bool { return r == '[' || r == ',' || r == ']' })
		for i := range values {
			values[i] = strings.TrimSpace(values[i])
		}
	}
	for _, value := range values {
		if strings.ToLower(value) != "null" {
			read.Values = append(read.Values, strings.ReplaceAll(value, "\x02\x03", ""))
		}
	}
	return read
}

// FuzzFilter checks that a filter is refused or else means what was asked.
func FuzzFilter(f *testing.F) {
	for _, seed := range []string{"", "a", "a,b", "[a]", "NULL", " a", "a+b &c=d#", "%41", "\x02\x03", "é😀", "a;b", "\xff", "a\n"} {
		f.Add("name", seed, "plain")
	}
	f.Add("a.EQ:b", "x", "y")
	f.Fuzz(func(t *testing.T, field, a, b string) {
		for _, condition := range []Condition{is(field, EQ, a), is(field, NE, b), is(field, IN, a, b)} {
			filter, err := condition.Filter()
			if err != nil {
				require.ErrorIs(t, err, ErrInexpressible)
				continue
			}
			target := newTarget("", "", "")
			target.add("filter[]", filter)
			require.Equal(t, condition, readFilter(t, target.text.String()[1:]))
		}
	})
}
