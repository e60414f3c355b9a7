package httpserver

import (
	"net"
	"syscall"
)

// notSentLowWater is TCP_NOTSENT_LOWAT.
const notSentLowWater = 25

// limitUnsent has a write wait for the client and not for the kernel's buffer, which grows to megabytes.
// A client that reads slowly would otherwise look like one that has stopped.
func limitUnsent(conn *net.TCPConn) {
	if raw, err := conn.SyscallConn(); err == nil {
		_ = raw.Control(func(fd uintptr) { _ = syscall.SetsockoptInt(int(fd), syscall.IPPROTO_TCP, notSentLowWater, 128<<10) })
	}
}
