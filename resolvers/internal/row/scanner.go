package row

import (
	"bytes"

	"github.com/go-faster/jx"
)

// scanner splits JSON that the client has already checked, so it checks nothing
// again and cannot fail.
type scanner struct {
	json []byte
	at   int
}

// peek returns the first byte of the next value or closing bracket.
func (s *scanner) peek() byte {
	for {
		if b := s.json[s.at]; b > ' ' && b != ',' && b != ':' {
			return b
		}
		s.at++
	}
}

// enter passes the opening bracket that peek has shown.
func (s *scanner) enter() { s.at++ }

// more reports whether the object or array goes on, and leaves it if not.
func (s *scanner) more() bool {
	if b := s.peek(); b != '}' && b != ']' {
		return true
	}
	s.at++
	return false
}

// value returns the next value as it stands.
func (s *scanner) value() []byte {
	first, start := s.peek(), s.at
	switch first {
	case '"':
		s.passString()
	case '{', '[':
		for s.enter(); s.more(); {
			s.value()
		}
	default:
		for b := first; b > ' ' && b != ',' && b != '}' && b != ']'; b = s.json[s.at] {
			s.at++
		}
	}
	return s.json[start:s.at]
}

func (s *scanner) passString() {
	for escaped := true; escaped; {
		s.at += 1 + bytes.IndexByte(s.json[s.at+1:], '"')
		escaped = false
		for i := s.at - 1; s.json[i] == '\\'; i-- {
			escaped = !escaped
		}
	}
	s.at++
}

// key returns the name of an object's next member.
func (s *scanner) key() []byte {
	quoted := s.value()
	if bytes.IndexByte(quoted, '\\') < 0 {
		return quoted[1 : len(quoted)-1]
	}
	name, _ := jx.DecodeBytes(quoted).StrAppend(nil)
	return name
}
