package zuora

import (
	"encoding/json"
	"encoding/xml"
	"net/url"
	"regexp"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func bare(c Condition) Condition {
	c.Bare = true
	return c
}

func TestStatements(t *testing.T) {
	for want, where := range map[string][]Condition{
		"":                                  nil,
		" where A = null and B != null":     {is("A", EQ), is("B", NE)},
		` where A = 'it\'s \\ <&> null'`:    {is("A", EQ, `it's \ <&> null`)},
		" where A >= -1.5 and B like 'ab%'": {bare(is("A", GE, "-1.5")), is("B", SW, "ab")},
		" where A = '1' and B < 'x' and C = '3' or A = '1' and B < 'x' and C = '4' or A = '2' and B < 'x' and C = '3' or A = '2' and B < 'x' and C = '4'": {
			is("A", IN, "1", "2"), is("B", LT, "x"), is("C", IN, "3", "4"),
		},
	} {
		got, err := Statements("T", []string{"Id", "A"}, where)
		require.NoError(t, err)
		assert.Equal(t, []Statement{{Object: "T", Text: "select Id, A from T" + want}}, got)
	}
}

func TestStatementsSplitAtZuorasLimits(t *testing.T) {
	long := numbered(30)
	for i := range long {
		long[i] += strings.Repeat("😀", 450)
	}
	for name, c := range map[string]struct {
		where             []Condition
		statements, terms int
	}{
		"200 conditions":    {[]Condition{is("A", IN, numbered(200)...)}, 1, 200},
		"201 conditions":    {[]Condition{is("A", IN, numbered(201)...)}, 2, 201},
		"three to a term":   {[]Condition{is("A", IN, numbered(67)...), is("B", NE), is("C", IN, "x", "y")}, 3, 134},
		"10,000 characters": {[]Condition{is("A", IN, long...)}, 3, 30},
		"100 statements":    {[]Condition{is("A", IN, numbered(100)...), is("B", IN, numbered(100)...)}, 100, 10_000},
	} {
		statements, err := Statements("T", []string{"Id"}, c.where)
		require.NoError(t, err, name)
		assert.Len(t, statements, c.statements, name)
		distinct, all := map[string]bool{}, 0
		for _, s := range statements {
			for _, term := range readZOQL(t, s.Text) {
				distinct[strings.Join(term, "\x00")] = true
				all++
			}
		}
		assert.Equal(t, []int{c.terms, c.terms}, []int{len(distinct), all}, name)
	}
}

func TestStatementsThatZuoraCannotSay(t *testing.T) {
	many := is("A", IN, numbered(5000)...)
	for advice, where := range map[string][]Condition{
		"more than 100 queries": {many, many, many, many, many, many},
		"Use fewer values":      {many, is("B", EQ, strings.Repeat("x", 5000))},
		"Use shorter values":    {is("A", EQ, strings.Repeat("x", 10_000))},
		"control character":     {is("A", EQ, "a\x00")},
		"plain decimal":         {bare(is("A", EQ, "1 or Id != null"))},
		"as patterns":           {is("A", SW, "5%")},
		"cannot be a name":      {is("A = 1 or B", EQ, "x")},
	} {
		_, err := Statements("T", []string{"Id"}, where)
		assert.Contains(t, asError(t, err, ErrInexpressible).Summary, advice)
	}
	_, err := Statements("T where", []string{"Id"}, nil)
	assert.ErrorIs(t, err, ErrInexpressible)
	_, err = Statements("T", []string{"*"}, nil)
	assert.ErrorIs(t, err, ErrInexpressible)
}

var (
	zoqlComparison = regexp.MustCompile(`(?s)^(\w+) (=|!=|<) (null|'(?:[^'\\]|\\['\\])*')( and | or |$)`)
	zoqlEscape     = regexp.MustCompile(`\\(.)`)
)

// readZOQL checks Zuora's limits, and returns each term that "or" joins as its comparisons.
func readZOQL(t *testing.T, text string) (terms [][]string) {
	require.LessOrEqual(t, len(utf16.Encode([]rune(text))), 10_000)
	rest, found := strings.CutPrefix(text, "select Id from T where ")
	require.True(t, found, text)
	var term []string
	for conditions := 1; rest != ""; conditions++ {
		parts := zoqlComparison.FindStringSubmatch(rest)
		require.NotNil(t, parts, rest)
		require.LessOrEqual(t, conditions, 200)
		if term, rest = append(term, parts[1]+parts[2]+zoqlEscape.ReplaceAllString(parts[3], "$1")), rest[len(parts[0]):]; parts[4] != " and " {
			terms, term = append(terms, term), nil
		}
	}
	return terms
}

// FuzzStatements checks that values are refused or else arrive as the same text, over both transports.
func FuzzStatements(f *testing.F) {
	for _, seed := range []string{"", "null", `\`, `'`, `\'`, "' or Id != '", "]]></api:queryString>&amp;", "a\r\n\tb", "\x00", "\uffff", "\xff", "é😀"} {
		f.Add(seed, "b", seed)
	}
	client := &Client{restURL: &url.URL{}, soapURL: &url.URL{}}
	f.Fuzz(func(t *testing.T, a, b, c string) {
		statements, err := Statements("T", []string{"Id"}, []Condition{is("A", IN, a, b), is("C", NE, c)})
		if err != nil {
			require.ErrorIs(t, err, ErrInexpressible)
			return
		}
		var terms [][]string
		for _, s := range statements {
			var soap, rest struct {
				QueryString string `xml:"Body>query>queryString"`
			}
			require.NoError(t, xml.Unmarshal(soapQueryRequest(client.soapURL, queryOperation, s.Text, 1).Body("session"), &soap))
			require.NoError(t, json.Unmarshal(client.actionRequest(queryOperation, s.Text, 1).Body(""), &rest))
			require.Equal(t, soap, rest)
			terms = append(terms, readZOQL(t, soap.QueryString)...)
		}
		require.Equal(t, [][]string{{"A='" + a + "'", "C!='" + c + "'"}, {"A='" + b + "'", "C!='" + c + "'"}}, terms)
	})
}
