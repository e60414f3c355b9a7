package seal

import (
	"bytes"
	"encoding/hex"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

// Callers store sealed cursors, so this must open in every release. It was computed with Node's crypto module.
const pinned = "016b8ac30809eef754ae4b8db5c7b170ed7019f7c6067e0f36c6d2ba1d7848ad8977c8c83e0f95"

func TestFormat1IsPinned(t *testing.T) {
	sealed, err := hex.DecodeString(pinned)
	require.NoError(t, err)
	assert.Equal(t, sealed, New([]string{"a key", "an older key"}).Seal("cursor", []byte("plain text")))

	plain, ok := New([]string{"a newer key", "a key"}).Open("cursor", sealed)
	assert.True(t, ok)
	assert.Equal(t, "plain text", string(plain))
}

func TestOnlyWhatWasSealedOpens(t *testing.T) {
	sealer := New([]string{"a key"})
	sealed := sealer.Seal("cursor", []byte("plain text"))
	opens := func(s *Sealer, purpose string, sealed []byte) bool {
		_, ok := s.Open(purpose, sealed)
		return ok
	}
	require.True(t, opens(sealer, "cursor", sealed))
	assert.False(t, opens(sealer, "link", sealed))
	assert.False(t, opens(New([]string{"another key"}), "cursor", sealed))
	for i := range sealed {
		altered := bytes.Clone(sealed)
		altered[i] ^= 1
		assert.False(t, opens(sealer, "cursor", altered), "byte %d altered", i)
		assert.False(t, opens(sealer, "cursor", sealed[:i]), "cut to %d bytes", i)
	}
}

func TestDifferentInputsShareNoNonce(t *testing.T) {
	sealer := New([]string{"a key"})
	assert.NotEqual(t, sealer.Seal("ab", []byte("c"))[:headerSize], sealer.Seal("a", []byte("bc"))[:headerSize])
}
