package gateway

import (
	"testing"

	"github.com/stretchr/testify/assert"
)

func TestLinksHaveThePrefixOnce(t *testing.T) {
	for publicURL, want := range map[string]string{
		"":                            "/billing",
		"https://example.com":         "https://example.com/billing",
		"https://example.com/billing": "https://example.com/billing",
		"https://example.com/proxied": "https://example.com/proxied",
	} {
		assert.Equal(t, want, linkRoot(publicURL, "/billing"))
	}
}
