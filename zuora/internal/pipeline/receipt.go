package pipeline

import (
	"context"
	"sync"
)

// What a receipt and each of its hits cost beyond their keys.
const receiptOverhead, hitOverhead = 128, 160

// Receipt is zuora.Receipt, which explains it.
type Receipt struct {
	mu sync.Mutex
	// calls counts all that were begun, and hits are those that a fresh entry answered.
	calls int
	hits  []hit
	// cache and partition say whose entries those were.
	cache     *cache
	partition string
}

// hit names its entry and does not hold it, so that a receipt keeps no rows alive.
type hit struct {
	key            string
	serial         uint64
	object, method string
	byKey, catalog bool
}

func (r *Receipt) noteCall() {
	if r != nil {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.calls++
	}
}

func (r *Receipt) noteHit(c *cache, v *view, request *Request, key string, e *entry) {
	if r != nil {
		r.mu.Lock()
		defer r.mu.Unlock()
		r.cache, r.partition = c, v.partition
		r.hits = append(r.hits, hit{key, e.serial, request.Object, request.Method, request.ByKey, request.Catalog})
	}
}

// Complete reports whether there were calls, and fresh entries of the cache answered them all.
func (r *Receipt) Complete() bool { return r.calls > 0 && len(r.hits) == r.calls }

// Bytes returns the memory that the receipt takes.
func (r *Receipt) Bytes() int64 {
	bytes := receiptOverhead
	for _, h := range r.hits {
		bytes += hitOverhead + len(h.key)
	}
	return int64(bytes)
}

// Redeem is zuora.Client.Redeem, which explains it.
func (p *Pipeline) Redeem(ctx context.Context, r *Receipt) bool {
	from := callerOf(ctx)
	if !r.Complete() || r.cache != p.cache || from.Fresh || from.Scope.Explain {
		return false
	}
	if from.view = p.viewOf(from); from.view.blind || from.view.partition != r.partition {
		return false
	}
	entries := make([]*entry, len(r.hits))
	for i, h := range r.hits {
		e := p.cache.local(from.view.of(h.catalog), h.key)
		if e == nil || e.serial != h.serial || !e.freshAt(p.cache.now(from.view)) {
			return false
		}
		entries[i] = e
	}
	for i, h := range r.hits {
		reader := from
		reader.view = from.view.of(h.catalog)
		p.reportHit(reader, &Request{Object: h.object, Method: h.method, ByKey: h.byKey}, h.key, entries[i], false)
	}
	p.dateAnswer(from)
	return true
}
