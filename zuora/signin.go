package zuora

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strings"
	"time"
)

// tokenRequest mints an OAuth token.
func (c *Client) tokenRequest(into *grant) *request {
	form := url.Values{"client_id": {c.config.ClientID}, "client_secret": {c.config.ClientSecret}, "grant_type": {"client_credentials"}}
	return &request{
		method: http.MethodPost,
		base:   c.restURL,
		target: "/oauth/token",
		header: http.Header{"Content-Type": {"application/x-www-form-urlencoded"}},
		body:   func(string) []byte { return []byte(form.Encode()) },
		read: func(body []byte) (Page, error) {
			var minted struct {
				Token   string      `json:"access_token"`
				Seconds json.Number `json:"expires_in"`
			}
			if json.Unmarshal(body, &minted) != nil || minted.Token == "" || !fitsHeader(minted.Token) {
				return Page{}, errors.New("to the sign-in has no token")
			}
			// A token without a lifetime is used until Zuora refuses it.
			seconds, _ := minted.Seconds.Float64()
			into.secret, into.life = minted.Token, time.Duration(min(max(seconds, 0), 1e6)*float64(time.Second))
			return Page{}, nil
		},
	}
}

// loginRequest opens a SOAP session. The reply also names a server, which is not followed.
func (c *Client) loginRequest(into *grant) *request {
	r := c.soapRequest(func(string) (header, body string) {
		credentials := textElement("username", c.config.SOAPUsername) + textElement("password", c.config.SOAPPassword)
		if c.config.EntityID != "" {
			credentials += textElement("entityId", c.config.EntityID)
		}
		return "", element("login", credentials)
	})
	r.read = func(body []byte) (Page, error) {
		reply, err := readSOAP(body)
		if err != nil {
			return Page{}, err
		}
		if into.secret = strings.TrimSpace(reply.Body.Session); into.secret == "" {
			return Page{}, errors.New("to the sign-in has no session")
		}
		return Page{}, nil
	}
	return r
}
