// Package auth works out who sent a request, from an API key, a JWT or the embedding program's word, and limits how often they may ask.
package auth

import (
	"net/http"
	"strconv"
	"strings"
	"sync"

	"github.com/rs/zerolog"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/sampletenant"
	"zuora-graphql/internal/settings"
)

// Authenticator is safe for concurrent use.
type Authenticator struct {
	open, sample                       bool
	host                               Host // nil unless embedded with one
	staffKeys, portalKeys, changesKeys keyDigests
	tokens                             *verifier // nil with no JWKS
	warnIgnored                        func()
}

// New returns an authenticator. It does not wait for the JWKS, which may be down. host may be nil.
func New(s *settings.Settings, host Host, log zerolog.Logger) *Authenticator {
	a := &Authenticator{open: s.Open(), sample: s.Sandbox(), host: host}
	a.staffKeys, a.portalKeys, a.changesKeys = digestsOf(s.APIKeys), digestsOf(s.PortalKeys), digestsOf(s.ChangesKeys)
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

// accountsHeader has staff, or a portal's server, read as a customer of some accounts.
const accountsHeader = "X-Zuora-Accounts"

// Caller returns whom the request is answered for.
func (a *Authenticator) Caller(r *http.Request) (access.Caller, *problem.Error) {
	lines, narrows := r.Header[accountsHeader]
	if token, isBearer := bearerToken(r); isBearer && a.portalKeys.index(token) >= 0 {
		if !narrows {
			return forbidden("A portal's key reads only for a customer. Send their account ids in the header " + accountsHeader + ".")
		}
		return customerNamedIn(lines)
	}
	switch sender, refusal := a.sender(r); {
	case refusal != nil || !narrows:
		return sender, refusal
	case !sender.Staff:
		return forbidden("Only staff and a portal's server may send " + accountsHeader + ". Leave it out.")
	}
	return customerNamedIn(lines)
}

// customerNamedIn refuses a header that came twice, since a proxy may have added its own to one that a customer wrote.
func customerNamedIn(lines []string) (access.Caller, *problem.Error) {
	ids := strings.Split(lines[0], ",")
	for i := range ids {
		ids[i] = strings.TrimSpace(ids[i])
	}
	caller, valid := customer("", ids)
	if !valid || len(lines) > 1 {
		return forbidden(accountsHeader + " must come once, and hold one or more Zuora account ids with commas between them.")
	}
	return caller, nil
}

// sender returns who signed in.
func (a *Authenticator) sender(r *http.Request) (access.Caller, *problem.Error) {
	if a.host != nil {
		return a.host.caller(r)
	}
	token, isBearer := bearerToken(r)
	if a.changesKeys.index(token) >= 0 {
		return unauthenticated("That key only reports changes, and reads nothing.")
	}

	// Whoever sends the sample tenant's token expects a customer's view, so it is refused, never ignored.
	if sampletenant.IsToken(token) {
		if !a.open || !a.sample {
			return unauthenticated("A token from the token command works only on the sample tenant with no sign-in configured.")
		}
		return sampleCaller(token)
	}
	if a.open {
		if r.Header.Get("Authorization") != "" {
			a.warnIgnored()
		}
		return access.Caller{Staff: true, Subject: "anonymous"}, nil
	}

	if !isBearer || token == "" {
		return unauthenticated("Send an API key or a token in the header Authorization: Bearer <token>.")
	}
	if index := a.staffKeys.index(token); index >= 0 {
		return access.Caller{Staff: true, Subject: "key:" + strconv.Itoa(index)}, nil
	}
	if a.tokens == nil || strings.Count(token, ".") != 2 {
		return unauthenticated("The API key or token is not valid. Check the Authorization header.")
	}
	return a.tokens.caller(r.Context(), token)
}

func sampleCaller(token string) (access.Caller, *problem.Error) {
	claims, err := sampletenant.Claims(token)
	if err != nil {
		return unauthenticated("The sample tenant's token is damaged. Print a new one with: zuora-graphql token")
	}
	return claimRules{accountsClaim: sampletenant.AccountsClaim}.caller(claims)
}

// bearerToken returns what follows the Authorization header's scheme, and whether that is Bearer.
func bearerToken(r *http.Request) (token string, isBearer bool) {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	return strings.TrimSpace(token), strings.EqualFold(scheme, "Bearer")
}

func forbidden(message string) (access.Caller, *problem.Error) {
	return access.Caller{}, &problem.Error{Code: problem.Forbidden, Message: message}
}

func unauthenticated(message string) (access.Caller, *problem.Error) {
	return access.Caller{}, &problem.Error{Code: problem.Unauthenticated, Message: message}
}
