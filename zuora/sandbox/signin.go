package sandbox

import (
	"maps"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"
	"time"
)

const (
	passLife     = 3599 * time.Second
	mintsAMinute = 100
)

// passes are OAuth tokens or SOAP sessions, with the times at which they lapse.
type passes struct {
	sync.RWMutex
	until map[string]time.Time
}

func (p *passes) valid(pass string) bool {
	p.RLock()
	defer p.RUnlock()
	return time.Now().Before(p.until[pass])
}

func (p *passes) revoke() {
	p.Lock()
	defer p.Unlock()
	p.until = nil
}

func (t *Tenant) signIn(p *passes) string {
	t.traffic.Lock()
	t.traffic.signIns++
	t.traffic.Unlock()

	p.Lock()
	defer p.Unlock()
	if p.until == nil {
		p.until = map[string]time.Time{}
	}
	now, pass := time.Now(), randomID()
	maps.DeleteFunc(p.until, func(_ string, until time.Time) bool { return now.After(until) })
	p.until[pass] = now.Add(passLife)
	return pass
}

// RevokeTokens ends every OAuth token and SOAP session.
func (t *Tenant) RevokeTokens() {
	t.tokens.revoke()
	t.EndSessions()
}

// EndSessions ends every SOAP session.
func (t *Tenant) EndSessions() { t.sessions.revoke() }

func (t *Tenant) mintToken(x *exchange) {
	t.traffic.Lock()
	used, reset := t.traffic.mints.take(time.Now(), time.Minute)
	t.traffic.Unlock()

	switch form, err := url.ParseQuery(string(x.body)); {
	case used > mintsAMinute:
		x.w.Header().Set("Ratelimit-Reset", strconv.Itoa(reset))
		x.refuse(http.StatusTooManyRequests, object{"message": "API rate limit exceeded"})
	case x.r.Header["Authorization"] != nil:
		x.refuse(http.StatusBadRequest, object{"message": "This call takes no Authorization header."})
	case err != nil, !x.bodyIs("application/x-www-form-urlencoded"), form.Get("client_id") == "", form.Get("client_secret") == "":
		x.refuse(http.StatusBadRequest, object{"message": "client_id and client_secret are required as form fields."})
	case form.Get("grant_type") != "client_credentials":
		x.refuse(http.StatusBadRequest, object{"message": "grant_type must be client_credentials."})
	case form.Get("client_id") != ClientID, form.Get("client_secret") != ClientSecret:
		x.refuse(http.StatusUnauthorized, object{"message": "Bad credentials"})
	default:
		x.writeJSON(object{
			"access_token": t.signIn(&t.tokens), "token_type": "bearer",
			"expires_in": int(passLife.Seconds()), "scope": "platform.read", "jti": x.requestID,
		})
	}
}

// authorize refuses a call that has no live bearer token.
func (t *Tenant) authorize(x *exchange) bool {
	scheme, token, _ := strings.Cut(x.r.Header.Get("Authorization"), " ")
	switch {
	case token == "" || !strings.EqualFold(scheme, "Bearer"):
		x.refuse(http.StatusBadRequest, object{"message": "A bearer token is required."})
	case !t.tokens.valid(token):
		x.refuse(http.StatusUnauthorized, object{"message": "Authentication error"})
	default:
		return true
	}
	return false
}
