package httpapi

import (
	"cmp"
	"context"
	"errors"
	"io"
	"net/http"
	"regexp"
	"strconv"
	"strings"
	"time"

	"zuora-graphql/gateway/internal/telemetry"
	"zuora-graphql/internal/access"
	"zuora-graphql/internal/pdflink"
	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora"
)

// download is one request for a PDF link. Its path is a credential, so no part of it goes into the record.
type download struct {
	w      http.ResponseWriter
	r      *http.Request
	scope  zuora.Scope
	record telemetry.Request
}

func (s *Server) servePDF(w http.ResponseWriter, r *http.Request) {
	start := time.Now()
	d := &download{w: w, r: r, record: telemetry.Request{ID: requestID(r.Header), Route: telemetry.PDFRoute, Caller: "unknown", Status: http.StatusOK}}
	ctx := s.options.Telemetry.BeginRequest(r, &d.record)
	defer func() {
		d.record.ZuoraCalls, d.record.Duration = d.scope.Sent(), time.Since(start)
		s.options.Telemetry.EndRequest(ctx, &d.record)
	}()
	w.Header()["Cache-Control"] = noStore
	w.Header().Set("Referrer-Policy", "no-referrer")
	w.Header().Set(requestIDHeader, d.record.ID)

	if document, admitted := s.admitDownload(ctx, d); admitted {
		s.streamPDF(ctx, d, document)
	}
}

// admitDownload answers the request itself if the link may not be used. It never calls Zuora.
func (s *Server) admitDownload(ctx context.Context, d *download) (document pdflink.Document, admitted bool) {
	document, err := s.options.Links.Open(strings.TrimPrefix(d.r.URL.Path, s.options.PathPrefix+pdflink.Route))
	switch {
	case !s.hostAllowed(d.r):
		d.refuse(http.StatusForbidden, problem.New(problem.Forbidden, foreignHost))
	case d.r.Method != http.MethodGet && d.r.Method != http.MethodHead:
		d.w.Header().Set("Allow", "GET, HEAD")
		d.refuse(http.StatusMethodNotAllowed, problem.New(problem.BadUserInput, "Use GET or HEAD."))
	case errors.Is(err, pdflink.ErrExpired):
		d.refuse(http.StatusForbidden, problem.New(problem.Forbidden, "This link has expired. Reload the page that it came from to get a new one."))
	case err != nil:
		d.refuse(http.StatusForbidden, problem.New(problem.Forbidden, "This link is not valid. Reload the page that it came from to get a new one."))
	default:
		caller := holderOf(document)
		d.record.Caller = callerLabel(caller)
		refusal := s.options.Limiter.Admit(ctx, caller)
		if refusal == nil {
			return document, true
		}
		d.refuse(http.StatusTooManyRequests, refusal)
	}
	return document, false
}

func holderOf(document pdflink.Document) access.Caller {
	return access.Caller{Staff: !document.Customer, Subject: document.Caller}
}

const (
	// longestDownload is as long as the Zuora client keeps a file open.
	longestDownload = 125 * time.Second
	// downloadBytes stands for a download's buffers, apart from what is read ahead.
	downloadBytes = 256 << 10
)

func (s *Server) streamPDF(ctx context.Context, d *download, document pdflink.Document) {
	limits, customer := s.options.Settings, customerOf(holderOf(document))
	memory := s.options.Memory.Claim(ctx, customer)
	defer memory.Close()
	if !memory.Take(downloadBytes) {
		d.refuse(http.StatusTooManyRequests, memory.Refusal())
		return
	}
	ahead := s.options.Memory.Surplus(customer)
	defer ahead.Close()

	d.scope.TrackID, d.scope.Caller, d.scope.Customer = d.record.ID, document.Caller, document.Customer
	ctx, cancel := context.WithCancel(zuora.WithScope(ctx, &d.scope))
	defer cancel()
	// The timeout is for a Zuora that stands still, since a large file may take a slow client longer.
	stalled := time.AfterFunc(limits.RequestTimeout, cancel)
	defer stalled.Stop()

	file, err := s.openPDF(ctx, d, document, zuora.NewAllowanceIn(ahead, limits.Zuora.MaxReplyBytes))
	client := pacedWriter{d.w, max(limits.ReadTimeout, limits.RequestTimeout), time.Now().Add(longestDownload)}
	switch {
	case err != nil && cutByShutdown(d.r):
		d.refuse(http.StatusServiceUnavailable, errShuttingDown)
		return
	case err != nil && d.r.Context().Err() != nil:
		d.record.Status = statusClientClosed
		return
	case err != nil:
		d.refuse(downloadFailure(err))
		return
	}

	header := d.w.Header()
	header.Set("Content-Type", "application/pdf")
	header.Set("Content-Disposition", `attachment; filename="`+fileName(document)+`"`)
	if file == nil {
		return
	}
	defer file.Body.Close()
	if file.Size >= 0 {
		header.Set("Content-Length", strconv.FormatInt(file.Size, 10))
	}
	memory.Sending(downloadBytes)
	body := &watchedReader{Reader: file.Body, stalled: stalled, timeout: limits.RequestTimeout}
	sent, err := io.Copy(client, body)
	if d.record.Bytes = int(sent); err != nil {
		d.abort(body.err, err)
	}
	_, _ = client.Write(nil) // the last read may have outlasted the deadline, and the reply's end is still to be sent
}

// openPDF returns no file for a HEAD, which needs only to know that there is one. Its size would cost a second call.
func (s *Server) openPDF(ctx context.Context, d *download, document pdflink.Document, ahead *zuora.Allowance) (file *zuora.File, err error) {
	pdfs, kind := s.options.PDFs, zuora.DocumentKind(document.Type)
	if d.r.Method == http.MethodHead {
		err = pdfs.FindPDF(ctx, kind, document.ID)
	} else {
		file, err = pdfs.NewestPDF(zuora.WithAllowance(ctx, ahead), kind, document.ID)
	}
	if errors.Is(err, zuora.ErrPDFNotReady) {
		// Where Zuora does not say, the PDF may still come.
		if status, _ := pdfs.PDFStatus(ctx, kind, document.ID); notComing[status] != "" {
			return nil, &problem.Error{Code: telemetry.PDFNotMade, Message: notComing[status] + " Ask the document's sender for it."}
		}
	}
	return file, err
}

// notComing has the statuses under which no waiting brings a document without files its PDF.
var notComing = map[zuora.PDFStatus]string{
	zuora.PDFNone:     "No PDF has been made of this document, and none is being made.",
	zuora.PDFError:    "Zuora failed to make this document's PDF.",
	zuora.PDFObsolete: "This document's PDF is out of date, and no new one is being made.",
	zuora.PDFArchived: "This document's PDF has been archived.",
}

// abort breaks the connection, since a reply that ended in the usual way would pass for the whole file.
func (d *download) abort(readErr, copyErr error) {
	if readErr == nil || d.r.Context().Err() != nil {
		d.record.Status = statusOfUnsent(d.r, copyErr)
	} else {
		status, failure := downloadFailure(readErr)
		d.record.Status, d.record.Codes = status, []string{string(failure.Code)}
	}
	// The deadline does it even where an embedding program's middleware recovers from the panic.
	_ = http.NewResponseController(d.w).SetWriteDeadline(time.Unix(1, 0))
	panic(http.ErrAbortHandler)
}

// refuse answers in plain text, since a person reads it in a browser's tab.
func (d *download) refuse(status int, refusal *problem.Error) {
	d.record.Status, d.record.Codes = status, []string{string(refusal.Code)}
	if refusal.RetryAfter > 0 {
		d.w.Header().Set("Retry-After", strconv.Itoa(int((refusal.RetryAfter+time.Second-1)/time.Second)))
	}
	writeText(d.w, status, refusal.Message)
}

// downloadFailure leaves Zuora's own words out, since anyone may hold a link.
func downloadFailure(err error) (status int, failure *problem.Error) {
	upstream, _ := errors.AsType[*zuora.Error](err)
	notMade, _ := errors.AsType[*problem.Error](err)
	switch {
	case notMade != nil:
		return http.StatusNotFound, notMade
	case errors.Is(err, zuora.ErrPDFNotReady):
		return http.StatusServiceUnavailable, &problem.Error{Code: telemetry.PDFNotReady, Message: "This document's PDF is not ready yet. Try again shortly.", RetryAfter: 10 * time.Second}
	case errors.Is(err, zuora.ErrThrottled) && upstream != nil:
		return http.StatusTooManyRequests, &problem.Error{Code: problem.Throttled, Message: upstream.Summary + " Try again later.", RetryAfter: max(upstream.RetryAfter, time.Second)}
	case errors.Is(err, zuora.ErrNotFound):
		return http.StatusNotFound, problem.New(problem.UpstreamError, "Zuora no longer has this document or its PDF.")
	case errors.Is(err, zuora.ErrUnavailable):
		return http.StatusServiceUnavailable, problem.New(problem.UpstreamUnavailable, "Zuora is not available. Try again shortly.")
	case errors.Is(err, zuora.ErrTimeout) || upstream == nil:
		return http.StatusGatewayTimeout, problem.New(problem.UpstreamTimeout, "Zuora did not send the PDF in time. Try again.")
	default:
		return http.StatusBadGateway, problem.New(problem.UpstreamError, "The PDF could not be fetched. %s", upstream.Summary)
	}
}

var unsafeInFileName = regexp.MustCompile(`[^A-Za-z0-9._-]+`)

// fileName keeps what is safe in a header and on any file system. Tenants choose their own documents' numbers.
func fileName(document pdflink.Document) string {
	name := strings.Trim(unsafeInFileName.ReplaceAllString(document.Number, "_"), "._-")
	return cmp.Or(name[:min(len(name), 100)], document.Type) + ".pdf"
}

// watchedReader runs the timer during each read, and keeps its error apart from the writer's.
type watchedReader struct {
	io.Reader
	stalled *time.Timer
	timeout time.Duration
	err     error
}

func (w *watchedReader) Read(buffer []byte) (int, error) {
	w.stalled.Reset(w.timeout)
	n, err := w.Reader.Read(buffer)
	if w.stalled.Stop(); err != io.EOF {
		w.err = err
	}
	return n, err
}
