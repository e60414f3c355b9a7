package graph

import (
	"context"
	"errors"
	"math"
	"sync"

	"github.com/99designs/gqlgen/graphql"

	"zuora-graphql/internal/value"
)

// ErrReplyTooLarge is what the executor panics with past an Execution's limit or its memory. gqlgen offers no other way to stop it.
var ErrReplyTooLarge = errors.New("the reply is too large")

// Execution is one run of the executor over a planned operation, whose sets have no repeated key and no directive.
// It adds up the reply's bytes before they are written, and lends the buffers that they are written to.
type Execution struct {
	limit, bytes int64
	// paid is how many bytes there is memory for, and never passes the limit.
	paid       int64
	takeMemory func(bytes int64) bool
	planned    bool
	borrowed   []*text
}

type executionKey struct{}

// Begin returns a context under which the executor makes at most so many bytes of data.
func Begin(ctx context.Context, maxBytes int64) (context.Context, *Execution) {
	e := &Execution{limit: maxBytes, planned: true}
	return context.WithValue(ctx, executionKey{}, e), e
}

// TakeFrom has the execution ask for the memory of its buffers, and stop if it gets none.
func (e *Execution) TakeFrom(take func(bytes int64) bool) { e.takeMemory = take }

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
	e.take(int64(cap(t.json)))
	return t
}

func (e *Execution) take(bytes int64) {
	if e.takeMemory != nil && !e.takeMemory(bytes) {
		panic(ErrReplyTooLarge)
	}
}

// End gives the buffers back. The reply's data must not be used after it.
func (e *Execution) End() {
	giveBack(e.borrowed)
	e.borrowed = nil
}

func giveBack(borrowed []*text) {
	for _, t := range borrowed {
		if cap(t.json) <= maxPooledBytes {
			texts.Put(t)
		}
	}
	clear(borrowed)
}

func (e *Execution) count(bytes int) {
	if e.bytes += int64(bytes); e.bytes > e.paid {
		e.pay()
	}
}

// payAhead keeps the claim out of the path of each value.
const payAhead = 8 << 10

// pay takes twice the reply's size, since its lists are written in parts and then joined.
func (e *Execution) pay() {
	if e.bytes > e.limit {
		panic(ErrReplyTooLarge)
	}
	paid := min(e.bytes+payAhead, e.limit)
	e.take(2 * (paid - e.paid))
	e.paid = paid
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
