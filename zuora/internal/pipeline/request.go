package pipeline

import (
	"context"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// LongestCall is a little over the 120 seconds after which Zuora gives up. It bounds callers that have no deadline.
const LongestCall = 125 * time.Second

// Row is one row as a JSON object that is known to be well-formed.
type Row []byte

// Page is a run of rows, and the way to the next run if there is one.
type Page struct {
	// Rows are shared between callers, who must not change them or the slice.
	Rows []Row
	// Next is Object Query's cursor, ZOQL's locator, or for v1 usage the next page's number.
	Next string
	// Cached says that the page came from this replica's cache or the shared one.
	Cached bool
	// Stale says that a cached page stands in for one that Zuora failed to give.
	Stale bool
	// Total is the rows in all of a ZOQL query's batches. It is -1 after the first batch
	// or where Zuora did not say, and 0 for other APIs.
	Total int

	// used, if set, is called once the request has gone on from a page with a locator.
	used func(by *Request)
}

// Request is one operation, ready to be sent any number of times.
type Request struct {
	// Object is Call.Object.
	Object, Method string
	Base           *url.URL
	// Target is the escaped path and query that follow Base.
	Target string
	Header http.Header
	// Body is given the session's token, for a request with TokenInBody.
	Body func(token string) []byte
	// Read returns the rows in a reply with status 200, or an error that completes "Zuora's reply ...".
	// What it builds besides slices of the body it first takes from memory.
	Read func(body []byte, memory *Reservation) (Page, error)
	// Signature is how a file must start. A request for Open has it in place of Read.
	Signature string

	// Session is nil for a sign-in.
	Session     *Session
	TokenInBody bool
	// ObjectQuery chooses between Zuora's two concurrency limits.
	ObjectQuery bool
	// Key is the same for identical calls, and empty for one that is never shared or cached.
	Key string
	// Catalog marks a call that reads only the product catalog, whose replies everyone shares.
	Catalog bool
	// Kind is the same for calls that differ only in their values. They share a retry budget.
	Kind uint64
	// Statement is the ZOQL, if any.
	Statement string
	// Locator is the place from which that statement goes on.
	Locator string
	// ByKey marks a call for one row, whose not-found is an answer like any other.
	ByKey bool
	// Resumes marks a cursor or locator, for which a 500 may be the caller's doing.
	Resumes bool
	// Secret is a part of Target that is kept out of errors and reports.
	Secret string
}

// Do is the one way to Zuora's rows.
func (p *Pipeline) Do(ctx context.Context, r *Request) (Page, error) {
	from := callerOf(ctx)
	from.Scope.Receipt.noteCall()
	if err := ctx.Err(); err != nil {
		return Page{}, err
	}
	key := p.keyFor(&from, r)
	page, err := p.answer(from, r, key)
	if key != "" && (err == nil || refusalOf(err) != nil) {
		p.dateAnswer(from)
	}
	return page, err
}

func (p *Pipeline) answer(from caller, r *Request, key string) (Page, error) {
	if from.cacheOnly() {
		return p.followCached(from, r, key)
	}
	if err := from.Scope.spend(); err != nil {
		return Page{}, err
	}
	if page, read := p.readAlready(from, r, key); read {
		return page, nil
	}
	if p.cache == nil || key == "" || from.Fresh || !from.startsAnywhere() && p.cache.stale == 0 {
		return p.ask(from, r, key)
	}
	old := p.cache.find(from, r, key)
	switch {
	case old != nil && from.startsAnywhere() && old.freshAt(p.cache.now(from.view)):
		return p.serve(from, r, key, old, false)
	case old != nil && p.cache.stale > 0:
		return p.askOrStandIn(from, r, key, old)
	}
	return p.ask(from, r, key)
}

// readAlready gives a list that starts again the pages that Zuora has sent since the request began, so that the cache costs it no call.
func (p *Pipeline) readAlready(from caller, r *Request, key string) (Page, bool) {
	if p.cache == nil || key == "" || from.Fresh || from.origin() != FromZuora || r.Statement != "" {
		return Page{}, false
	}
	e := p.cache.local(from.view, key)
	if e == nil || e.Refusal != nil || e.readAt.Before(from.view.began) {
		return Page{}, false
	}
	return e.page, true
}

// keyFor gives the caller their view, and returns the key under which the call is shared and cached, if it is.
func (p *Pipeline) keyFor(from *caller, r *Request) string {
	if r.Key == "" || r.Locator != "" && !p.config.stamps() {
		return ""
	}
	if from.view = p.viewOf(*from).of(r.Catalog); from.view.blind {
		return ""
	}
	if p.cache != nil && from.Previous != nil {
		return from.view.partition + keyAfter(r.Key, from.Previous)
	}
	return from.view.partition + r.Key
}

// ask gets the page from Zuora.
func (p *Pipeline) ask(from caller, r *Request, key string) (page Page, err error) {
	if _, bounded := from.values.Deadline(); bounded {
		page, err = p.share(from, r, key, 0)
	} else {
		page, err = p.askWithin(LongestCall, 0, from, r, key)
	}
	if IsOutage(err) {
		from.Scope.noteOutage(err)
	}
	return page, err
}

// askWithin waits no longer than the limit. The call itself may linger after that.
func (p *Pipeline) askWithin(limit, linger time.Duration, from caller, r *Request, key string) (Page, error) {
	ctx := from.values
	limited, cancel := context.WithTimeout(ctx, limit)
	defer cancel()
	from.values = limited
	page, err := p.share(from, r, key, linger)
	if err != nil && limited.Err() != nil && ctx.Err() == nil {
		return Page{}, errTooSlow
	}
	return page, err
}

// followCached continues a cached page from the cache alone. Rows may have moved since
// that page was read, so joining it to a fresh one could lose or repeat some.
func (p *Pipeline) followCached(from caller, r *Request, key string) (Page, error) {
	var found *entry
	if p.cache != nil && key != "" && !from.Fresh {
		found = p.cache.find(from, r, key)
	}
	standIn := from.standsIn()
	switch {
	case standIn && found == nil:
		return Page{}, from.Scope.lastOutage()
	case found == nil, !standIn && !found.freshAt(p.cache.now(from.view)):
		return Page{}, errStale
	}
	if err := from.Scope.spend(); err != nil {
		return Page{}, err
	}
	return p.serve(from, r, key, found, standIn)
}

// serve answers from the cache, with an entry that was found fresh unless it stands in.
func (p *Pipeline) serve(from caller, r *Request, key string, e *entry, standIn bool) (Page, error) {
	if !standIn {
		from.Scope.Receipt.noteHit(p.cache, p.viewOf(from), r, key, e)
	}
	p.reportHit(from, r, key, e, standIn && !e.freshAt(p.cache.now(from.view)))
	if e.Refusal != nil {
		return Page{}, e.Refusal.err()
	}
	page := e.page
	page.Cached, page.Stale = true, standIn
	return page, nil
}

// reportHit counts an entry as one of the caller's calls, and toward their answer's age.
func (p *Pipeline) reportHit(from caller, r *Request, key string, e *entry, stale bool) {
	if e.isData(r) {
		p.cache.noteHit(from, key, e, stale)
	}
	call := Call{Status: http.StatusOK, Start: time.Now(), Cached: true, Stale: stale, QuotaLeft: -1}
	if e.Refusal != nil {
		call.Status, call.Failed = e.Refusal.Status, true
	}
	p.report(from, r, call)
}

// hasLocator reports a ZOQL reply that Zuora may let only one reader go on from.
func (r *Request) hasLocator(page Page) bool { return r.Statement != "" && page.Next != "" }

func (r *Request) readableURL() string {
	readable, _ := url.PathUnescape(r.Target) // cannot fail on an escaped target
	if r.Secret != "" {
		readable = strings.ReplaceAll(readable, r.Secret, "[secret]")
	}
	return r.Base.Path + readable
}
