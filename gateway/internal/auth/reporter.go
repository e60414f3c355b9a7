package auth

import (
	"net/http"

	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/sampletenant"
)

var errNoChangesKey = problem.New(problem.Unauthenticated, "Send one of GATEWAY_CHANGES_KEYS, as a bearer token or as a Basic password.")

// Reporter returns nil if the sender may report changes: they hold a changes key, or are staff.
// A key may come as a Basic password, under any user name, since that is what Zuora's callouts send.
func (a *Authenticator) Reporter(r *http.Request) *problem.Error {
	key, isBearer := bearerToken(r)
	if !isBearer {
		_, key, _ = r.BasicAuth()
	}
	if a.changesKeys.index(key) >= 0 || a.staffKeys.index(key) >= 0 && r.Header[accountsHeader] == nil {
		return nil
	}
	if a.portalKeys.index(key) >= 0 {
		return problem.New(problem.Forbidden, "A portal's key cannot report changes. Send one of GATEWAY_CHANGES_KEYS.")
	}
	// An open gateway takes anyone for staff.
	if a.open && !sampletenant.IsToken(key) {
		return errNoChangesKey
	}
	caller, refusal := a.Caller(r)
	switch {
	case refusal != nil && refusal.Code != problem.Unauthenticated:
		return refusal
	case refusal != nil:
		return errNoChangesKey
	case !caller.Staff:
		return problem.New(problem.Forbidden, "A customer cannot report changes. Send one of GATEWAY_CHANGES_KEYS from your backend.")
	case new(http.CrossOriginProtection).Check(r) != nil: // the host may have gone by a cookie
		return problem.New(problem.Forbidden, "A page on another origin cannot report changes.")
	}
	return nil
}
