package value_test

import (
	"bytes"
	"encoding/json"
	"testing"
	"time"
	_ "time/tzdata"
	"unicode"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/value"
	"zuora-graphql/zuora/catalog"
)

func TestRead(t *testing.T) {
	const unreadable = "unreadable"
	zone, err := time.LoadLocation("America/Los_Angeles")
	require.NoError(t, err)
	for _, c := range []struct {
		kind       catalog.Kind
		sent, want string
	}{
		{catalog.Decimal, `9007199254740993.123456789`, `"9007199254740993.123456789"`},
		{catalog.Decimal, `1.0E-7`, `"0.0000001"`},
		{catalog.Decimal, `-1.25e+3`, `"-1250"`},
		{catalog.Decimal, `0E-9`, `"0"`},
		{catalog.Decimal, `5.0`, `"5.0"`},
		{catalog.Decimal, `"0.0825"`, `"0.0825"`},
		{catalog.Decimal, `1e999999999`, unreadable},
		{catalog.Decimal, `"12,50"`, unreadable},
		{catalog.Decimal, `""`, unreadable},
		{catalog.Int, `12.0`, `12`},
		{catalog.Int, `"7"`, `7`},
		{catalog.Int, `100`, `100`},
		{catalog.Int, `12.5`, unreadable},
		{catalog.Int, `2147483648`, unreadable},
		{catalog.Boolean, `"false"`, `false`},
		{catalog.Boolean, `1`, unreadable},
		{catalog.Text, `"caf\u00e9 \"x\""`, `"caf\u00e9 \"x\""`},
		{catalog.Text, `""`, `""`},
		{catalog.Text, `15`, `"15"`},
		{catalog.Text, `{"a":1}`, unreadable},
		{catalog.Text, "\"\xff\"", unreadable},
		{catalog.Date, `"2026-01-31"`, `"2026-01-31"`},
		{catalog.Date, `"2026-01-31 23:30:00"`, `"2026-01-31"`},
		{catalog.Date, `"2026-02-30"`, unreadable},
		{catalog.Date, `"2026-01-31 or so"`, unreadable},
		{catalog.DateTime, `"2026-06-05T06:00:35+01:00"`, `"2026-06-05T06:00:35+01:00"`},
		{catalog.DateTime, `"2026-06-05T06:00:35.000+0100"`, `"2026-06-05T06:00:35+01:00"`},
		{catalog.DateTime, `"2026-03-08 01:59:59"`, `"2026-03-08T01:59:59-08:00"`},
		{catalog.DateTime, `"2026-03-08 03:00:00"`, `"2026-03-08T03:00:00-07:00"`},
		{catalog.DateTime, `"2026-07-01"`, `"2026-07-01T00:00:00-07:00"`},
		{catalog.DateTime, `"yesterday"`, unreadable},
		{catalog.JSON, `["Batch1"]`, `["Batch1"]`},
	} {
		cell := value.Read(c.kind, []byte(c.sent), zone)
		got := unreadable
		if !cell.Unreadable() {
			require.False(t, cell.Null(), c.sent)
			var out bytes.Buffer
			cell.MarshalGQL(&out)
			got = out.String()
		}
		assert.Equal(t, c.want, got, "%s as %s", c.sent, c.kind.Scalar())
	}
}

func TestParse(t *testing.T) {
	const refused = "refused"
	for _, c := range []struct {
		kind  catalog.Kind
		input any
		want  string
	}{
		{catalog.Decimal, json.Number("9007199254740993.123456789"), "9007199254740993.123456789"},
		{catalog.Decimal, "1.50", "1.5"},
		{catalog.Decimal, json.Number("1e-7"), "0.0000001"},
		{catalog.Decimal, "1 or 1=1", refused},
		{catalog.Decimal, "NaN", refused},
		{catalog.Decimal, true, refused},
		{catalog.Int, int64(5), "5"},
		{catalog.Int, "5", refused},
		{catalog.ID, json.Number("42"), "42"},
		{catalog.Text, json.Number("42"), refused},
		{catalog.Boolean, "true", refused},
		{catalog.Date, "2026-1-5", refused},
		{catalog.DateTime, "2026-01-31T09:00:00+01:00", "2026-01-31T08:00:00+00:00"},
		{catalog.DateTime, "2026-01-31T09:00:00", refused},
	} {
		got, err := value.Parse(c.kind, c.input)
		if err != nil {
			got = refused
		}
		assert.Equal(t, c.want, got, "%v as %s", c.input, c.kind.Scalar())
	}
}

func TestCompare(t *testing.T) {
	assert.Negative(t, value.Compare(catalog.Decimal, "9007199254740993.1", "9007199254740993.11"))
	assert.Negative(t, value.Compare(catalog.Int, "9", "10"))
	assert.Negative(t, value.Compare(catalog.DateTime, "2026-06-05T06:00:00+01:00", "2026-06-05T05:30:00Z"))
	assert.Zero(t, value.Compare(catalog.DateTime, "2026-06-05T06:00:00+01:00", "2026-06-05T05:00:00Z"))
	assert.Zero(t, value.Compare(catalog.Text, "Émea", "éMEA"))
}

func TestFoldEquatesWhatLowerCaseDoes(t *testing.T) {
	for letter := rune(0); letter <= unicode.MaxRune; letter++ {
		if lower := unicode.ToLower(letter); lower != letter {
			require.Equal(t, value.Fold(string(lower)), value.Fold(string(letter)), "%U", letter)
		}
	}
	for _, text := range []string{"İnşaat", "I\u0307nşaat", "İNŞAAT"} {
		assert.Equal(t, "inşaat", value.Fold(text))
	}
}
