// Package jsoncheck finds where JSON values end, and checks them on the way. It accepts
// what encoding/json does. Every byte from Zuora passes through it, so it decodes only names.
package jsoncheck

import (
	"bytes"
	"encoding/binary"
	"math/bits"

	"github.com/go-faster/jx"
)

// Malformed is returned in place of an offset.
const Malformed = -1

// maxDepth is a little under encoding/json's, which leaves room for the levels that Object and Array walk.
const maxDepth = 9990

// Space returns the first offset from at that holds no white space.
func Space(text []byte, at int) int {
	for at < len(text) && text[at] <= ' ' && (text[at] == ' ' || text[at] == '\n' || text[at] == '\t' || text[at] == '\r') {
		at++
	}
	return at
}

// Value returns the end of the value that starts at the offset.
func Value(text []byte, at int) (end int) { return value(text, at, 0) }

// Object returns the end of the object that starts at the offset. member is given
// each name and the start of its value, and returns that value's end.
func Object(text []byte, at int, member func(name []byte, at int) (end int)) (end int) {
	return sequence(text, at, '{', '}', func(at int) int {
		keyEnd, start := key(text, at)
		if start == Malformed {
			return Malformed
		}
		return member(unquoted(text[at:keyEnd]), start)
	})
}

func unquoted(quoted []byte) []byte {
	if bytes.IndexByte(quoted, '\\') < 0 {
		return quoted[1 : len(quoted)-1]
	}
	text, _ := jx.DecodeBytes(quoted).StrAppend(nil) // it has been checked
	return text
}

// Array returns the end of the array that starts at the offset. element is given the start of each value, and returns its end.
func Array(text []byte, at int, element func(at int) (end int)) (end int) {
	return sequence(text, at, '[', ']', element)
}

// sequence gives item only offsets inside the text.
func sequence(text []byte, at int, opener, closer byte, item func(at int) int) int {
	if !has(text, at, opener) {
		return Malformed
	}
	if at = Space(text, at+1); has(text, at, closer) {
		return at + 1
	}
	for at < len(text) {
		if at = item(at); at == Malformed {
			break
		}
		if at = Space(text, at); has(text, at, closer) {
			return at + 1
		}
		if !has(text, at, ',') {
			break
		}
		at = Space(text, at+1)
	}
	return Malformed
}

func has(text []byte, at int, c byte) bool { return uint(at) < uint(len(text)) && text[at] == c }

// key returns the end of a member's key, and the start of its value, which is inside the text.
func key(text []byte, at int) (end, start int) {
	if !has(text, at, '"') {
		return Malformed, Malformed
	}
	if end = stringEnd(text, at+1); end == Malformed {
		return Malformed, Malformed
	}
	colon := Space(text, end)
	if start = Space(text, colon+1); !has(text, colon, ':') || start >= len(text) {
		return Malformed, Malformed
	}
	return end, start
}

func value(text []byte, at, depth int) int {
	if at >= len(text) || depth > maxDepth {
		return Malformed
	}
	switch text[at] {
	case '"':
		return stringEnd(text, at+1)
	case '{':
		return objectEnd(text, at, depth+1)
	case '[':
		return Array(text, at, func(at int) int { return value(text, at, depth+1) })
	case 't':
		return wordEnd(text, at, "true")
	case 'f':
		return wordEnd(text, at, "false")
	case 'n':
		return wordEnd(text, at, "null")
	}
	return numberEnd(text, at)
}

// objectEnd is Object without its two calls a member, since rows are nearly all of a reply.
func objectEnd(text []byte, at, depth int) int {
	if at = Space(text, at+1); has(text, at, '}') {
		return at + 1
	}
	for has(text, at, '"') {
		if at = stringEnd(text, at+1); at == Malformed {
			break
		}
		if at = Space(text, at); !has(text, at, ':') {
			break
		}
		if at = Space(text, at+1); has(text, at, '"') {
			at = stringEnd(text, at+1)
		} else {
			at = value(text, at, depth)
		}
		if at == Malformed {
			break
		}
		if at = Space(text, at); has(text, at, '}') {
			return at + 1
		}
		if !has(text, at, ',') {
			break
		}
		at = Space(text, at+1)
	}
	return Malformed
}

// stringEnd starts after the opening quote.
func stringEnd(text []byte, at int) int {
	const ones, highBits = 0x0101010101010101, 0x8080808080808080
	for at < len(text) {
		// Eight bytes at a time, to the first quote, backslash or control character.
		for at+8 <= len(text) {
			word := binary.LittleEndian.Uint64(text[at:])
			if found := (((word ^ ones*'"') - ones) | ((word ^ ones*'\\') - ones) | (word - ones*' ')) &^ word & highBits; found != 0 {
				at += bits.TrailingZeros64(found) / 8
				break
			}
			at += 8
		}
		switch {
		case at == len(text) || text[at] < ' ':
			return Malformed
		case text[at] == '"':
			return at + 1
		case text[at] != '\\':
			at++
		default:
			if at = escapeEnd(text, at+1); at == Malformed {
				return Malformed
			}
		}
	}
	return Malformed
}

func escapeEnd(text []byte, at int) int {
	if at >= len(text) {
		return Malformed
	}
	switch text[at] {
	case '"', '\\', '/', 'b', 'f', 'n', 'r', 't':
		return at + 1
	case 'u':
		if at+5 <= len(text) && isHex(text[at+1]) && isHex(text[at+2]) && isHex(text[at+3]) && isHex(text[at+4]) {
			return at + 5
		}
	}
	return Malformed
}

func isHex(c byte) bool { return c-'0' < 10 || (c|0x20)-'a' < 6 }

func wordEnd(text []byte, at int, word string) int {
	if end := at + len(word); end <= len(text) && string(text[at:end]) == word {
		return end
	}
	return Malformed
}

func numberEnd(text []byte, at int) int {
	if has(text, at, '-') {
		at++
	}
	if has(text, at, '0') {
		at++
	} else {
		at = digitsEnd(text, at)
	}
	if has(text, at, '.') {
		at = digitsEnd(text, at+1)
	}
	if has(text, at, 'e') || has(text, at, 'E') {
		if at++; has(text, at, '+') || has(text, at, '-') {
			at++
		}
		at = digitsEnd(text, at)
	}
	return at
}

// digitsEnd wants at least one.
func digitsEnd(text []byte, at int) int {
	end := at
	for end < len(text) && text[end]-'0' < 10 {
		end++
	}
	if end == at {
		return Malformed
	}
	return end
}
