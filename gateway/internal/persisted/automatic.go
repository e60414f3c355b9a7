package persisted

import (
	"context"
	"crypto/sha256"

	"zuora-graphql/internal/bytelru"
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
	shared  SharedStore
	queries *bytelru.Cache[string, string]
}

func newAutomaticStore(maxBytes int64, shared SharedStore) *automaticStore {
	return &automaticStore{shared, bytelru.New[string, string](maxBytes)}
}

func cost(text string) int64 { return int64(len(text)) + entryOverhead }

func (s *automaticStore) load(ctx context.Context, hash string) (string, bool) {
	text, found := s.queries.Get(hash)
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
	s.queries.Add(hash, text, cost(text))
}
