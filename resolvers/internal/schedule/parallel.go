package schedule

import (
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"
	"sync/atomic"
)

// Parallel runs the work side by side, in the rounds of the context's batch. A panic in one part is raised again here.
func Parallel(ctx context.Context, count int, work func(ctx context.Context, i int)) {
	if count <= 1 {
		for i := range count {
			work(ctx, i)
		}
		return
	}
	parent := memberOf(ctx)
	if parent != nil {
		parent.rounds.mu.Lock()
		parent.rounds.running += count - 1
		parent.rounds.mu.Unlock()
	}
	panics := make([]error, count)
	var parts sync.WaitGroup
	var ended atomic.Int64
	for i := range count {
		parts.Go(func() {
			ctx := ctx
			if parent != nil {
				ctx = context.WithValue(ctx, memberKey{}, &member{parent.rounds, append(slices.Clip(parent.path), i)})
			}
			panics[i] = Try(func() { work(ctx, i) })
			// The last part to end hands its place among the running back to the caller.
			if ended.Add(1) < int64(count) && parent != nil {
				parent.rounds.pause()
			}
		})
	}
	parts.Wait()
	for _, err := range panics {
		if err != nil {
			panic(err)
		}
	}
}

// Try returns the work's panic as an error.
func Try(work func()) (err error) {
	defer func() {
		if cause := recover(); cause != nil {
			err = fmt.Errorf("panic: %v\n%s", cause, debug.Stack())
		}
	}()
	work()
	return nil
}

// Evenly splits the items into the fewest groups of at most size, all of about the same length.
func Evenly[T any](items []T, size int) [][]T {
	groups := make([][]T, (len(items)+size-1)/size)
	for i := range groups {
		groups[i] = items[i*len(items)/len(groups) : (i+1)*len(items)/len(groups)]
	}
	return groups
}
