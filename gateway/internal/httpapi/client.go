package httpapi

import (
	"context"
	"errors"
	"net/http"
	"os"
	"time"

	"zuora-graphql/internal/problem"
)

// statusClientClosed stands in logs and metrics for a client that hung up.
const statusClientClosed = 499

// pieceBytes is how much a client must read to count as still reading.
const pieceBytes = 64 << 10

var errShuttingDown = problem.New(problem.UpstreamUnavailable, "The gateway is shutting down, and had no time left for this request. Send it again.")

// cutByShutdown tells the server's cancellation of a request from the client's.
func cutByShutdown(r *http.Request) bool {
	return errors.Is(context.Cause(r.Context()), http.ErrServerClosed)
}

// pacedWriter drops a client that stops reading, or that is still reading at the end.
// Its deadlines take the place of the server's write timeout.
type pacedWriter struct {
	w     http.ResponseWriter
	stall time.Duration
	end   time.Time
}

// pace returns the writer for the reply to a request that came at start.
func (s *Server) pace(w http.ResponseWriter, start time.Time) pacedWriter {
	return pacedWriter{w, s.options.Settings.ReadTimeout, start.Add(s.options.Settings.ReplyTimeout())}
}

func (p pacedWriter) Write(data []byte) (written int, err error) {
	for more := true; more; more = written < len(data) && err == nil {
		deadline := time.Now().Add(min(p.stall, time.Until(p.end)))
		_ = http.NewResponseController(p.w).SetWriteDeadline(deadline) // where there is none to set, the server's own holds
		var n int
		n, err = p.w.Write(data[written:min(written+pieceBytes, len(data))])
		written += n
	}
	return written, err
}

// statusOfUnsent says for the log who ended a reply that was not sent whole.
func statusOfUnsent(r *http.Request, writeErr error) int {
	switch {
	case cutByShutdown(r):
		return http.StatusServiceUnavailable
	case errors.Is(writeErr, os.ErrDeadlineExceeded):
		return http.StatusRequestTimeout
	}
	return statusClientClosed
}
