package pipeline

import (
	"context"
	"sync"
	"time"
)

const (
	// locatorLife leaves a cursor that is made from a cached page most of the 15 minutes that Zuora keeps a locator.
	locatorLife = 5 * time.Minute
	// refusalLife is short, since what Zuora refused twice may still pass.
	refusalLife = 30 * time.Second
)

func (c *cache) newEntry(v *view) entry {
	return entry{label: label{Stamp: v.stamp, Fresh: c.ttl, Life: c.ttl + c.stale}, readAt: c.now(v), customer: v.customer}
}

// offer keeps a task's outcome under the key of one of its callers, and returns the Page.used for them.
func (p *Pipeline) offer(ctx context.Context, from caller, key string, t *task, err error) (used func(by *Request)) {
	switch {
	case p.cache == nil || key == "" || from.view.lagging:
	case err != nil:
		p.cache.saveRefusal(ctx, from.view, key, t.request, err)
	default:
		used = p.cache.savePage(ctx, from, key, t)
	}
	return used
}

// savePage keeps the task's page.
//
// A locator may work only once, so a page that has one can at first only stand in. It answers by itself
// once the request has used the locator up or split the list, since then no later reader is left to need it.
func (c *cache) savePage(ctx context.Context, from caller, key string, t *task) (used func(by *Request)) {
	if previous := from.Previous; previous != nil && previous.used != nil {
		previous.used(t.request)
	}
	e, body := c.newEntry(from.view), t.body
	e.page = t.page
	if !t.request.hasLocator(t.page) {
		c.put(ctx, key, e, body)
		return nil
	}
	if !c.stamped {
		return nil
	}
	if e.Fresh = 0; c.stale > 0 {
		c.put(ctx, key, e, body)
	}
	e.Fresh = min(c.ttl, locatorLife)
	first := t.request.Locator == ""
	save := sync.OnceFunc(func() { c.put(context.Background(), key, e, body) })
	return func(by *Request) {
		if by.Locator == e.page.Next || first && by.Statement != "" {
			save()
		}
	}
}

// saveRefusal keeps what a page needs besides rows. A missing row is kept just as a row is, or the age would tell
// it from another account's. Any other refusal can at first only stand in, and answers by itself once it is repeated.
func (c *cache) saveRefusal(ctx context.Context, v *view, key string, r *Request, err error) {
	e := c.newEntry(v)
	if e.Refusal = refusalOf(err); e.Refusal == nil || !c.stamped {
		return
	}
	switch old := c.local(v, key); {
	case e.isData(r):
	case old != nil && old.Refusal == nil:
		return // rows are the better stand-in
	case old != nil:
		e.Fresh = min(c.ttl, refusalLife)
	default:
		e.Fresh = 0
	}
	c.put(ctx, key, e, nil)
}
