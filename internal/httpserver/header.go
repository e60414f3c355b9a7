package httpserver

import (
	"bytes"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net"
	"sync/atomic"
	"time"

	"github.com/vektah/gqlparser/v2/gqlerror"

	"zuora-graphql/internal/budget"
	"zuora-graphql/internal/problem"
)

const (
	// net/http holds a header's text up to three times as it reads it, and each line is an entry of a map.
	copiesOfHeader = 3
	bytesPerLine   = 128
	// usualHeader is not counted here, so that long ones never keep a usual request out.
	usualHeader = 48 << 10
)

// header counts the memory of a request's URL and headers, which net/http reads before the gateway knows of the request.
type header struct {
	budget *budget.Budget
	// ended is set from the header's end to the reply's. Only then does more than one goroutine read.
	ended atomic.Bool
	bytes int64
	claim *budget.Claim
}

func (h *header) end() {
	h.ended.Store(true)
	if h.claim != nil {
		h.claim.Sending(h.bytes)
	}
}

func (h *header) reset() {
	h.claim.Close()
	h.bytes, h.claim = 0, nil
	h.ended.Store(false)
}

// count returns false if there is no memory for more of the header.
func (h *header) count(text []byte) bool {
	if h.ended.Load() {
		return true
	}
	more := int64(copiesOfHeader*len(text) + bytesPerLine*bytes.Count(text, []byte("\n")))
	if h.bytes += more; h.bytes <= usualHeader {
		return true
	}
	if h.claim == nil {
		h.claim, more = h.budget.Claim(context.Background(), ""), h.bytes
	}
	return h.claim.Take(more)
}

func (c *clientConn) Read(p []byte) (int, error) {
	n, err := c.TCPConn.Read(p)
	if !c.header.count(p[:n]) {
		c.turnAway(c.header.claim.Refusal())
		// net/http adds no reply of its own to a failed read.
		return 0, &net.OpError{Op: "read", Err: net.ErrClosed}
	}
	return n, err
}

// turnAway answers a request that has not been read, and lets it run on for a moment so that the client sees the answer.
func (c *clientConn) turnAway(refusal *problem.Error) {
	body, _ := json.Marshal(map[string]gqlerror.List{"errors": {refusal.GraphQL(false)}}) // strings and numbers cannot fail
	_ = c.SetDeadline(time.Now().Add(time.Second))
	_, _ = fmt.Fprintf(c, "HTTP/1.1 429 Too Many Requests\r\nContent-Type: application/json\r\nRetry-After: %.0f\r\nConnection: close\r\nContent-Length: %d\r\n\r\n%s",
		refusal.RetryAfter.Seconds(), len(body), body)
	_ = c.CloseWrite()
	_, _ = io.Copy(io.Discard, c.TCPConn)
	_ = c.Close()
}
