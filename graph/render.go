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
		} else {
			out = appendValue(out, v)
		}
	}
	return append(out, '}')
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
	into := &text{}
	if root, ok := data.(*fieldSet); ok {
		into = root.execution.borrow()
		into.json = slices.Grow(into.json[:0], int(root.execution.bytes+root.execution.bytes/16))
	}
	into.json = appendValue(into.json, data)
	*reply = *bytes.NewBuffer(into.json)
}
