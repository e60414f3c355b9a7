package zuora

import (
	"context"
	"errors"
	"time"

	"zuora-graphql/zuora/internal/pipeline"
)

const (
	// DefaultChangeLag is how long Zuora's reads are taken to trail a write. Zuora promises no bound.
	DefaultChangeLag = 5 * time.Second
	// MaxChangedAccounts is how many accounts' last changes are remembered. One that is forgotten counts as a change to all.
	MaxChangedAccounts = pipeline.MaxChangedAccounts
)

var (
	// ErrChangesOff is a change reported to a client without Config.Changes.
	ErrChangesOff = errors.New("the Zuora client was not set up to hear of changes")
	// ErrChangeNotRecorded is a change that the replicas could not be told of. Report it again.
	ErrChangeNotRecorded = errors.New("the change was not recorded, because the replicas' shared state is away")
)

// Change says that Zuora's data has changed, for some accounts or for all.
type Change struct {
	// AccountIDs match in any case. Empty ones are skipped, and with none left nothing has changed.
	// A row that moves changes the account that it left and the one that it joined.
	AccountIDs []string
	All        bool
}

// History is what a request must know of the changes. Each change has a greater number than those before it.
type History = pipeline.History

// ChangeToAll is the Floor and Since of the last change to all accounts, which alone ends cached replies of the product catalog.
// Where a History has none, any change that concerns the caller ends them.
type ChangeToAll = pipeline.ChangeToAll

// SharedChanges is a SharedState's extension for Config.Changes. Its ids are in lower case, and none means every account.
// Both methods return false while the store is away.
type SharedChanges interface {
	// RecordChange returns once every replica's History will show the change.
	RecordChange(ctx context.Context, accountIDs []string) (recorded bool)
	// History gives the number of the Latest change of all. Floor is that of the last that may concern the accounts,
	// and Since is the time since then. Numbers compare only within an Epoch, which ends if changes may have been lost.
	History(ctx context.Context, accountIDs []string) (history History, known bool)
}

// ReportChange returns once no later scope, on any replica, will reuse what was read for those accounts before.
// Nor is anything that is read for them within Config.ChangeLag kept. Every change concerns staff, but only one to all concerns the catalog.
func (c *Client) ReportChange(ctx context.Context, change Change) error {
	if c.changes == nil {
		return ErrChangesOff
	}
	ids := pipeline.AccountSet(change.AccountIDs)
	if change.All || len(ids) > MaxChangedAccounts {
		ids = nil
	} else if len(ids) == 0 {
		return nil
	}
	if !c.changes.RecordChange(ctx, ids) {
		return ErrChangeNotRecorded
	}
	return nil
}

// ChangeMark returns text that differs once a change has been reported that concerns the context's scope, or "" without Config.Changes.
// A ZOQL locator gives rows as they were when its statement ran, so keep the mark with it, and compare before going on.
func (c *Client) ChangeMark(ctx context.Context) string { return c.pipeline.ChangeMark(ctx) }

// changeLog returns nil unless changes are reported.
func (c *Config) changeLog() (pipeline.ChangeLog, error) {
	shared, ok := c.Shared.(SharedChanges)
	switch {
	case !c.Changes:
		return nil, nil
	case c.Shared == nil:
		return pipeline.NewChangeLog(), nil
	case !ok:
		return nil, errors.New("changes cannot be reported, because the replicas' shared state is not a SharedChanges")
	}
	return shared, nil
}
