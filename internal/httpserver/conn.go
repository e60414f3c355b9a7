package httpserver

import (
	"net"
	"sync/atomic"

	"zuora-graphql/internal/budget"
)

// listener gives connections that bound what a client can make the gateway hold.
type listener struct {
	net.Listener
	// headers is the memory for long request headers.
	headers *budget.Budget
}

func (l listener) Accept() (net.Conn, error) {
	accepted, err := l.Listener.Accept()
	if tcp, ok := accepted.(*net.TCPConn); ok {
		limitUnsent(tcp)
		return &clientConn{TCPConn: tcp, header: header{budget: l.headers}}, nil
	}
	return accepted, err
}

type clientConn struct {
	*net.TCPConn
	header header
	// used is set once a request has come.
	used atomic.Bool
}
