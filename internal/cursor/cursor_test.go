package cursor_test

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/cursor"
)

// format1 is as users have stored it. It must open in every release.
const format1 = "AXF5Q6yVZ8DrPfQfOlkMZWEAAAAAAAAABwCMAQxXM3NpYjNKa1pYSj0ZMjAyNi0wNi0wNVQwNjowMDozNSswMTowMAg4YWQwOTZmNmyeAvk"

var stored = cursor.Cursor{
	List: cursor.Digest("Order", "", "updateddate.DESC"), Parent: cursor.Digest("8ad0"),
	Page: "W3sib3JkZXJ=", Skip: 140, Value: "2026-06-05T06:00:35+01:00", ID: "8ad096f6", Seen: 7,
}

func TestFormat1Opens(t *testing.T) {
	got, err := cursor.Parse(format1)
	require.NoError(t, err)
	assert.Equal(t, stored, got)
}

func TestAnyDamageIsRefused(t *testing.T) {
	for i := range format1 {
		changed := []byte(format1)
		changed[i] ^= 1
		for _, damaged := range []string{format1[:i], string(changed), format1[:i] + "\n" + format1[i:]} {
			_, err := cursor.Parse(damaged)
			assert.ErrorIs(t, err, cursor.ErrMalformed, damaged)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{format1, "", "AQ", cursor.Cursor{Null: true}.String(), "eyJpZCI6MX0="} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if parsed, err := cursor.Parse(text); err == nil {
			assert.Equal(t, text, parsed.String())
		}
		if len(text) > 1000 {
			return
		}
		made := cursor.Cursor{Page: text, Value: text, ID: text, Skip: len(text)}
		parsed, err := cursor.Parse(made.String())
		require.NoError(t, err)
		assert.Equal(t, made, parsed)
	})
}
