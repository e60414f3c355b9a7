package zuora

import (
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"time"

	"zuora-graphql/zuora/internal/pipeline"
)

// tokenRequest mints an OAuth token.
func (c *Client) tokenRequest(into *pipeline.Token) *pipeline.Request {
	form := url.Values{"client_id": {c.config.ClientID}, "client_secret": {c.config.ClientSecret}, "grant_type": {"client_credentials"}}
	return &pipeline.Request{
		Method: http.MethodPost,
		Base:   c.restURL,
		Target: "/oauth/token",
		Header: http.Header{"Content-Type": {"application/x-www-form-urlencoded"}},
		Body:   func(string) []byte { return []byte(form.Encode()) },
		Read: func(body []byte, _ *pipeline.Reservation) (Page, error) {
			var minted struct {
				Token   string      `json:"access_token"`
				Seconds json.Number `json:"expires_in"`
			}
			if json.Unmarshal(body, &minted) != nil || minted.Token == "" || !fitsHeader(minted.Token) {
				return Page{}, errors.New("to the sign-in has no token")
			}
			// A token without a lifetime is used until Zuora refuses it.
			seconds, _ := minted.Seconds.Float64()
			into.Secret, into.Life = minted.Token, time.Duration(min(max(seconds, 0), 1e6)*float64(time.Second))
			return Page{}, nil
		},
	}
}

// loginRequest opens a SOAP session. The reply also names a server, which is not followed.
func (c *Client) loginRequest(endpoint *url.URL, into *pipeline.Token) *pipeline.Request {
	r := soapRequest(endpoint, func(string) (header, body string) {
		credentials := textElement("username", c.config.SOAPUsername) + textElement("password", c.config.SOAPPassword)
		if c.config.EntityID != "" {
			credentials += textElement("entityId", c.config.EntityID)
		}
		return "", element("login", credentials)
	})
	r.Read = func(body []byte, _ *pipeline.Reservation) (_ Page, err error) {
		into.Secret, err = readSOAPSession(body)
		return Page{}, err
	}
	return r
}
