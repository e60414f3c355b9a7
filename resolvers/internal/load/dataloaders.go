package load

import (
	"context"
	"sync"
	"time"

	"github.com/graph-gophers/dataloader/v7"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora/catalog"
)

// keyKind is what keys must have in common to share a call. A wave has one batch of each kind.
type keyKind struct {
	field      *catalog.Field
	customName string
	// lists keeps a row from bringing lists that only another key asked for.
	lists string
	mode  expansionMode
	aside bool
}

type keyResult = dataloader.Result[*Record]

// loaders holds a lane's dataloaders, one for each kind of key and shape of row. Lanes that share them use different ones.
type loaders struct {
	mu     sync.Mutex
	byName map[loaderName]*rowLoader
}

type loaderName struct {
	keyKind
	shape string
}

// rowLoader gives the row of a key, or nil where there is none, and reads each key once. It checks no owner.
type rowLoader struct {
	*dataloader.Loader[string, *Record]
	asked map[string]bool
}

func (ls *loaders) get(r *request, kind keyKind, need plan.Need) *rowLoader {
	need = need.With(kind.field)
	name := loaderName{kind, (&form{request: r, mode: kind.mode}).shape(need).String()}
	ls.mu.Lock()
	defer ls.mu.Unlock()
	if ls.byName == nil {
		ls.byName = map[loaderName]*rowLoader{}
	}
	if ls.byName[name] == nil {
		rows := keyReader{r, kind.field, listing{need: need, expansions: kind.mode, keyed: true}}
		ls.byName[name] = &rowLoader{
			Loader: dataloader.NewBatchedLoader(rows.readBatch,
				dataloader.WithWait[string, *Record](time.Minute), dataloader.WithInputCapacity[string, *Record](64)),
			asked: map[string]bool{},
		}
	}
	return ls.byName[name]
}

// loadAll loads the keys as one batch. The batch's capacity is set to the keys that are
// new, so the last of them dispatches it. The timer never does, and load cannot split it.
func (l *rowLoader) loadAll(ctx context.Context, keys []string) []keyResult {
	known := len(l.asked)
	for _, key := range keys {
		l.asked[key] = true
	}
	dataloader.WithBatchCapacity[string, *Record](len(l.asked) - known)(l.Loader)

	thunks := make([]dataloader.Thunk[*Record], len(keys))
	for i, key := range keys {
		thunks[i] = l.Load(ctx, key)
	}
	rows := make([]keyResult, len(keys))
	for i, thunk := range thunks {
		rows[i].Data, rows[i].Error = thunk()
	}
	return rows
}
