package source

import (
	"context"
	"sync"
	"time"

	"github.com/graph-gophers/dataloader/v7"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/zuora/catalog"
)

// Lookup is the row of one key: a record, nil where there is none, or an error.
type Lookup = dataloader.Result[*row.Record]

// Loaders reads each key once, for each kind of key and shape of row. It is safe for concurrent use.
type Loaders struct {
	session *Session
	mu      sync.Mutex
	caches  map[loaderName]dataloader.Cache[string, *row.Record]
}

type loaderName struct {
	field             *catalog.Field
	expand            Expansions
	customName, shape string
	// lists keeps two batches of one wave apart, so that no race decides which of them reads a key.
	lists string
}

// Loaders returns a set that has read nothing yet.
func (s *Session) Loaders() *Loaders { return &Loaders{session: s} }

// Load returns the rows whose field has the keys, in their order.
func (ls *Loaders) Load(ctx context.Context, need plan.Need, expand Expansions, field *catalog.Field, keys []string) []Lookup {
	need = need.With(field)
	first, shape := need.Selections[0], attempt{tenant: ls.session.tenant, expand: expand}.shape(need)
	reader := keyReader{ls.session, field, Query{Need: need, Expand: expand, keyed: true}}
	rows := make([]Lookup, len(keys))
	for i, thunk := range ls.start(ctx, loaderName{field, expand, first.CustomName, shape.String(), first.Lists()}, reader, keys) {
		rows[i].Data, rows[i].Error = thunk()
	}
	return rows
}

// start counts the unread keys and asks for them in one step. If another load took one in between, this one's batch would never fill.
func (ls *Loaders) start(ctx context.Context, name loaderName, reader keyReader, keys []string) []dataloader.Thunk[*row.Record] {
	ls.mu.Lock()
	defer ls.mu.Unlock()
	cache := ls.cache(name)
	unread := map[string]bool{}
	for _, key := range keys {
		if _, known := cache.Get(ctx, key); !known {
			unread[key] = true
		}
	}
	// The batch holds just the unread keys, so the last of them dispatches it. The timer never does, and load cannot split it.
	loader := dataloader.NewBatchedLoader(reader.readBatch,
		dataloader.WithCache(cache),
		dataloader.WithBatchCapacity[string, *row.Record](len(unread)),
		dataloader.WithInputCapacity[string, *row.Record](len(unread)),
		dataloader.WithWait[string, *row.Record](timeLeft(ctx)))

	thunks := make([]dataloader.Thunk[*row.Record], len(keys))
	for i, key := range keys {
		thunks[i] = loader.Load(ctx, key)
	}
	return thunks
}

func (ls *Loaders) cache(name loaderName) dataloader.Cache[string, *row.Record] {
	if ls.caches == nil {
		ls.caches = map[loaderName]dataloader.Cache[string, *row.Record]{}
	}
	if ls.caches[name] == nil {
		ls.caches[name] = dataloader.NewCache[string, *row.Record]()
	}
	return ls.caches[name]
}

// timeLeft keeps a loader's timer from outlasting its request.
func timeLeft(ctx context.Context) time.Duration {
	if deadline, has := ctx.Deadline(); has {
		return time.Until(deadline)
	}
	return time.Minute
}
