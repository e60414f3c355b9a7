package gatewaytest

import (
	"crypto/ed25519"
	"crypto/rand"
	"encoding/base64"
	"encoding/json"
	"hash/crc32"
	"maps"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"

	"zuora-graphql/internal/sampletenant"
)

// What the provider's tokens say unless told otherwise.
const (
	Issuer   = "https://login.example.com/"
	Audience = "https://billing.example.com"
)

// Provider is an identity provider that publishes its JWKS on loopback.
type Provider struct {
	// URL is that of the JWKS.
	URL string
	// Down makes the JWKS answer 503.
	Down atomic.Bool
	// Fetches counts the requests for the JWKS.
	Fetches atomic.Int64

	t     testing.TB
	mu    sync.Mutex
	keyID string
	key   ed25519.PrivateKey
}

// NewProvider starts a provider, which stops when the test ends.
func NewProvider(t testing.TB) *Provider {
	p := &Provider{t: t}
	p.Rotate()
	mux := http.NewServeMux()
	mux.HandleFunc("/jwks.json", p.serveJWKS)
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	p.URL = server.URL + "/jwks.json"
	return p
}

func (p *Provider) serveJWKS(w http.ResponseWriter, _ *http.Request) {
	p.mu.Lock()
	defer p.mu.Unlock()
	defer p.Fetches.Add(1)
	if p.Down.Load() {
		w.WriteHeader(http.StatusServiceUnavailable)
		return
	}
	_ = json.NewEncoder(w).Encode(map[string]any{"keys": []map[string]string{{
		"kty": "OKP", "crv": "Ed25519", "use": "sig", "alg": "EdDSA", "kid": p.keyID,
		"x": base64.RawURLEncoding.EncodeToString(p.key.Public().(ed25519.PublicKey)),
	}}})
}

// Rotate replaces the signing key and withdraws the old one.
func (p *Provider) Rotate() {
	p.mu.Lock()
	defer p.mu.Unlock()
	var err error
	_, p.key, err = ed25519.GenerateKey(nil)
	assert.NoError(p.t, err)
	p.keyID = rand.Text()
}

// Token signs the claims on top of a valid issuer, audience and expiry, and a subject of its own. A nil value removes a claim.
func (p *Provider) Token(claims map[string]any) string {
	all := jwt.MapClaims{"iss": Issuer, "aud": Audience, "exp": time.Now().Add(time.Hour).Unix(), "sub": rand.Text()}
	maps.Copy(all, claims)
	maps.DeleteFunc(all, func(_ string, value any) bool { return value == nil })

	p.mu.Lock()
	defer p.mu.Unlock()
	token := jwt.NewWithClaims(jwt.SigningMethodEdDSA, all)
	token.Header["kid"] = p.keyID
	signed, err := token.SignedString(p.key)
	assert.NoError(p.t, err)
	return signed
}

// CustomerToken returns a token for the accounts: the provider's with SignIn, else the sample tenant's.
// Customers are rate limited, so a test that sends over 100 requests with one token sets GATEWAY_CUSTOMER_RATE to 0.
func (e *Env) CustomerToken(accountIDs ...string) string {
	accountIDs = append([]string{}, accountIDs...)
	if e.Provider != nil {
		return e.Provider.Token(map[string]any{"zuora_account_ids": accountIDs})
	}
	token, err := sampletenant.Token(accountIDs)
	assert.NoError(e.t, err)
	return token
}

// AsCustomerOf sends a request as the customer who has the accounts. The test's name picks one of CustomerWays,
// so that the suite as a whole holds each of them to every rule for customers.
func AsCustomerOf(env *Env, accountIDs ...string) RequestOption {
	ways := CustomerWays(env, accountIDs...)
	return ways[int(crc32.ChecksumIEEE([]byte(env.t.Name())))%len(ways)]
}

// CustomerWays returns the ways to read as the customer who has the accounts: their token, staff's header, and with SignIn a portal's key.
func CustomerWays(env *Env, accountIDs ...string) []RequestOption {
	ways := []RequestOption{Bearer(env.CustomerToken(accountIDs...)), ForAccounts(env.StaffKey, accountIDs...)}
	if env.Provider != nil {
		ways = append(ways, ForAccounts(PortalKey, accountIDs...))
	}
	return ways
}

// ForAccounts sends the key with X-Zuora-Accounts.
func ForAccounts(key string, accountIDs ...string) RequestOption {
	return func(r *request) {
		Bearer(key)(r)
		r.header.Set("X-Zuora-Accounts", strings.Join(accountIDs, ","))
	}
}
