package sandbox

import (
	"bufio"
	"io"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
)

// Fault answers a call in the tenant's place, and reports whether it did. It may also just block, then report false.
type Fault func(w http.ResponseWriter, r *http.Request) bool

// SetFault runs the fault before every call, sign-ins too, after the call is counted. Nil removes it.
func (t *Tenant) SetFault(fault Fault) {
	if fault == nil {
		t.fault.Store(nil)
		return
	}
	t.fault.Store(&fault)
}

type signInKey struct{}

// IsSignIn tells a fault whether its request is for a token or a SOAP login, and so no data call.
func IsSignIn(r *http.Request) bool { return r.Context().Value(signInKey{}) == true }

// Reply returns a fault that answers data calls with the status and body. header alternates names and values.
func Reply(status int, body string, header ...string) Fault {
	return func(w http.ResponseWriter, r *http.Request) bool {
		if IsSignIn(r) {
			return false
		}
		for i := 0; i < len(header); i += 2 {
			w.Header().Set(header[i], header[i+1])
		}
		w.WriteHeader(status)
		_, _ = io.WriteString(w, body) // a caller that has hung up needs no more
		return true
	}
}

// Drop returns a fault that resets the connection of data calls.
func Drop() Fault {
	return func(w http.ResponseWriter, r *http.Request) bool {
		if IsSignIn(r) {
			return false
		}
		conn, _, err := http.NewResponseController(w).Hijack()
		if err != nil {
			panic(http.ErrAbortHandler) // resets an HTTP/2 stream, which cannot be hijacked
		}
		if tcp, ok := conn.(*net.TCPConn); ok {
			_ = tcp.SetLinger(0) // failing that, a plain close still loses the reply
		}
		conn.Close()
		return true
	}
}

// Times limits a fault to the first n calls that it answers.
func Times(n int, fault Fault) Fault {
	var left atomic.Int64
	left.Store(int64(n))
	// A turn is held while the fault runs, so calls side by side never get more than n answers.
	return func(w http.ResponseWriter, r *http.Request) bool {
		for {
			turns := left.Load()
			if turns <= 0 {
				return false
			}
			if left.CompareAndSwap(turns, turns-1) {
				break
			}
		}
		answered := fault(w, r)
		if !answered {
			left.Add(1)
		}
		return answered
	}
}

// OnPath limits a fault to paths that contain the text.
func OnPath(text string, fault Fault) Fault {
	return func(w http.ResponseWriter, r *http.Request) bool {
		return strings.Contains(r.URL.Path, text) && fault(w, r)
	}
}

// faultWriter counts what a fault writes.
type faultWriter struct {
	http.ResponseWriter
	visit *visit
}

func (w *faultWriter) WriteHeader(status int) {
	w.visit.answer(status, 0, 0)
	w.ResponseWriter.WriteHeader(status)
}

func (w *faultWriter) Write(body []byte) (int, error) {
	w.visit.answer(http.StatusOK, len(body), len(body))
	return w.ResponseWriter.Write(body)
}

func (w *faultWriter) Flush() {
	w.visit.answer(http.StatusOK, 0, 0)
	_ = http.NewResponseController(w.ResponseWriter).Flush() // http.Flusher cannot report a failure
}

func (w *faultWriter) Hijack() (net.Conn, *bufio.ReadWriter, error) {
	w.visit.leave()
	return http.NewResponseController(w.ResponseWriter).Hijack()
}
