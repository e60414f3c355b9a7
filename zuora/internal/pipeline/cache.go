package pipeline

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"
	"strings"
	"sync"
	"time"
)

// What an entry and each of its rows cost beyond their text.
const entryOverhead, rowOverhead = 320, 24

// cache keeps entries for a time, here and with the replicas, within a number of bytes.
type cache struct {
	ttl, stale time.Duration
	maxBytes   int64
	shared     SharedState
	namespace  string
	// stamped is false for the plain cache, whose shared entries are bare bodies that all callers use.
	// A stamped cache's keys begin with a partition, so neither kind ever opens the other's entries.
	stamped bool

	// made is when the cache began.
	made time.Time

	mu      sync.Mutex
	serial  uint64
	entries *shelves
}

// newCache returns nil if the cache is off.
func newCache(config Config) *cache {
	if config.CacheTTL == 0 && config.CacheStale == 0 {
		return nil
	}
	return &cache{
		ttl: config.CacheTTL, stale: min(config.CacheStale, math.MaxInt64-config.CacheTTL), maxBytes: config.CacheBytes,
		shared: config.Shared, namespace: config.CacheNamespace, stamped: config.stamps(),
		made: time.Now(), entries: newShelves(config.CacheBytes),
	}
}

// now is the time by which a request dates entries and judges them. In a stamped cache it stands
// still, so that a request's entries all lapse together, and none shows by outliving the others.
func (c *cache) now(v *view) time.Time {
	if c.stamped {
		return v.began
	}
	return time.Now()
}

// find returns an entry that the caller may use, fresh or not, or nil.
func (c *cache) find(from caller, r *Request, key string) *entry {
	here := c.local(from.view, key)
	if c.shared == nil || here != nil && here.freshAt(c.now(from.view)) {
		return here
	}
	if there := c.load(from, r, key); there != nil && (here == nil || there.readAt.After(here.readAt) || there.Fresh > here.Fresh) {
		return there
	}
	return c.local(from.view, key) // a call may have ended meanwhile
}

func (c *cache) local(v *view, key string) *entry {
	c.mu.Lock()
	defer c.mu.Unlock()
	e := c.entries.get(key)
	if e == nil || !v.admits(e.Stamp) {
		return nil
	}
	if !e.livesAt(c.now(v)) {
		c.entries.all.Remove(key)
		return nil
	}
	return e
}

// load reads a replica's reply as strictly as one from Zuora, and keeps it no longer than either replica would.
// Its age follows from the time that the store has left for it, so no two clocks are compared.
func (c *cache) load(from caller, r *Request, key string) *entry {
	asked := time.Now()
	body, left, ok := c.shared.Reply(from.values, c.sharedKey(key))
	if old := c.keyByQuestion(from, r, key); !ok && old != "" {
		body, left, ok = c.shared.Reply(from.values, c.sharedKey(old))
	}
	e := &entry{label: label{Fresh: c.ttl, Life: c.ttl}, customer: from.view.customer}
	if ok && c.stamped {
		e.label, body, ok = cutLabel(body)
	}
	e.readAt = asked.Add(min(left-e.Life, 0))
	e.Fresh, e.Life = min(e.Fresh, c.ttl), min(e.Life, c.ttl+c.stale)
	if !ok || !from.view.admits(e.Stamp) || !e.livesAt(c.now(from.view)) {
		return nil
	}
	if e.Refusal == nil {
		memory := &Reservation{allowance: from.Allowance}
		defer memory.release()
		err := memory.Take(len(body))
		if err == nil {
			e.page, err = r.Read(body, memory)
		}
		if err != nil {
			return nil
		}
	}
	c.keep(key, e, body)
	return e
}

// keyByQuestion returns the key under which release 489c7f8 stored a customer's reply, for as long as one of those can be left.
func (c *cache) keyByQuestion(from caller, r *Request, key string) string {
	s := from.Scope
	if !c.stamped || !s.Customer || s.Question == "" || r.Key == "" || time.Since(c.made) > c.ttl+c.stale {
		return ""
	}
	return partitionOf(AccountSet(s.Accounts), s.Question) + strings.TrimPrefix(key, from.view.partition)
}

// put keeps an entry here and with the replicas. Their store has no shares, so it gets nothing from a customer who is over theirs here.
func (c *cache) put(ctx context.Context, key string, e entry, body []byte) {
	left := e.Life - time.Since(e.readAt)
	if left <= 0 || !c.keep(key, &e, body) || c.shared == nil {
		return
	}
	if c.stamped {
		body = e.before(body)
	}
	c.shared.SaveReply(ctx, c.sharedKey(key), body, left, c.maxBytes)
}

// keep passes over a reply that a later one has overtaken, and one so large that it would push out most others.
func (c *cache) keep(key string, e *entry, body []byte) (worthSharing bool) {
	e.bytes = int64(entryOverhead + len(key) + cap(body) + rowOverhead*cap(e.page.Rows) + e.Refusal.size())
	c.mu.Lock()
	defer c.mu.Unlock()
	c.serial++
	e.serial = c.serial
	if other, found := c.entries.all.Peek(key); found && other.readAt.After(e.readAt) && other.Fresh >= e.Fresh {
		return false
	}
	c.entries.all.Remove(key)
	if e.bytes > c.maxBytes/2 {
		return false
	}
	return c.entries.add(key, e) || e.customer == ""
}

// CacheUse is zuora.Client.CacheUse, which explains it.
func (p *Pipeline) CacheUse() (bytes, evictions int64) {
	if p.cache == nil {
		return 0, 0
	}
	p.cache.mu.Lock()
	defer p.cache.mu.Unlock()
	return p.cache.entries.bytes, p.cache.entries.evictions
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
