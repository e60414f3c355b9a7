package stream

import (
	"context"
	"strings"
	"time"

	"zuora-graphql/internal/value"
	"zuora-graphql/zuora/catalog"
)

// Unmoved finds out, when a list in Zuora's default order ends, whether its calls can have missed a row.
// A row that is updated between two of them moves to the front, past the place that the reading has reached.
type Unmoved struct {
	In      Stream
	Updated *catalog.Field
	// AnyAfter reports whether the list may have a row that was updated after the time.
	AnyAfter func(ctx context.Context, updated string) bool

	steps int
	// newest is when the list's first row was updated.
	newest string
}

// tooRecent allows for Zuora's clock. Its times have whole seconds, so an update in the same second as the newest row's would not show.
const tooRecent = time.Minute

// Next is Stream's.
func (u *Unmoved) Next(ctx context.Context, want int) Step {
	step := u.In.Next(ctx, want)
	u.steps++
	switch {
	case u.steps == 1 && len(step.Page.Records) > 0:
		u.newest = strings.Clone(step.Page.Records[0].Text(u.Updated))
	case step.Lists[0].End == Whole && u.newest != "":
		step.Unmoved = time.Since(value.Time(u.newest)).Abs() > tooRecent && !u.AnyAfter(ctx, u.newest)
	}
	return step
}
