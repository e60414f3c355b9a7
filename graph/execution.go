package graph

import (
	"context"
	"errors"
	"math"
	"sync"

	"github.com/99designs/gqlgen/graphql"

	"zuora-graphql/internal/value"
)

// ErrReplyTooLarge is what the executor panics with past an Execution's limit. gqlgen offers no other way to stop it.
var ErrReplyTooLarge = errors.New("the reply is too large")

// Execution is one run of the executor over a planned operation, whose sets have no repeated key and no directive.
// It adds up the reply's bytes before they are written, and lends the buffers that they are written to.
type Execution struct {
	limit, bytes int64
	planned      bool
	borrowed     []*text
}

type executionKey struct{}

// Begin returns a context under which the executor makes at most so many bytes of data.
func Begin(ctx context.Context, maxBytes int64) (context.Context, *Execution) {
	e := &Execution{limit: maxBytes, planned: true}
	return context.WithValue(ctx, executionKey{}, e), e
}

func executionOf(ctx context.Context) *Execution {
	if e, ok := ctx.Value(executionKey{}).(*Execution); ok {
		return e
	}
	return &Execution{limit: math.MaxInt64}
}

// maxPooledBytes keeps one huge reply from pinning its buffer.
const maxPooledBytes = 256 << 10

var texts = sync.Pool{New: func() any { return new(text) }}

func (e *Execution) borrow() *text {
	t := texts.Get().(*text)
	e.borrowed = append(e.borrowed, t)
	return t
}

// End gives the buffers back. The reply's data must not be used after it.
func (e *Execution) End() {
	for _, t := range e.borrowed {
		if cap(t.json) <= maxPooledBytes {
			texts.Put(t)
		}
	}
	e.borrowed = nil
}

func (e *Execution) count(bytes int) {
	if e.bytes += int64(bytes); e.bytes > e.limit {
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
