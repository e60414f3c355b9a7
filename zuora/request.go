package zuora

import (
	"context"
	"fmt"
	"net/http"
	"net/url"
	"time"
)

// longestCall is a little over the 120 seconds after which Zuora gives up. It bounds callers that have no deadline.
const longestCall = 125 * time.Second

// request is one operation, ready to be sent any number of times.
type request struct {
	object, method string
	base           *url.URL
	// target is the escaped path and query that follow base.
	target string
	header http.Header
	// body is given the SOAP session, which travels in it.
	body func(session string) []byte
	// read returns the rows in a reply with status 200, or its flaw.
	read func(body []byte) (Page, error)

	// session and pool are nil for a sign-in.
	session *session
	pool    *pool
	// key is the same for identical calls, and empty for one that is never shared or cached.
	key string
	// kind is the same for calls that differ only in their values.
	kind      uint64
	statement string
	// resumes marks a cursor or locator, for which a 500 may be the caller's doing.
	resumes bool
}

func (c *Client) getRequest(object string, pool *pool, target *target, read func([]byte) (Page, error)) (*request, error) {
	text := target.text.String()
	if length := len(c.config.BaseURL) + len(text); length > maxURLBytes {
		return nil, &Error{Kind: ErrURLTooLong, Summary: fmt.Sprintf("The call to Zuora would have a URL of %d bytes, and the limit is %d.", length, maxURLBytes)}
	}
	return &request{
		object: object, method: http.MethodGet, base: c.restURL, target: text, read: read,
		session: c.oauth, pool: pool, key: text, kind: kindOf(0, object),
	}, nil
}

// do is the one way to Zuora's data.
func (c *Client) do(ctx context.Context, r *request) (Page, error) {
	if err := ctx.Err(); err != nil {
		return Page{}, err
	}
	scope := scopeOf(ctx)
	if err := scope.spend(); err != nil {
		return Page{}, err
	}
	if c.cache != nil && r.key != "" && !scope.NoCache {
		if page, found := c.cache.get(r.key); found {
			c.report(ctx, scope, r, cachedCall())
			return page, nil
		}
	}
	if _, bounded := ctx.Deadline(); bounded {
		return c.share(ctx, scope, r)
	}
	limited, cancel := context.WithTimeout(ctx, longestCall)
	defer cancel()
	page, err := c.share(limited, scope, r)
	if err != nil && limited.Err() != nil && ctx.Err() == nil {
		return Page{}, errTooSlow
	}
	return page, err
}

// reusable is false for a ZOQL reply with a locator, which may work only once.
func (r *request) reusable(page Page) bool {
	return r.key != "" && (r.statement == "" || page.Next == "")
}

func (r *request) readableURL() string {
	readable, _ := url.PathUnescape(r.target) // cannot fail on what escape wrote
	return r.base.Path + readable
}

// kindOf adds the words to a hash (FNV-1a) that starts at zero.
func kindOf(kind uint64, words ...string) uint64 {
	const prime = 1099511628211
	for _, word := range words {
		for i := range len(word) {
			kind = (kind ^ uint64(word[i])) * prime
		}
		kind = (kind ^ kind>>32 ^ 0xff) * prime
	}
	return kind
}
