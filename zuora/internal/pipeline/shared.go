package pipeline

import (
	"context"
	"time"

	"zuora-graphql/zuora/internal/governor"
)

// SharedState is zuora.SharedState, which explains it.
type SharedState interface {
	AcquireSlot(ctx context.Context, pool string, size int) (release func(), paused time.Duration, err error)
	Pause(ctx context.Context, duration time.Duration)
	Reply(ctx context.Context, key string) (body []byte, life time.Duration, found bool)
	SaveReply(ctx context.Context, key string, body []byte, life time.Duration, maxBytes int64)
}

// SharedQuota is zuora.SharedQuota, which explains it.
type SharedQuota interface {
	Charge(ctx context.Context, customer string, windows []governor.Window) (retryAfter time.Duration)
}
