// Package auth works out who sent a request, from an API key or a JWT, and limits how often they may ask.
package auth

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"strconv"
	"strings"
	"sync"

	"github.com/rs/zerolog"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/settings"
)

// Authenticator is safe for concurrent use.
type Authenticator struct {
	open, sandbox bool
	keyDigests    [][sha256.Size]byte
	tokens        *verifier // nil with no JWKS
	warnIgnored   func()
}

// New returns an authenticator. It does not wait for the JWKS, which may be down.
func New(s *settings.Settings, log zerolog.Logger) *Authenticator {
	a := &Authenticator{open: s.Open(), sandbox: s.Sandbox()}
	for _, key := range s.APIKeys {
		a.keyDigests = append(a.keyDigests, sha256.Sum256([]byte(key)))
	}
	if s.JWKSURL != "" {
		a.tokens = newVerifier(s, log)
	}
	a.warnIgnored = sync.OnceFunc(func() {
		log.Warn().Msg("A request has an Authorization header, but no sign-in is configured: the header is ignored and every caller is staff")
	})
	return a
}

// Close stops following the JWKS.
func (a *Authenticator) Close() {
	if a.tokens != nil {
		a.tokens.keys.close()
	}
}

// Caller returns who an Authorization header stands for.
func (a *Authenticator) Caller(ctx context.Context, authorization string) (access.Caller, *problem.Error) {
	scheme, token, _ := strings.Cut(authorization, " ")
	token = strings.TrimSpace(token)

	// Whoever sends a sandbox token expects a customer's view, so it is refused, never ignored.
	if isSandboxToken(token) {
		if !a.open || !a.sandbox {
			return unauthenticated("A sandbox token works only on the built-in sandbox tenant with no sign-in configured.")
		}
		return sandboxCaller(token)
	}
	if a.open {
		if authorization != "" {
			a.warnIgnored()
		}
		return access.Caller{Staff: true, Subject: "anonymous"}, nil
	}

	if !strings.EqualFold(scheme, "Bearer") || token == "" {
		return unauthenticated("Send an API key or a token in the header Authorization: Bearer <token>.")
	}
	if index := a.keyIndex(token); index >= 0 {
		return access.Caller{Staff: true, Subject: "key:" + strconv.Itoa(index)}, nil
	}
	if a.tokens == nil || strings.Count(token, ".") != 2 {
		return unauthenticated("The API key or token is not valid. Check the Authorization header.")
	}
	return a.tokens.caller(ctx, token)
}

// keyIndex compares digests, and all of them, so that its time tells nothing of any key or its length.
func (a *Authenticator) keyIndex(token string) int {
	digest := sha256.Sum256([]byte(token))
	index := -1
	for i := range a.keyDigests {
		index = subtle.ConstantTimeSelect(subtle.ConstantTimeCompare(digest[:], a.keyDigests[i][:]), i, index)
	}
	return index
}

func unauthenticated(message string) (access.Caller, *problem.Error) {
	return access.Caller{}, &problem.Error{Code: problem.Unauthenticated, Message: message}
}
