// Package bytelru keeps the most recently used values that fit in a number of bytes.
package bytelru

import (
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// Cache is safe for concurrent use.
type Cache[K comparable, V any] struct {
	maxBytes int64

	mu      sync.Mutex
	bytes   int64
	entries *simplelru.LRU[K, entry[V]]
}

type entry[V any] struct {
	value V
	bytes int64
}

// New returns an empty cache.
func New[K comparable, V any](maxBytes int64) *Cache[K, V] {
	c := &Cache[K, V]{maxBytes: maxBytes}
	c.entries, _ = simplelru.NewLRU(math.MaxInt, func(_ K, e entry[V]) { c.bytes -= e.bytes }) // fails only for a size below one
	return c
}

// Get counts as a use.
func (c *Cache[K, V]) Get(key K) (value V, found bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	e, found := c.entries.Get(key)
	return e.value, found
}

// Add replaces what the key held. A value that is larger than the whole cache is not kept, and pushes no other out.
func (c *Cache[K, V]) Add(key K, value V, bytes int64) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries.Remove(key)
	if bytes > c.maxBytes {
		return
	}
	c.entries.Add(key, entry[V]{value, bytes})
	c.bytes += bytes
	for c.bytes > c.maxBytes {
		c.entries.RemoveOldest()
	}
}
