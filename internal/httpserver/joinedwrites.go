package httpserver

import (
	"net"
	"net/http"
	"sync"
	"sync/atomic"

	"zuora-graphql/internal/budget"
)

// serverBuffer is the size of net/http's write buffer, which cannot be set.
const serverBuffer = 4096

// joiningListener gives connections that send a reply in one system call. net/http
// sends its full buffer by itself and then the rest, and each call wakes the client.
type joiningListener struct {
	net.Listener
	// headers is the memory for long request headers.
	headers *budget.Budget
}

func (l joiningListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	if tcp, ok := conn.(*net.TCPConn); ok {
		limitUnsent(tcp)
		return &joiningConn{Conn: tcp, tcp: tcp, header: header{budget: l.headers}}, nil
	}
	return conn, err
}

// joiningConn holds a full buffer back until the next write, or until the reply has ended.
type joiningConn struct {
	net.Conn
	tcp    *net.TCPConn
	header header
	// used is set once a request has come.
	used atomic.Bool

	mu   sync.Mutex
	held *[serverBuffer]byte
}

var heldBuffers = sync.Pool{New: func() any { return new([serverBuffer]byte) }}

func (c *joiningConn) Write(p []byte) (int, error) {
	c.mu.Lock()
	held := c.held
	if c.held = nil; held == nil && len(p) == serverBuffer {
		c.held = heldBuffers.Get().(*[serverBuffer]byte)
		copy(c.held[:], p)
		c.mu.Unlock()
		return len(p), nil
	}
	c.mu.Unlock()
	if held == nil {
		return c.tcp.Write(p)
	}
	defer heldBuffers.Put(held)
	n, err := (&net.Buffers{held[:], p}).WriteTo(c.tcp)
	return max(0, int(n)-serverBuffer), err
}

func (c *joiningConn) flush() {
	c.mu.Lock()
	waiting := c.held != nil
	c.mu.Unlock()
	if waiting {
		_, _ = c.Write(nil) // the next read finds a connection that has failed
	}
}

func (c *joiningConn) CloseWrite() error {
	c.flush()
	return c.tcp.CloseWrite()
}

func (c *joiningConn) Close() error {
	c.flush()
	return c.tcp.Close()
}

// cut closes the connection without waiting for the client to take anything.
func (c *joiningConn) cut() { _ = c.tcp.Close() }

func flushAfterEachReply(server *http.Server) {
	others := server.ConnState
	server.ConnState = func(conn net.Conn, state http.ConnState) {
		if joining, ok := conn.(*joiningConn); ok && state == http.StateIdle {
			joining.flush()
		}
		others(conn, state)
	}
}
