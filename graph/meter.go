package graph

import (
	"context"
	"errors"
	"math"

	"github.com/99designs/gqlgen/graphql"

	"zuora-graphql/internal/value"
)

// ErrReplyTooLarge is what the executor panics with past the limit of WithByteLimit. gqlgen offers no other way to stop it.
var ErrReplyTooLarge = errors.New("the reply is too large")

// meter adds up a reply's bytes before they are written.
type meter struct{ left int64 }

type meterKey struct{}

// WithByteLimit returns a context under which the executor makes no more data than this.
func WithByteLimit(ctx context.Context, bytes int64) context.Context {
	return context.WithValue(ctx, meterKey{}, &meter{bytes})
}

func meterOf(ctx context.Context) *meter {
	if m, ok := ctx.Value(meterKey{}).(*meter); ok {
		return m
	}
	return &meter{math.MaxInt64}
}

func (m *meter) add(bytes int) {
	if m.left -= int64(bytes); m.left < 0 {
		panic(ErrReplyTooLarge)
	}
}

func keyBytes(fields []graphql.CollectedField) int {
	bytes := len("{}")
	for _, field := range fields {
		bytes += len(field.Alias) + len(`"":,`) + len(shownTypeName(field.Field))
	}
	return bytes
}

func valueBytes(result any) int {
	switch v := result.(type) {
	case *value.Cell:
		if v != nil {
			return v.Size()
		}
	case *string:
		if v != nil {
			return len(*v) + len(`""`)
		}
	case string:
		return len(v) + len(`""`)
	}
	return len("null")
}
