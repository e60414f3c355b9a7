package sandbox

import (
	"encoding/xml"
	"fmt"
	"net/http"
	"strconv"
	"strings"
)

const (
	soapPrefix = "/apps/services/a/"
	xsi        = `xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"`
)

// envelope is a SOAP 1.1 request. An element in the wrong namespace is not seen.
type envelope struct {
	XMLName xml.Name `xml:"http://schemas.xmlsoap.org/soap/envelope/ Envelope"`
	Header  struct {
		SessionHeader struct {
			Session string `xml:"http://api.zuora.com/ session"`
		} `xml:"http://api.zuora.com/ SessionHeader"`
		QueryOptions struct {
			BatchSize string `xml:"http://api.zuora.com/ batchSize"`
		} `xml:"http://api.zuora.com/ QueryOptions"`
	} `xml:"http://schemas.xmlsoap.org/soap/envelope/ Header"`
	Body struct {
		Login *struct {
			Username string `xml:"http://api.zuora.com/ username"`
			Password string `xml:"http://api.zuora.com/ password"`
		} `xml:"http://api.zuora.com/ login"`
		Query *struct {
			Text string `xml:"http://api.zuora.com/ queryString"`
		} `xml:"http://api.zuora.com/ query"`
		QueryMore *struct {
			Locator string `xml:"http://api.zuora.com/ queryLocator"`
		} `xml:"http://api.zuora.com/ queryMore"`
	} `xml:"http://schemas.xmlsoap.org/soap/envelope/ Body"`
}

func (t *Tenant) soapRoute(x *exchange) route {
	version, dotted := strings.CutSuffix(strings.TrimPrefix(x.path, soapPrefix), ".0")
	wsdl, err := strconv.Atoi(version)
	if err != nil || !dotted {
		return route{}
	}
	var e envelope
	readable := xml.Unmarshal(x.body, &e) == nil && x.bodyIs("text/xml")
	request := zoqlRequest{batchSize: e.Header.QueryOptions.BatchSize, wsdl: wsdl}
	r := route{method: http.MethodPost, soap: true}
	switch body := e.Body; {
	case readable && body.Login != nil:
		r.signIn, r.serve = true, func(x *exchange) { t.soapLogin(x, body.Login.Username, body.Login.Password) }
		return r
	case readable && body.Query != nil:
		request.query, r.zoql = body.Query.Text, body.Query.Text
	case readable && body.QueryMore != nil:
		request.more, request.locator = true, body.QueryMore.Locator
	default:
		r.serve = func(x *exchange) {
			x.soapFault(http.StatusInternalServerError,
				&zoqlError{"INVALID_VALUE", "Expected a SOAP 1.1 login, query or queryMore, sent as text/xml."})
		}
		return r
	}
	r.serve = func(x *exchange) { t.soapQuery(x, e.Header.SessionHeader.Session, request) }
	return r
}

func (t *Tenant) soapLogin(x *exchange, username, password string) {
	if username != SOAPUsername || password != SOAPPassword {
		x.soapFault(http.StatusInternalServerError, &zoqlError{"INVALID_LOGIN", "Invalid login. User name and password do not match."})
		return
	}
	x.soapResult("login", func() {
		x.element("ns1:Session", t.signIn(&t.sessions))
		x.element("ns1:ServerUrl", "http://"+x.r.Host+x.path)
	})
}

func (t *Tenant) soapQuery(x *exchange, session string, request zoqlRequest) {
	switch valid := t.sessions.valid(session); {
	case !valid && t.options.LapsedSessionIs403:
		x.status, x.contentType = http.StatusForbidden, "text/html"
		return
	case !valid:
		x.soapFault(http.StatusInternalServerError, &zoqlError{"INVALID_SESSION", "invalid session"})
		return
	}
	b, failure := t.runZOQL(request)
	if failure != nil {
		x.soapFault(http.StatusInternalServerError, failure)
		return
	}
	operation := "query"
	if request.more {
		operation = "queryMore"
	}
	x.soapResult(operation, func() {
		x.element("ns1:done", strconv.FormatBool(b.locator == ""))
		if b.locator == "" {
			x.out.RawStr(`<ns1:queryLocator ` + xsi + ` xsi:nil="1"/>`)
		} else {
			x.element("ns1:queryLocator", b.locator)
		}
		if len(b.page) == 0 {
			x.out.RawStr(`<ns1:records ` + xsi + ` xsi:nil="1"/>`)
		}
		for _, place := range b.page {
			x.out.RawStr(`<ns1:records xmlns:ns2="http://object.api.zuora.com/" ` + xsi + ` xsi:type="ns2:` + zoqlName(b.table.object) + `">`)
			for name, value := range b.fields(place) {
				if text, ok := textOf(value); ok {
					x.element("ns2:"+name, text)
				}
			}
			x.out.RawStr(`</ns1:records>`)
		}
		x.element("ns1:size", strconv.Itoa(len(b.places)))
	})
}

func (x *exchange) soapFault(status int, failure *zoqlError) {
	x.status = status
	x.soapBody(func() {
		x.out.RawStr(`<soapenv:Fault xmlns:fns="http://fault.api.zuora.com/">`)
		x.element("faultcode", "fns:"+failure.code)
		x.element("faultstring", failure.message)
		x.out.RawStr(`<detail><fns:UnexpectedErrorFault>`)
		x.element("fns:FaultCode", failure.code)
		x.element("fns:FaultMessage", failure.message)
		x.out.RawStr(`</fns:UnexpectedErrorFault></detail></soapenv:Fault>`)
	})
}

func (x *exchange) soapResult(operation string, write func()) {
	x.soapBody(func() {
		fmt.Fprintf(&x.out, `<ns1:%sResponse xmlns:ns1="http://api.zuora.com/"><ns1:result>`, operation)
		write()
		fmt.Fprintf(&x.out, `</ns1:result></ns1:%sResponse>`, operation)
	})
}

func (x *exchange) soapBody(write func()) {
	x.contentType = "text/xml;charset=UTF-8"
	x.out.RawStr(xml.Header + `<soapenv:Envelope xmlns:soapenv="http://schemas.xmlsoap.org/soap/envelope/"><soapenv:Body>`)
	write()
	x.out.RawStr(`</soapenv:Body></soapenv:Envelope>`)
}

func (x *exchange) element(name, text string) {
	x.out.RawStr("<" + name + ">")
	_ = xml.EscapeText(&x.out, []byte(text)) // the buffer takes everything
	x.out.RawStr("</" + name + ">")
}
