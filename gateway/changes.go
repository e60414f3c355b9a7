package gateway

import (
	"context"
	"fmt"

	"zuora-graphql/zuora"
)

// Change says that Zuora's data has changed, for the accounts in AccountIDs or for All.
type Change = zuora.Change

// ReportChange is POST /changes as a method. Once it returns nil, no later request
// on any replica uses what was read for those accounts before.
//
// Its error is [zuora.ErrChangeNotRecorded] while Redis is away, and [zuora.ErrChangesOff] without GATEWAY_CHANGES_KEYS.
func (g *Gateway) ReportChange(ctx context.Context, change Change) error {
	if g.reportChange == nil {
		return fmt.Errorf("%w: set GATEWAY_CHANGES_KEYS", zuora.ErrChangesOff)
	}
	return g.reportChange(ctx, change)
}
