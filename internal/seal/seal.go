// Package seal encrypts and authenticates what the gateway hands to callers and must later trust: links and cursors.
package seal

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/hkdf"
	"crypto/hmac"
	"crypto/sha256"
	"encoding/binary"
)

// A sealed value is the format byte, a nonce, and AES-256-GCM's output with the purpose as additional data.
// Callers store sealed cursors, so format 1 must open in every release.
const (
	format     = 1
	headerSize = 1 + 12
)

// Sealer is safe for concurrent use.
type Sealer struct{ keys []key }

type key struct {
	aead     cipher.AEAD
	nonceKey []byte
}

// New returns a sealer whose first key seals, and whose every key opens. It panics without a key, or on an empty one.
func New(keys []string) *Sealer {
	if len(keys) == 0 {
		panic("seal: no key")
	}
	s := new(Sealer)
	for _, secret := range keys {
		if secret == "" {
			panic("seal: an empty key")
		}
		derived := must(hkdf.Key(sha256.New, []byte(secret), nil, "zuora-graphql seal 1", 64))
		s.keys = append(s.keys, key{aead: must(cipher.NewGCM(must(aes.NewCipher(derived[:32])))), nonceKey: derived[32:]})
	}
	return s
}

// Seal returns bytes that only Open with the same purpose can read. The nonce is a MAC of the input,
// so replicas and repeated queries give the same bytes, and only equal inputs share a nonce.
func (s *Sealer) Seal(purpose string, plain []byte) []byte {
	k, additional := s.keys[0], []byte(purpose)
	mac := hmac.New(sha256.New, k.nonceKey)
	mac.Write(binary.AppendUvarint(nil, uint64(len(additional))))
	mac.Write(additional)
	mac.Write(plain)

	header := make([]byte, 1, headerSize+len(plain)+k.aead.Overhead()+sha256.Size)
	header[0] = format
	header = mac.Sum(header)[:headerSize]
	return k.aead.Seal(header, header[1:], plain, additional)
}

// Open returns what was sealed, or false if it was altered, or sealed for another purpose or with another key.
func (s *Sealer) Open(purpose string, sealed []byte) ([]byte, bool) {
	if len(sealed) < headerSize || sealed[0] != format {
		return nil, false
	}
	for _, k := range s.keys {
		if plain, err := k.aead.Open(nil, sealed[1:headerSize], sealed[headerSize:], []byte(purpose)); err == nil {
			return plain, true
		}
	}
	return nil, false
}

// must is for constructors that fail only on a size, and the sizes here are fixed.
func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}
