// Package cursor writes and reads the cursors of connections.
//
// Users store cursors, so every release must read every earlier format. Format 1
// is unpadded base64url of
//
//	version(1) list(8) parent(8) seen(8) null(1) skip(uvarint) token value id crc32(4)
//
// where token, value and id are each a uvarint length and then bytes. Format 2 has
// `bound next(8)` before the checksum, and is written only where one of them is set.
// Format 3 is the version byte and then one of the others, sealed.
//
// Cursors grant nothing: access is checked on every row they lead to.
package cursor

import (
	"bytes"
	"crypto/sha256"
	"encoding/base64"
	"encoding/binary"
	"errors"
	"hash/crc32"
)

const (
	format1, format2, formatSealed = 1, 2, 3
	sealPurpose                    = "cursor"
	// header is the size of the fixed fields.
	header    = 26
	maxLength = 8 << 10
	maxSkip   = 1 << 20
)

var (
	// ErrMalformed is the error for text that no release wrote.
	ErrMalformed = errors.New("not a cursor")
	// ErrUnknownKey is the error for a sealed cursor that none of the keys opens.
	ErrUnknownKey = errors.New("sealed with an unknown key")
)

// Sealer hides a cursor's content from the caller who holds it.
type Sealer interface {
	Seal(purpose string, plain []byte) []byte
	Open(purpose string, sealed []byte) ([]byte, bool)
}

// Cursor is a place in a list, right after one row.
type Cursor struct {
	// List and Parent are digests of what was listed, and for which parent row.
	List, Parent uint64
	// Token is the source's own place at or before the row.
	Token Token
	// Skip is how many rows lay between Token and the place when the cursor was made.
	Skip int
	// Value, Null and ID find the row again in a sorted list.
	Value string
	Null  bool
	ID    string
	// Seen is a digest of the skipped rows' ids, for a list with no set order.
	Seen uint64
	// Bound is a sort value that the list was filtered to start at. Token is good only under that filter.
	Bound string
	// Next is a digest of the following row's value and id, which finds the place when the row itself has gone.
	Next uint64

	// WasSealed is set by Open. A caller cannot have made such a cursor.
	WasSealed bool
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
func (c Cursor) String() string { return base64.RawURLEncoding.EncodeToString(c.bytes()) }

// Sealed is String for a cursor that may name a row which the caller must not know of.
func (c Cursor) Sealed(sealer Sealer) string {
	return base64.RawURLEncoding.EncodeToString(append([]byte{formatSealed}, sealer.Seal(sealPurpose, c.bytes())...))
}

func (c Cursor) bytes() []byte {
	out := append(make([]byte, 0, 128+len(c.Token.Page)), format1)
	for _, digest := range [...]uint64{c.List, c.Parent, c.Seen} {
		out = binary.BigEndian.AppendUint64(out, digest)
	}
	var null byte
	if c.Null {
		null = 1
	}
	out = binary.AppendUvarint(append(out, null), uint64(c.Skip))
	for _, text := range [...]string{c.Token.String(), c.Value, c.ID} {
		out = appendText(out, text)
	}
	if c.Bound != "" || c.Next != 0 {
		out[0] = format2
		out = binary.BigEndian.AppendUint64(appendText(out, c.Bound), c.Next)
	}
	return binary.BigEndian.AppendUint32(out, crc32.ChecksumIEEE(out))
}

// Open reads a cursor. Without a sealer it reads only those that are not sealed.
func Open(text string, sealer Sealer) (Cursor, error) {
	if len(text) > maxLength {
		return Cursor{}, ErrMalformed
	}
	raw, err := base64.RawURLEncoding.Strict().DecodeString(text)
	// The decoder passes over line breaks.
	if err != nil || len(raw) < header || base64.RawURLEncoding.EncodedLen(len(raw)) != len(text) {
		return Cursor{}, ErrMalformed
	}
	if raw[0] == formatSealed && sealer != nil {
		var opened bool
		if raw, opened = sealer.Open(sealPurpose, raw[1:]); !opened {
			return Cursor{}, ErrUnknownKey
		}
		c, err := decode(raw)
		c.WasSealed = true
		return c, err
	}
	return decode(raw)
}

func decode(raw []byte) (Cursor, error) {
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
	var token string
	fields := []*string{&token, &c.Value, &c.ID}
	if raw[0] == format2 {
		fields = append(fields, &c.Bound)
	}
	for _, field := range fields {
		length, size := binary.Uvarint(rest)
		if size <= 0 || length > uint64(len(rest)-size) {
			return Cursor{}, ErrMalformed
		}
		*field, rest = string(rest[size:size+int(length)]), rest[size+int(length):]
	}
	c.Token = parseToken(token)
	if raw[0] == format2 && len(rest) >= 8 {
		c.Next = binary.BigEndian.Uint64(rest)
	}
	// Writing it again checks the version, the checksum and the lack of trailing bytes at once.
	if !bytes.Equal(c.bytes(), raw) {
		return Cursor{}, ErrMalformed
	}
	return c, nil
}

func appendText(out []byte, text string) []byte {
	return append(binary.AppendUvarint(out, uint64(len(text))), text...)
}
