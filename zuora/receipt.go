package zuora

import (
	"context"

	"zuora-graphql/zuora/internal/pipeline"
)

// Receipt lists the cached replies that a scope's calls gave, so that what was worked out from them can be used again.
// Put a new one in Scope.Receipt, and leave it alone until the scope's calls have ended.
//
// Its method Complete reports whether fresh entries of the cache answered every call, and Bytes gives its size.
type Receipt = pipeline.Receipt

// Redeem reports whether the cache would give the context's scope the very replies of a complete receipt: none has
// lapsed, been replaced or been overtaken by a change. If so they count as that scope's calls, in its age and in Config.OnCall.
// It never holds under [Fresh], Scope.NoCache or Scope.Explain.
func (c *Client) Redeem(ctx context.Context, receipt *Receipt) bool {
	return c.pipeline.Redeem(ctx, receipt)
}
