// Package loopback says which hosts are this machine, where plain http and open access are allowed.
package loopback

import (
	"net/netip"
	"strings"
)

// IsHost reports whether a host, without port or brackets, names this machine only.
func IsHost(host string) bool {
	address, err := netip.ParseAddr(host)
	return err == nil && address.IsLoopback() || strings.EqualFold(host, "localhost")
}
