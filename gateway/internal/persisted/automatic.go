package persisted

import (
	"context"
	"crypto/sha256"
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// entryOverhead stands for an entry's hash and bookkeeping, so that tiny queries are bounded too.
const entryOverhead = 256

// SharedStore holds the automatic persisted queries of all replicas.
type SharedStore interface {
	Document(ctx context.Context, hash string) (query string, found bool)
	SaveDocument(ctx context.Context, hash, query string)
}

// automaticStore keeps the most recently used queries that fit in its size.
type automaticStore struct {
	shared   SharedStore
	maxBytes int64

	mu      sync.Mutex
	bytes   int64
	queries *simplelru.LRU[string, string]
}

func newAutomaticStore(maxBytes int64, shared SharedStore) *automaticStore {
	s := &automaticStore{shared: shared, maxBytes: maxBytes}
	s.queries, _ = simplelru.NewLRU(math.MaxInt, func(_, text string) { s.bytes -= cost(text) }) // It fails only for a size below one.
	return s
}

func cost(text string) int64 { return int64(len(text)) + entryOverhead }

func (s *automaticStore) load(ctx context.Context, hash string) (string, bool) {
	s.mu.Lock()
	text, found := s.queries.Get(hash)
	s.mu.Unlock()
	if found || s.shared == nil || len(hash) != 2*sha256.Size {
		return text, found
	}
	if text, found = s.shared.Document(ctx, hash); !found || hashOf(text) != hash {
		return "", false
	}
	s.keep(hash, text)
	return text, true
}

func (s *automaticStore) save(ctx context.Context, hash, text string) {
	s.keep(hash, text)
	if s.shared != nil {
		s.shared.SaveDocument(ctx, hash, text)
	}
}

func (s *automaticStore) keep(hash, text string) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if cost(text) > s.maxBytes || s.queries.Contains(hash) {
		return
	}
	s.queries.Add(hash, text)
	for s.bytes += cost(text); s.bytes > s.maxBytes; {
		s.queries.RemoveOldest()
	}
}
