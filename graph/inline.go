package graph

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"

	"github.com/99designs/gqlgen/graphql"
	"github.com/vektah/gqlparser/v2/ast"
)

// The generated executor calls these in place of gqlgen's own. Every row is in
// memory before it runs, so they do without goroutines, middleware and @defer.

// frame is the context of one place in the reply. Every row of a list passes
// through the same places, so each is made once and then reused.
type frame struct {
	context.Context
	// field is nil for a list's elements, which have an index instead.
	field *ast.Field
	index int
	below []*frame
	// fields are those collected for the latest type seen here.
	fields   []graphql.CollectedField
	typeName string
	// keyBytes is what those fields' keys take in the reply.
	keyBytes int
	// object and elements hold the latest value here. Each is written out before the next is made.
	object    fieldSet
	elements  *text
	list      graphql.Array
	execution *Execution
}

func frameOf(ctx context.Context) *frame {
	if p, ok := ctx.(*frame); ok {
		return p
	}
	return &frame{Context: ctx, execution: executionOf(ctx)}
}

// enter returns the frame of the field. A new one has no Context yet.
func (p *frame) enter(field *ast.Field) *frame {
	for _, known := range p.below {
		if known.field == field {
			return known
		}
	}
	p.below = append(p.below, &frame{field: field, execution: p.execution})
	return p.below[len(p.below)-1]
}

// collectFields stands in for graphql.CollectFields.
func collectFields(ctx context.Context, operation *graphql.OperationContext, set ast.SelectionSet, satisfies []string) []graphql.CollectedField {
	p := frameOf(ctx)
	if p.typeName != satisfies[0] {
		if p.execution.planned {
			p.fields = plannedFields(set, satisfies[0])
		} else {
			p.fields = graphql.CollectFields(operation, set, satisfies)
		}
		p.typeName, p.keyBytes = satisfies[0], keyBytes(p.fields)
	}
	p.execution.count(p.keyBytes)
	return p.fields
}

// plannedFields reads a set that has only fields, or only a fragment for each type.
func plannedFields(set ast.SelectionSet, typeName string) []graphql.CollectedField {
	fields := make([]graphql.CollectedField, 0, len(set))
	for _, selection := range set {
		if field, ok := selection.(*ast.Field); ok {
			fields = append(fields, graphql.CollectedField{Field: field, Selections: field.SelectionSet})
		} else if fragment := selection.(*ast.InlineFragment); fragment.TypeCondition == typeName {
			return plannedFields(fragment.SelectionSet, typeName)
		}
	}
	return fields
}

// newFieldSet stands in for graphql.NewFieldSet.
func newFieldSet(ctx context.Context, fields []graphql.CollectedField) *fieldSet {
	p := frameOf(ctx)
	p.object = fieldSet{fields: fields, Values: slices.Grow(p.object.Values[:0], len(fields))[:len(fields)], execution: p.execution}
	return &p.object
}

// chunkBytes is where a long list's text is cut, so that it is not copied again and again as it grows.
const chunkBytes = 128 << 10

// marshalSlice stands in for graphql.MarshalSliceConcurrently. It writes each element at once,
// so the next can reuse its frames. Only a null stays as it is, since the caller looks for those.
func marshalSlice(ctx context.Context, length int, _ int64, _ bool, element func(context.Context, int) graphql.Marshaler) graphql.Array {
	p := frameOf(ctx).enter(nil)
	if p.Context == nil {
		p.Context, p.elements = graphql.WithFieldContext(ctx, &graphql.FieldContext{Index: &p.index}), p.execution.borrow()
	}
	list, json := p.list[:0], p.elements.json[:0]
	for p.index = 0; p.index < length; p.index++ {
		v := element(p, p.index)
		if len(json) > 0 && (v == graphql.Null || len(json) > chunkBytes) {
			list, json = append(list, &text{slices.Clone(json)}), json[:0]
		}
		switch {
		case v == graphql.Null:
			list = append(list, v)
		case len(json) > 0:
			json = appendValue(append(json, ','), v)
		default:
			json = appendValue(json, v)
		}
	}
	if p.elements.json = json; len(json) > 0 {
		list = append(list, p.elements)
	}
	p.list = list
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
		inside := frameOf(ctx).enter(field.Field)
		if inside.Context == nil {
			own, err := fieldContext(ctx, field)
			if err != nil {
				return graphql.Null
			}
			inside.Context = graphql.WithFieldContext(ctx, own)
		}
		ctx = inside
	}
	result, err := guarded(ctx, resolve)
	if err == nil {
		if field.SelectionSet == nil {
			frameOf(ctx).execution.count(valueBytes(result))
		}
		typed, _ := result.(T) // fails only for a nil interface, such as a Node that was not found
		return marshal(ctx, field.Selections, typed)
	}
	if plain {
		ctx = graphql.WithFieldContext(ctx, &graphql.FieldContext{Field: field})
	}
	operation.Error(ctx, graphql.AddFieldLocationToError(ctx, err))
	return graphql.Null
}

// guarded has a panic cost one field.
func guarded(ctx context.Context, resolve func(context.Context) (any, error)) (result any, err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	return resolve(ctx)
}
