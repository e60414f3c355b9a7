package graph

import (
	"bytes"
	"context"
	"io"
	"sync"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
)

// The generated executor calls these in place of gqlgen's own. Every row is in
// memory before it runs, so they do without goroutines, middleware and @defer.

// marshalSlice stands in for graphql.MarshalSliceConcurrently.
func marshalSlice(ctx context.Context, length int, _ int64, _ bool, element func(context.Context, int) graphql.Marshaler) graphql.Array {
	list := make(graphql.Array, length)
	index := new(int)
	ctx = graphql.WithFieldContext(ctx, &graphql.FieldContext{Index: index})
	for i := range list {
		*index = i
		list[i] = element(ctx, i)
	}
	return list
}

// resolveField stands in for graphql.ResolveField. A plain scalar gets a context of its own only if it fails.
func resolveField[T any](
	ctx context.Context,
	operation *graphql.OperationContext,
	field graphql.CollectedField,
	fieldContext func(context.Context, graphql.CollectedField) (*graphql.FieldContext, error),
	resolve func(context.Context) (any, error),
	_ func(context.Context, graphql.Resolver) graphql.Resolver,
	marshal func(context.Context, ast.SelectionSet, T) graphql.Marshaler,
	_, _ bool,
) graphql.Marshaler {
	// The planner leaves an object whose fields are all skipped an empty set, not a nil one.
	plain := field.SelectionSet == nil && len(field.Definition.Arguments) == 0
	if !plain {
		own, err := fieldContext(ctx, field)
		if err != nil {
			return graphql.Null
		}
		ctx = graphql.WithFieldContext(ctx, own)
	}
	result, err := resolve(ctx)
	if err == nil {
		return marshal(ctx, field.Selections, result.(T))
	}
	if plain {
		ctx = graphql.WithFieldContext(ctx, &graphql.FieldContext{Field: field})
	}
	operation.Error(ctx, graphql.AddFieldLocationToError(ctx, err))
	return graphql.Null
}

// fieldSet stands in for graphql.FieldSet.
type fieldSet struct {
	fields   []graphql.CollectedField
	Values   []graphql.Marshaler
	Invalids uint32
}

func newFieldSet(fields []graphql.CollectedField) *fieldSet {
	return &fieldSet{fields: fields, Values: make([]graphql.Marshaler, len(fields))}
}

// MarshalGQL writes aliases as they are, since GraphQL names need no escape.
func (s *fieldSet) MarshalGQL(w io.Writer) {
	out := w.(*bytes.Buffer)
	out.WriteByte('{')
	for i, value := range s.Values {
		if i > 0 {
			out.WriteByte(',')
		}
		out.WriteByte('"')
		out.WriteString(s.fields[i].Alias)
		out.WriteString(`":`)
		value.MarshalGQL(out)
	}
	out.WriteByte('}')
}

// maxPooledBytes keeps one huge reply from pinning its buffer.
const maxPooledBytes = 1 << 20

var scratch = sync.Pool{New: func() any { return new(bytes.Buffer) }}

// render writes through a reused buffer, so that the reply's own is allocated once and not doubled up to size.
func render(data graphql.Marshaler, reply *bytes.Buffer) {
	buffer := scratch.Get().(*bytes.Buffer)
	data.MarshalGQL(buffer)
	if buffer.Cap() > maxPooledBytes {
		*reply = *buffer
		return
	}
	_, _ = buffer.WriteTo(reply)
	scratch.Put(buffer)
}
