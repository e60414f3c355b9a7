package zuora

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"zuora-graphql/zuora/internal/governor"
)

const (
	connectTimeout   = 5 * time.Second
	maxMessageLength = 500
	maxCodeLength    = 100
)

var (
	acceptJSON = []string{"application/json"}
	acceptGzip = []string{"gzip"}
	userAgent  = []string{"zuora-graphql"}
)

// reply is what came of one exchange: a page or a failure.
type reply struct {
	start     time.Time
	duration  time.Duration
	status    int
	limits    governor.Limits
	requestID string
	wireBytes int
	body      []byte

	page    Page
	failure *Error
}

func newTransport(concurrency int) *http.Transport {
	return &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		DialContext:         (&net.Dialer{Timeout: connectTimeout}).DialContext,
		TLSHandshakeTimeout: connectTimeout,
		ForceAttemptHTTP2:   true,
		// Pings find a dead connection, which over HTTP/2 would take every call with it.
		HTTP2:               &http.HTTP2Config{SendPingTimeout: 10 * time.Second, PingTimeout: connectTimeout},
		MaxIdleConnsPerHost: 2*concurrency + 2,
		// Load balancers commonly close an idle connection after a minute.
		IdleConnTimeout:        50 * time.Second,
		MaxResponseHeaderBytes: 1 << 20,
		ReadBufferSize:         16 << 10,
		// readBody decompresses, with pooled readers and a limit.
		DisableCompression: true,
	}
}

// exchange sends the request and reads the reply. It uses the bare transport, which follows no redirect.
func (c *Client) exchange(ctx context.Context, r *request, secret string, scope *Scope) *reply {
	got := &reply{start: time.Now()}
	response, err := c.transport.RoundTrip(c.httpRequest(ctx, r, secret, scope))
	if err != nil {
		got.duration, got.limits, got.failure = time.Since(got.start), governor.ReadLimits(nil), unreachable(err)
		got.failure.Message = c.redact(err.Error(), maxMessageLength, secret)
		return got
	}
	defer response.Body.Close()
	got.status, got.limits = response.StatusCode, governor.ReadLimits(response.Header)
	got.requestID = response.Header.Get("Zuora-Request-Id")
	got.body, got.wireBytes, err = readBody(response, c.config.MaxReplyBytes)
	got.duration = time.Since(got.start)
	if err == nil && got.status == http.StatusOK {
		if got.page, err = r.read(got.body); err == nil {
			return got
		}
	}

	said := readComplaint(got.body)
	if errors.Is(err, ErrReplyTooLarge) && got.status == http.StatusOK {
		got.failure = failure(ErrReplyTooLarge, lasting, fmt.Sprintf("Zuora's reply is larger than the limit of %d bytes.", c.config.MaxReplyBytes))
	} else {
		got.failure = judge(got, said, cmp.Or(err, errNoRows))
	}
	got.requestID = c.redact(cmp.Or(got.requestID, said.requestID), maxCodeLength, secret)
	got.failure.Status, got.failure.RequestID = got.status, got.requestID
	got.failure.Code, got.failure.Message = c.redact(said.code, maxCodeLength, secret), c.redact(said.message, maxMessageLength, secret)
	return got
}

func (c *Client) httpRequest(ctx context.Context, r *request, secret string, scope *Scope) *http.Request {
	header := make(http.Header, 8)
	header["Accept"], header["Accept-Encoding"], header["User-Agent"] = acceptJSON, acceptGzip, userAgent
	maps.Copy(header, r.header)
	if r.session != nil {
		maps.Copy(header, c.header)
	}
	if r.session == c.oauth {
		header["Authorization"] = []string{"Bearer " + secret}
	}
	if scope.TrackID != "" {
		header["Zuora-Track-Id"] = []string{scope.trackID()}
	}

	address := *r.base
	var path string
	path, address.RawQuery, _ = strings.Cut(r.target, "?")
	address.RawPath = r.base.EscapedPath() + path
	address.Path, _ = url.PathUnescape(address.RawPath) // cannot fail on what escape wrote

	outgoing := http.Request{Method: r.method, URL: &address, Header: header}
	if r.body != nil {
		body := r.body(secret)
		outgoing.GetBody = func() (io.ReadCloser, error) { return io.NopCloser(bytes.NewReader(body)), nil }
		outgoing.Body, outgoing.ContentLength = io.NopCloser(bytes.NewReader(body)), int64(len(body))
	}
	return outgoing.WithContext(ctx)
}

func (r *reply) call() Call {
	return Call{
		Status: r.status, Bytes: r.wireBytes, Start: r.start, Duration: r.duration,
		RequestID: r.requestID, QuotaLeft: r.limits.Remaining, Failed: r.failure != nil,
	}
}
