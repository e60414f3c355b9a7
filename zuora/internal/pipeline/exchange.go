package pipeline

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

var errNoAnswer = errors.New("holds no answer")

var (
	acceptJSON = []string{"application/json"}
	acceptGzip = []string{"gzip"}
	userAgent  = []string{"zuora-graphql"}
)

// reply is what came of one exchange: a page, a stream or a failure.
type reply struct {
	start     time.Time
	duration  time.Duration
	status    int
	limits    governor.Limits
	requestID string
	wireBytes int
	body      []byte

	page    Page
	stream  *Stream
	failure *Error
}

// NewTransport returns the transport for a pipeline of this concurrency.
func NewTransport(concurrency int) *http.Transport {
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
func (p *Pipeline) exchange(ctx context.Context, r *Request, secret string, options Options) *reply {
	got := &reply{start: time.Now()}
	response, err := p.config.Transport.RoundTrip(p.httpRequest(ctx, r, secret, options.Scope))
	if err != nil {
		got.duration, got.limits, got.failure = time.Since(got.start), governor.ReadLimits(nil), unreachable(err)
		got.failure.Message = p.redact(err.Error(), maxMessageLength, secret, r.Secret)
		return got
	}
	got.status, got.limits = response.StatusCode, governor.ReadLimits(response.Header)
	got.requestID = response.Header.Get("Zuora-Request-Id")
	if err = p.read(got, response, r, options.Allowance); err == nil {
		return got
	}

	body := readErrorBody(got.body)
	switch {
	case errors.Is(err, errOverAllowance):
		got.failure = newError(ErrReplyTooLarge, permanent, "Zuora's replies need more memory than one request may take.")
		got.failure.private = true
	case errors.Is(err, ErrReplyTooLarge):
		got.failure = newError(ErrReplyTooLarge, permanent, fmt.Sprintf("Zuora's reply is larger than the limit of %d bytes.", p.config.MaxReplyBytes))
	default:
		got.failure = classify(got, body, err)
		got.failure.maybeSignedOut = got.status == http.StatusForbidden && !body.own
	}
	got.requestID = p.redact(cmp.Or(got.requestID, body.requestID), maxCodeLength, secret)
	got.failure.Status, got.failure.RequestID = got.status, got.requestID
	got.failure.Code = p.redact(body.code, maxCodeLength, secret, r.Secret)
	got.failure.Message = p.redact(body.message, maxMessageLength, secret, r.Secret)
	return got
}

// read fills in the reply's page or stream, or else what it can of the body.
func (p *Pipeline) read(got *reply, response *http.Response, r *Request, allowance *Allowance) (err error) {
	if got.status == http.StatusOK && r.Read == nil {
		return got.openStream(response, r.Signature)
	}
	defer response.Body.Close()
	if got.status != http.StatusOK {
		// An error is small, and must not be misread for want of allowance. One that cannot be read goes by its status.
		got.body, got.wireBytes, _ = readBody(response, min(p.config.MaxReplyBytes, maxErrorBodyBytes), nil)
		got.duration = time.Since(got.start)
		return errNoAnswer
	}
	var memory *Reservation
	if allowance != nil {
		memory = &Reservation{allowance: allowance}
		defer memory.release()
	}
	got.body, got.wireBytes, err = readBody(response, p.config.MaxReplyBytes, memory)
	if got.duration = time.Since(got.start); err == nil {
		got.page, err = r.Read(got.body, memory)
	}
	return err
}

func (p *Pipeline) httpRequest(ctx context.Context, r *Request, secret string, scope *Scope) *http.Request {
	header := make(http.Header, 8)
	header["Accept"], header["Accept-Encoding"], header["User-Agent"] = acceptJSON, acceptGzip, userAgent
	maps.Copy(header, r.Header)
	if r.Session != nil {
		maps.Copy(header, p.config.Header)
	}
	if r.Session != nil && !r.TokenInBody {
		header["Authorization"] = []string{"Bearer " + secret}
	}
	if scope.TrackID != "" {
		header["Zuora-Track-Id"] = []string{scope.trackID()}
	}

	address := *r.Base
	var path string
	path, address.RawQuery, _ = strings.Cut(r.Target, "?")
	address.RawPath = r.Base.EscapedPath() + path
	address.Path, _ = url.PathUnescape(address.RawPath) // cannot fail on what escape wrote

	outgoing := http.Request{Method: r.Method, URL: &address, Header: header}
	if r.Body != nil {
		body := r.Body(secret)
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
