package graph

import (
	"bytes"
	"io"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/value"
)

// fieldSet stands in for graphql.FieldSet.
type fieldSet struct {
	fields    []graphql.CollectedField
	Values    []graphql.Marshaler
	Invalids  uint32
	execution *Execution
}

// MarshalGQL makes it a graphql.Marshaler.
func (s *fieldSet) MarshalGQL(w io.Writer) { _, _ = w.Write(s.appendTo(nil)) }

// appendTo writes aliases as they are, since GraphQL names need no escape.
func (s *fieldSet) appendTo(out []byte) []byte {
	out = append(out, '{')
	for i, v := range s.Values {
		field := s.fields[i].Field
		if i > 0 {
			out = append(out, ',')
		}
		out = append(append(append(out, '"'), field.Alias...), '"', ':')
		if cell, ok := v.(*value.Cell); ok {
			out = cell.Append(out)
		} else if name := shownTypeName(field); name != "" {
			out = append(append(append(out, '"'), name...), '"')
		} else if list, ok := v.(graphql.Array); ok && s.execution.bytes > maxPooledBytes {
			out = moveList(out, list)
		} else {
			out = appendValue(out, v)
		}
	}
	return append(out, '}')
}

// moveList appends the list and lets go of its text. In a large reply, each level of lists would otherwise keep a copy of all below it.
func moveList(out []byte, list graphql.Array) []byte {
	size := len("[]")
	for _, element := range list {
		if t, ok := element.(*text); ok {
			size += len(t.json) + len(",")
		}
	}
	out = appendValue(slices.Grow(out, size), list)
	for _, element := range list {
		if t, ok := element.(*text); ok {
			t.json = nil
		}
	}
	return out
}

// shownTypeName returns the value of a __typename under the schema that the caller sees, which the planner
// leaves on the field. It is "" for other fields, and where the name is gqlgen's own.
func shownTypeName(field *ast.Field) string {
	if field.Name != "__typename" || field.ObjectDefinition == nil || field.ObjectDefinition.Kind != ast.Object {
		return ""
	}
	return field.ObjectDefinition.Name
}

// text is elements of a list that are written already, with commas between them.
type text struct{ json []byte }

// MarshalGQL makes it a graphql.Marshaler.
func (t *text) MarshalGQL(w io.Writer) { _, _ = w.Write(t.json) }

func appendValue(out []byte, v graphql.Marshaler) []byte {
	switch v := v.(type) {
	case *fieldSet:
		return v.appendTo(out)
	case *text:
		return append(out, v.json...)
	case graphql.Array:
		out = append(out, '[')
		for i, element := range v {
			if i > 0 {
				out = append(out, ',')
			}
			out = appendValue(out, element)
		}
		return append(out, ']')
	}
	if v == graphql.Null {
		return append(out, "null"...)
	}
	buffer := bytes.NewBuffer(out)
	v.MarshalGQL(buffer)
	return buffer.Bytes()
}

// render writes the reply into a borrowed buffer that is grown once, to its size.
func render(data graphql.Marshaler, reply *bytes.Buffer) {
	root, ok := data.(*fieldSet)
	if !ok {
		*reply = *bytes.NewBuffer(appendValue(nil, data))
		return
	}
	e := root.execution
	into := e.borrow()
	into.json = root.appendTo(slices.Grow(into.json[:0], int(e.bytes+e.bytes/16)))
	// Only the reply is kept while the client reads it.
	giveBack(e.borrowed[:len(e.borrowed)-1])
	e.borrowed = append(e.borrowed[:0], into)
	*reply = *bytes.NewBuffer(into.json)
}
