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

// place is the context of one place in the reply. Every row of a list passes
// through the same places, so each is made once and then reused.
type place struct {
	context.Context
	// field is nil for a list's elements, which have an index instead.
	field *ast.Field
	index int
	below []*place
	// fields are those collected for the latest type seen here.
	fields   []graphql.CollectedField
	typeName string
	// keyBytes is what those fields' keys take in the reply.
	keyBytes int
	meter    *meter
}

func placeOf(ctx context.Context) *place {
	if p, ok := ctx.(*place); ok {
		return p
	}
	return &place{Context: ctx, meter: meterOf(ctx)}
}

// enter returns the place of the field. A new one has no Context yet.
func (p *place) enter(field *ast.Field) *place {
	for _, known := range p.below {
		if known.field == field {
			return known
		}
	}
	p.below = append(p.below, &place{field: field, meter: p.meter})
	return p.below[len(p.below)-1]
}

// collectFields stands in for graphql.CollectFields.
func collectFields(ctx context.Context, operation *graphql.OperationContext, set ast.SelectionSet, satisfies []string) []graphql.CollectedField {
	p := placeOf(ctx)
	if p.typeName != satisfies[0] {
		p.fields, p.typeName = graphql.CollectFields(operation, set, satisfies), satisfies[0]
		p.keyBytes = keyBytes(p.fields)
	}
	p.meter.add(p.keyBytes)
	return p.fields
}

// marshalSlice stands in for graphql.MarshalSliceConcurrently.
func marshalSlice(ctx context.Context, length int, _ int64, _ bool, element func(context.Context, int) graphql.Marshaler) graphql.Array {
	elements := placeOf(ctx).enter(nil)
	if elements.Context == nil {
		elements.Context = graphql.WithFieldContext(ctx, &graphql.FieldContext{Index: &elements.index})
	}
	list := make(graphql.Array, length)
	for i := range list {
		elements.index = i
		list[i] = element(elements, i)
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
		inside := placeOf(ctx).enter(field.Field)
		if inside.Context == nil {
			own, err := fieldContext(ctx, field)
			if err != nil {
				return graphql.Null
			}
			inside.Context = graphql.WithFieldContext(ctx, own)
		}
		ctx = inside
	}
	result, err := resolve(ctx)
	if err == nil {
		if field.SelectionSet == nil {
			placeOf(ctx).meter.add(valueBytes(result))
		}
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
		if name := shownTypeName(s.fields[i].Field); name != "" {
			value = graphql.MarshalString(name)
		}
		value.MarshalGQL(out)
	}
	out.WriteByte('}')
}

// shownTypeName returns the value of a __typename under the schema that the caller sees, which the planner
// leaves on the field. It is "" for other fields, and where the name is gqlgen's own.
func shownTypeName(field *ast.Field) string {
	if field.Name != "__typename" || field.ObjectDefinition == nil || field.ObjectDefinition.Kind != ast.Object {
		return ""
	}
	return field.ObjectDefinition.Name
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
