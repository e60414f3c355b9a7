package pipeline

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"net/http"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// What an entry and each of its rows cost beyond their text.
const entryOverhead, rowOverhead = 256, 24

// cache keeps pages for a time, here and with the replicas, within a number of bytes.
type cache struct {
	life      time.Duration
	maxBytes  int64
	shared    SharedState
	namespace string

	mu      sync.Mutex
	bytes   int64
	entries *simplelru.LRU[string, cacheEntry]
}

type cacheEntry struct {
	page    Page
	bytes   int64
	expires time.Time
}

// newCache returns nil if the cache is off.
func newCache(config Config) *cache {
	if config.CacheTTL == 0 {
		return nil
	}
	c := &cache{
		life: config.CacheTTL, maxBytes: config.CacheBytes, shared: config.Shared,
		namespace: config.CacheNamespace,
	}
	c.entries, _ = simplelru.NewLRU(math.MaxInt, func(_ string, e cacheEntry) { c.bytes -= e.bytes }) // fails only for a size below one
	return c
}

func (c *cache) get(key string) (Page, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	entry, found := c.entries.Get(key)
	if found && !time.Now().Before(entry.expires) {
		c.entries.Remove(key)
		return Page{}, false
	}
	return entry.page, found
}

// getShared reads a replica's reply as strictly as one from Zuora, and keeps it no longer than that replica would.
func (c *cache) getShared(ctx context.Context, key string, r *Request, allowance *Allowance) (Page, bool) {
	if c.shared == nil {
		return Page{}, false
	}
	body, life, found := c.shared.Reply(ctx, c.sharedKey(key))
	memory := &Reservation{allowance: allowance}
	defer memory.release()
	if !found || memory.Take(len(body)) != nil {
		return Page{}, false
	}
	page, err := r.Read(body, memory)
	if err != nil {
		return Page{}, false
	}
	page.Cached = true
	c.keep(key, page, body, min(life, c.life))
	return page, true
}

func (c *cache) put(ctx context.Context, key string, page Page, body []byte) {
	if c.keep(key, page, body, c.life) && c.shared != nil {
		c.shared.SaveReply(ctx, c.sharedKey(key), body, c.life, c.maxBytes)
	}
}

// keep passes over a reply so large that it would push out most others.
func (c *cache) keep(key string, page Page, body []byte, life time.Duration) (kept bool) {
	bytes := int64(entryOverhead + len(key) + cap(body) + rowOverhead*cap(page.Rows))
	c.mu.Lock()
	defer c.mu.Unlock()
	c.entries.Remove(key)
	if bytes > c.maxBytes/2 {
		return false
	}
	page.Cached = true
	c.entries.Add(key, cacheEntry{page, bytes, time.Now().Add(life)})
	for c.bytes += bytes; c.bytes > c.maxBytes; {
		c.entries.RemoveOldest()
	}
	return true
}

// sharedKey is a hash, which keeps filter values out of the store's keys.
func (c *cache) sharedKey(key string) string {
	sum := sha256.Sum256([]byte(c.namespace + key))
	return hex.EncodeToString(sum[:])
}

// keyAfter ties a page to the one before it, so that it is found only by those who read the same rows there.
func keyAfter(key string, previous *Page) string {
	digest := sha256.New()
	var length [8]byte
	for _, row := range previous.Rows {
		digest.Write(binary.BigEndian.AppendUint64(length[:0], uint64(len(row))))
		digest.Write(row)
	}
	digest.Write([]byte(previous.Next))
	return hex.EncodeToString(digest.Sum(nil)) + " then " + key
}

func cachedCall() Call {
	return Call{Status: http.StatusOK, Start: time.Now(), Cached: true, QuotaLeft: -1}
}
