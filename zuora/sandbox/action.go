package sandbox

import (
	"encoding/json"
	"net/http"
	"strconv"
	"strings"
)

// defaultWSDL applies where X-Zuora-WSDL-Version is not sent.
const defaultWSDL = 79

// actionRoute serves /v1/action/query and queryMore, the REST twins of the SOAP calls.
func (t *Tenant) actionRoute(x *exchange) route {
	var body struct {
		QueryString, QueryLocator string
		Conf                      struct{ BatchSize json.Number }
	}
	err := json.Unmarshal(x.body, &body)
	request := zoqlRequest{
		more: strings.HasSuffix(x.path, "More"), query: body.QueryString, locator: body.QueryLocator,
		batchSize: body.Conf.BatchSize.String(), wsdl: defaultWSDL,
	}
	if version := x.r.Header.Get("X-Zuora-Wsdl-Version"); version != "" {
		request.wsdl, _ = strconv.Atoi(strings.TrimSuffix(version, ".0")) // an unreadable version knows no type
	}
	return route{method: http.MethodPost, zoql: request.query, serve: func(x *exchange) {
		if err != nil || !x.bodyIs("application/json") {
			x.refuse(http.StatusBadRequest, object{"message": "The body must be a JSON object, sent as application/json."})
			return
		}
		switch b, failure := t.runZOQL(request); {
		case failure == nil:
			x.writeActionBatch(b)
		case request.more:
			x.refuse(http.StatusBadRequest, object{"FaultCode": failure.code, "FaultMessage": failure.message})
		default:
			x.refuse(http.StatusBadRequest, object{"faultcode": "fns:" + failure.code, "faultstring": failure.message})
		}
	}}
}

func (x *exchange) writeActionBatch(b batch) {
	w := &x.out
	w.RawStr(`{"records":[`)
	for i, place := range b.page {
		if i > 0 {
			w.Comma()
		}
		w.ObjStart()
		for name, value := range b.fields(place) {
			writeKey(w, name)
			writeValue(w, value)
		}
		w.ObjEnd()
	}
	w.RawStr(`],"size":`)
	w.Int(len(b.places))
	writeKey(w, "done")
	w.Bool(b.locator == "")
	if b.locator != "" {
		writeKey(w, "queryLocator")
		w.Str(b.locator)
	}
	w.ObjEnd()
}
