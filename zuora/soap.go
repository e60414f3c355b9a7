package zuora

import (
	"encoding/xml"
	"net/http"
	"net/url"
	"strconv"
	"strings"

	"zuora-graphql/zuora/internal/pipeline"
)

func soapRequest(endpoint *url.URL, envelope func(session string) (header, body string)) *pipeline.Request {
	return &pipeline.Request{
		Method: http.MethodPost,
		Base:   endpoint,
		Header: http.Header{"Content-Type": {"text/xml; charset=utf-8"}, "Soapaction": {`""`}, "Accept": {"text/xml"}},
		Body: func(session string) []byte {
			header, body := envelope(session)
			return []byte(xml.Header +
				`<soapenv:Envelope xmlns:soapenv="http://schemas.xmlsoap.org/soap/envelope/" xmlns:api="http://api.zuora.com/">` +
				"<soapenv:Header>" + header + "</soapenv:Header><soapenv:Body>" + body + "</soapenv:Body></soapenv:Envelope>")
		},
		TokenInBody: true,
	}
}

func soapQueryRequest(endpoint *url.URL, op operation, argument string, batchSize int) *pipeline.Request {
	return soapRequest(endpoint, func(session string) (header, body string) {
		return element("SessionHeader", textElement("session", session)) +
				element("QueryOptions", textElement("batchSize", strconv.Itoa(batchSize))),
			element(op.name, textElement(op.argument, argument))
	})
}

// soapSession keeps a session for each WSDL version, since Zuora does not say that one version takes another's.
func (c *Client) soapSession(endpoint *url.URL) *pipeline.Session {
	c.mu.Lock()
	defer c.mu.Unlock()
	session := c.soapSessions[endpoint.Path]
	if session == nil {
		session = c.pipeline.NewSession(func(into *pipeline.Token) *pipeline.Request { return c.loginRequest(endpoint, into) })
		c.soapSessions[endpoint.Path] = session
	}
	return session
}

func element(name, content string) string {
	return "<api:" + name + ">" + content + "</api:" + name + ">"
}

func textElement(name, text string) string { return element(name, escapeXML(text)) }

func escapeXML(text string) string {
	var escaped strings.Builder
	_ = xml.EscapeText(&escaped, []byte(text)) // a Builder does not fail
	return escaped.String()
}
