package main

import (
	"crypto/ed25519"
	"encoding/base64"
	"encoding/json"
	"net/http"
	"net/http/httptest"
	"time"

	"github.com/golang-jwt/jwt/v5"
)

const issuer, audience = "https://login.example.com/", "https://billing.example.com"

// provider is an identity provider on loopback, so that the gateway has staff and customers.
type provider struct {
	*httptest.Server
	key ed25519.PrivateKey
}

func startProvider() provider {
	public, key, _ := ed25519.GenerateKey(nil)
	return provider{httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		_ = json.NewEncoder(w).Encode(object{"keys": []object{{
			"kty": "OKP", "crv": "Ed25519", "alg": "EdDSA", "kid": "bench", "x": base64.RawURLEncoding.EncodeToString(public),
		}}})
	})), key}
}

// startGateway starts a gateway that trusts the provider, and returns it as staff see it. The launcher, if any, runs the binary.
func (r *run) startGateway(p provider, tenantURL string, launcher ...string) (server, error) {
	env := append(credentials(tenantURL), "GATEWAY_JWKS_URL="+p.URL, "GATEWAY_JWT_ISSUER="+issuer, "GATEWAY_JWT_AUDIENCE="+audience)
	launcher = append(launcher, r.binary)
	started, err := startProcess(r.logFile(ours), env, launcher[0], launcher[1:]...)
	return server{ours, started, p.token("staff", "scope", "zuora:read")}, err
}

// asCustomer returns the server as the account's holder sees it.
func (p provider) asCustomer(s server, accountID string) server {
	s.token = p.token(accountID, "zuora_account_ids", []string{accountID})
	return s
}

func (p provider) token(subject, claim string, value any) string {
	token := jwt.NewWithClaims(jwt.SigningMethodEdDSA,
		jwt.MapClaims{"iss": issuer, "aud": audience, "sub": subject, "exp": time.Now().Add(24 * time.Hour).Unix(), claim: value})
	token.Header["kid"] = "bench"
	signed, _ := token.SignedString(p.key)
	return signed
}
