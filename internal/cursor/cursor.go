// Package cursor writes and reads the cursors of connections.
//
// Users store cursors, so every release must read every earlier format. Format 1
// is unpadded base64url of
//
//	version(1) list(8) parent(8) seen(8) null(1) skip(uvarint) page value id crc32(4)
//
// where page, value and id are each a uvarint length and then bytes. Cursors
// hold no secret and grant nothing: access is checked on every row they lead to.
package cursor

import (
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"hash/crc32"
)

const (
	version = 1
	// header is the size of the fixed fields.
	header    = 26
	maxLength = 8 << 10
	maxSkip   = 1 << 20
)

// ErrMalformed is the error for text that no release wrote.
var ErrMalformed = errors.New("not a cursor")

// Cursor is a place in a list, right after one row.
type Cursor struct {
	// List and Parent are digests of what was listed, and for which parent row.
	List, Parent uint64
	// Page is the source's own token for a place at or before the row. Empty is the start.
	Page string
	// Skip is how many rows lay between Page and the place when the cursor was made.
	Skip int
	// Value, Null and ID find the row again in a sorted list.
	Value string
	Null  bool
	ID    string
	// Seen is a digest of the skipped rows' ids, for a list with no set order.
	Seen uint64
}

// Digest returns a short fingerprint of the parts that no release changes.
func Digest(parts ...string) uint64 {
	var text []byte
	for _, part := range parts {
		text = appendText(text, part)
	}
	sum := sha256.Sum256(text)
	return binary.BigEndian.Uint64(sum[:])
}

// String returns the cursor as callers see it.
func (c Cursor) String() string {
	out := append(make([]byte, 0, 128+len(c.Page)), version)
	for _, digest := range [...]uint64{c.List, c.Parent, c.Seen} {
		out = binary.BigEndian.AppendUint64(out, digest)
	}
	var null byte
	if c.Null {
		null = 1
	}
	out = binary.AppendUvarint(append(out, null), uint64(c.Skip))
	for _, text := range [...]string{c.Page, c.Value, c.ID} {
		out = appendText(out, text)
	}
	return base64.RawURLEncoding.EncodeToString(binary.BigEndian.AppendUint32(out, crc32.ChecksumIEEE(out)))
}

// Parse reads a cursor.
func Parse(text string) (Cursor, error) {
	if len(text) > maxLength {
		return Cursor{}, ErrMalformed
	}
	raw, err := base64.RawURLEncoding.DecodeString(text)
	if err != nil || len(raw) < header {
		return Cursor{}, ErrMalformed
	}
	c := Cursor{
		List:   binary.BigEndian.Uint64(raw[1:]),
		Parent: binary.BigEndian.Uint64(raw[9:]),
		Seen:   binary.BigEndian.Uint64(raw[17:]),
		Null:   raw[25] == 1,
	}
	skip, size := binary.Uvarint(raw[header:])
	if size <= 0 || skip > maxSkip {
		return Cursor{}, ErrMalformed
	}
	c.Skip = int(skip)
	rest := raw[header+size:]
	for _, field := range [...]*string{&c.Page, &c.Value, &c.ID} {
		length, size := binary.Uvarint(rest)
		if size <= 0 || length > uint64(len(rest)-size) {
			return Cursor{}, ErrMalformed
		}
		*field, rest = string(rest[size:size+int(length)]), rest[size+int(length):]
	}
	// Writing it again checks the version, the checksum and the lack of trailing bytes at once.
	if c.String() != text {
		return Cursor{}, ErrMalformed
	}
	return c, nil
}

func appendText(out []byte, text string) []byte {
	return append(binary.AppendUvarint(out, uint64(len(text))), text...)
}
