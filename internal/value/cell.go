// Package value reads, checks and compares scalar values without ever passing them through a float.
package value

import (
	"io"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"github.com/go-faster/jx"

	"zuora-graphql/zuora/catalog"
)

// Cell is one value from Zuora, ready for a reply. The zero Cell is null.
// Most cells point into the body that Zuora sent.
type Cell struct {
	// json lacks its quotes when quoted is set.
	json       []byte
	quoted     bool
	unreadable bool
	local      bool
}

// Read checks a well-formed JSON value against its kind. Times without an offset are in the zone.
func Read(kind catalog.Kind, raw []byte, zone *time.Location) Cell {
	if raw[0] == 'n' {
		return Cell{}
	}
	if kind == catalog.JSON && utf8.Valid(raw) {
		return Cell{json: raw}
	}
	if raw[0] == '{' || raw[0] == '[' {
		return Cell{unreadable: true}
	}
	text := raw
	if raw[0] == '"' {
		text = raw[1 : len(raw)-1]
	}
	var ok, local bool
	switch kind {
	case catalog.Text, catalog.ID:
		ok = utf8.Valid(text)
	case catalog.Boolean:
		ok = string(text) == "true" || string(text) == "false"
	case catalog.Int:
		text, ok = wholeNumber(text)
	case catalog.Decimal:
		text, ok = plainDecimal(text)
	case catalog.Date:
		text, ok = calendarDate(text, zone)
	case catalog.DateTime:
		text, local, ok = instant(text, zone)
	}
	if !ok {
		return Cell{unreadable: true}
	}
	return Cell{json: text, quoted: kind != catalog.Boolean && kind != catalog.Int, local: local}
}

// FromText returns the cell for a string.
func FromText(text string) *Cell {
	var e jx.Encoder
	e.Str(text)
	return &Cell{json: e.Bytes()[1 : len(e.Bytes())-1], quoted: true}
}

// FromBool returns the cell for true or false.
func FromBool(truth bool) *Cell { return &Cell{json: strconv.AppendBool(nil, truth)} }

// FromJSON returns the cell for a well-formed JSON value.
func FromJSON(json []byte) *Cell { return &Cell{json: json} }

// Null reports whether there is no usable value.
func (c *Cell) Null() bool { return c.json == nil }

// Unreadable reports whether Zuora sent something that is not of the field's kind.
func (c *Cell) Unreadable() bool { return c.unreadable }

// Local reports whether Zuora sent the time with no offset, so that it rests on the tenant's zone.
func (c *Cell) Local() bool { return c.local }

// Size returns about how many bytes the cell takes in a reply.
func (c *Cell) Size() int { return len(c.json) + len(`""`) }

// Text returns the value as Compare and filters take it, or "" for null.
func (c *Cell) Text() string {
	if c.quoted && slices.Contains(c.json, '\\') {
		text, _ := jx.DecodeStr(`"` + string(c.json) + `"`).Str() // checked when it was read
		return text
	}
	return string(c.json)
}

// Append adds the value to out as JSON.
func (c *Cell) Append(out []byte) []byte {
	if c.quoted {
		return append(append(append(out, '"'), c.json...), '"')
	}
	return append(out, c.json...)
}

// MarshalGQL makes Cell a scalar to gqlgen.
func (c *Cell) MarshalGQL(w io.Writer) { _, _ = w.Write(c.Append(nil)) }

// wholeNumber takes 12 and 12.0, within the 32 bits of GraphQL's Int.
func wholeNumber(text []byte) ([]byte, bool) {
	text, ok := plainDecimal(text)
	if !ok {
		return nil, false
	}
	whole := trimFraction(text)
	_, err := strconv.ParseInt(string(whole), 10, 32)
	return whole, err == nil
}
