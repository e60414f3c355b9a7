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
	// Total is the rows in all of a ZOQL query's batches. It is -1 after the first batch
	// or where Zuora did not say, and 0 for other APIs.
	Total int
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
	// Kind is the same for calls that differ only in their values. They share a retry budget.
	Kind uint64
	// Statement is the ZOQL, if any.
	Statement string
	// Resumes marks a cursor or locator, for which a 500 may be the caller's doing.
	Resumes bool
	// Secret is a part of Target that is kept out of errors and reports.
	Secret string
}

// Do is the one way to Zuora's rows.
func (p *Pipeline) Do(ctx context.Context, r *Request) (Page, error) {
	if err := ctx.Err(); err != nil {
		return Page{}, err
	}
	from, key := callerOf(ctx), r.Key
	caching := p.cache != nil && key != ""
	if caching && from.Previous != nil {
		key = keyAfter(key, from.Previous)
	}
	if from.Previous != nil && from.Previous.Cached {
		return p.followCached(from, r, key)
	}
	if err := from.Scope.spend(); err != nil {
		return Page{}, err
	}
	if caching && from.readsCache() {
		if page, found := p.cache.get(key); found {
			p.report(from, r, cachedCall())
			return page, nil
		}
	}
	if _, bounded := ctx.Deadline(); bounded {
		return p.share(from, r, key)
	}
	limited, cancel := context.WithTimeout(ctx, LongestCall)
	defer cancel()
	from.values = limited
	page, err := p.share(from, r, key)
	if err != nil && limited.Err() != nil && ctx.Err() == nil {
		return Page{}, errTooSlow
	}
	return page, err
}

// followCached continues a cached page from the cache alone. Rows may have moved since
// that page was read, so joining it to a fresh one could lose or repeat some.
func (p *Pipeline) followCached(from caller, r *Request, key string) (Page, error) {
	if p.cache == nil || key == "" || from.Fresh {
		return Page{}, errStale
	}
	page, found := p.cache.get(key)
	if !found {
		page, found = p.cache.getShared(from.values, key, r, from.Allowance)
	}
	if !found {
		return Page{}, errStale
	}
	if err := from.Scope.spend(); err != nil {
		return Page{}, err
	}
	p.report(from, r, cachedCall())
	return page, nil
}

func (from caller) readsCache() bool { return !from.Fresh && from.Previous == nil }

// reusable is false for a ZOQL reply with a locator, which may work only once.
func (r *Request) reusable(page Page) bool {
	return r.Key != "" && (r.Statement == "" || page.Next == "")
}

func (r *Request) readableURL() string {
	readable, _ := url.PathUnescape(r.Target) // cannot fail on an escaped target
	if r.Secret != "" {
		readable = strings.ReplaceAll(readable, r.Secret, "[secret]")
	}
	return r.Base.Path + readable
}
