package cursor_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/seal"
)

// format1 is as users have stored it. It must open in every release.
const format1 = "AXF5Q6yVZ8DrPfQfOlkMZWEAAAAAAAAABwCMAQxXM3NpYjNKa1pYSj0ZMjAyNi0wNi0wNVQwNjowMDozNSswMTowMAg4YWQwOTZmNmyeAvk"

var stored = cursor.Cursor{
	List: cursor.Digest("Order", "", "updateddate.DESC"), Parent: cursor.Digest("8ad0"),
	Token: cursor.Token{Page: "W3sib3JkZXJ="}, Skip: 140, Value: "2026-06-05T06:00:35+01:00", ID: "8ad096f6", Seen: 7,
}

func TestFormat1Opens(t *testing.T) {
	got, err := cursor.Open(format1, nil)
	require.NoError(t, err)
	assert.Equal(t, stored, got)
}

// A cursor with a bound and a next row, as it is and sealed with the key "stored".
const (
	format2 = "AnF5Q6yVZ8DrPfQfOlkMZWEAAAAAAAAABwCMAQxXM3NpYjNKa1pYSj0ZMjAyNi0wNi0wNVQwNjowMDozNSswMTowMAg4YWQwOTZmNhkyMDI2LTA2LTA1VDA1OjAwOjM1KzAwOjAwAAAAAAAAAAl1WdFQ"
	sealed  = "AwGjqoGUFvjg6PPEl1uxS6oab1QypJAoQ6IoVReTY3AVbJm5VYrxrVKQUeIqRArb9djbnUDGF8Tf4cM7GvwGqjqqWPpeOyfqG1-DHGOCzmd-ZbjyxT7_d-DdlMzLczOLwcBf34FysRtTAARn6n8sS9MDEA4v39KQLWs9l0nkQticf9eg7w9yXVWFEF_mjJaX"
)

func TestLaterFormatsOpen(t *testing.T) {
	want := stored
	want.Bound, want.Next = "2026-06-05T05:00:35+00:00", 9
	for _, text := range []string{format2, sealed} {
		got, err := cursor.Open(text, seal.New([]string{"newer", "stored"}))
		require.NoError(t, err)
		want.WasSealed = text == sealed
		assert.Equal(t, want, got)
	}
	_, err := cursor.Open(sealed, seal.New([]string{"newer"}))
	assert.ErrorIs(t, err, cursor.ErrUnknownKey)
	assert.Equal(t, format1, stored.String(), "a cursor that needs no more stays in format 1, which older replicas read")
}

func TestAnyDamageIsRefused(t *testing.T) {
	for i := range format1 {
		changed := []byte(format1)
		changed[i] ^= 1
		for _, damaged := range []string{format1[:i], string(changed), format1[:i] + "\n" + format1[i:]} {
			_, err := cursor.Open(damaged, nil)
			assert.ErrorIs(t, err, cursor.ErrMalformed, damaged)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{format1, format2, sealed, "", "AQ", cursor.Cursor{Null: true}.String(), "eyJpZCI6MX0="} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if parsed, err := cursor.Open(text, nil); err == nil {
			assert.Equal(t, text, parsed.String())
		}
		if len(text) > 1000 {
			return
		}
		made := cursor.Cursor{Token: cursor.Token{Keys: cursor.KeysTag([]string{text}), Unflagged: true, Page: text}, Value: text, ID: text, Skip: len(text), Bound: text[len(text)/2:], Next: uint64(len(text) % 2)}
		parsed, err := cursor.Open(made.String(), nil)
		require.NoError(t, err)
		assert.Equal(t, made, parsed)
	})
}
