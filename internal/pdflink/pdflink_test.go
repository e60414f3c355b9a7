package pdflink

import (
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/seal"
)

var (
	links   = New(seal.New([]string{"a key"}), "https://billing.example.com")
	invoice = Document{Type: "Invoice", ID: "8a90a08c8f0d4c6f018f0e2b7c5a1d3e", Number: "INV-1", Caller: "customer:ann", Customer: true}
)

func newToken(t *testing.T) string {
	token, found := strings.CutPrefix(links.URL(invoice), "https://billing.example.com/pdf/")
	require.True(t, found)
	return token
}

func TestALinkIsGoodForTenMinutes(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		token := newToken(t)
		time.Sleep(10 * time.Minute)
		opened, err := links.Open(token)
		require.NoError(t, err)
		assert.Equal(t, invoice, opened)

		time.Sleep(time.Second)
		_, err = links.Open(token)
		assert.ErrorIs(t, err, ErrExpired)
	})
}

func TestAnAlteredLinkIsInvalid(t *testing.T) {
	token := newToken(t)
	altered := []string{token + "\n", token + "A", token + "=", token + "/x"}
	for i := range token {
		altered = append(altered, token[:i], token[:i]+string(token[i]+1)+token[i+1:])
	}
	for _, text := range altered {
		_, err := links.Open(text)
		assert.ErrorIs(t, err, ErrInvalid, text)
	}
}

func BenchmarkURL(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		links.URL(invoice)
	}
}
