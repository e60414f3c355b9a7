package pipeline

import (
	"bytes"
	"cmp"
	"encoding/json"
	"encoding/xml"
	"strings"
)

// maxErrorBodyBytes is far above any error body, and spares a second reading of a large reply.
const maxErrorBodyBytes = 1 << 20

// errorBody is what Zuora says of a failure, whichever of Zuora's many shapes it came in.
type errorBody struct {
	code, message, requestID string
	// own marks the shapes that only Zuora's applications send, as opposed to a proxy in front of them.
	own bool
	// fault marks SOAP and /v1/action, where the code says more than the status.
	fault bool
	// structured is false for HTML, plain text or nothing.
	structured bool
}

// scalar takes a string or a number, and passes over anything else.
type scalar string

func (s *scalar) UnmarshalJSON(raw []byte) error {
	if raw[0] == '"' {
		return json.Unmarshal(raw, (*string)(s))
	}
	if json.Unmarshal(raw, new(json.Number)) == nil && raw[0] != 'n' {
		*s = scalar(raw)
	}
	return nil
}

type reason struct{ Code, Message scalar }

func readErrorBody(body []byte) errorBody {
	if len(body) > maxErrorBodyBytes {
		return errorBody{}
	}
	if isMarkup(body) {
		return readFault(body)
	}
	var shapes struct {
		reason
		Success                              *bool
		Reasons, Errors                      []reason
		Error                                json.RawMessage
		FaultCode, FaultString, FaultMessage scalar
		ErrorMessage, RequestID              scalar
		Description                          scalar `json:"error_description"`
	}
	if !json.Valid(body) {
		return errorBody{}
	}
	// A member of an unexpected type is left empty, and the others are still read.
	_ = json.Unmarshal(body, &shapes)
	var nested reason
	if json.Unmarshal(shapes.Error, &nested) != nil {
		_ = json.Unmarshal(shapes.Error, &shapes.Code) // OAuth's own shape has a bare code here
	}

	found := errorBody{requestID: string(shapes.RequestID), structured: true}
	reasons := []reason{{shapes.Code, cmp.Or(shapes.Message, shapes.ErrorMessage, shapes.Description)}}
	switch {
	case shapes.FaultCode != "":
		found.own, found.fault = true, true
		reasons = []reason{{shapes.FaultCode, cmp.Or(shapes.FaultString, shapes.FaultMessage)}}
	case len(shapes.Reasons) > 0:
		found.own, reasons = true, shapes.Reasons
	case nested != reason{}:
		found.own, reasons = true, []reason{nested}
	case len(shapes.Errors) > 0:
		reasons = shapes.Errors
	}
	found.own = found.own || shapes.Success != nil && !*shapes.Success
	messages := make([]string, len(reasons))
	for i, r := range reasons {
		messages[i] = string(r.Message)
	}
	found.code, found.message = withoutPrefix(string(reasons[0].Code)), strings.Join(messages, "; ")
	return found
}

// readFault matches names without their namespaces.
func readFault(body []byte) errorBody {
	var envelope struct {
		XMLName xml.Name `xml:"Envelope"`
		Fault   *struct {
			Code    string `xml:"faultcode"`
			Message string `xml:"faultstring"`
			Detail  struct {
				Any struct {
					Code string `xml:"FaultCode"`
				} `xml:",any"`
			} `xml:"detail"`
		} `xml:"Body>Fault"`
	}
	if err := xml.Unmarshal(body, &envelope); err != nil || envelope.Fault == nil {
		return errorBody{structured: err == nil}
	}
	fault := envelope.Fault
	return errorBody{
		code:    withoutPrefix(strings.TrimSpace(cmp.Or(fault.Detail.Any.Code, fault.Code))),
		message: fault.Message, own: true, fault: true, structured: true,
	}
}

// withoutPrefix drops the namespace from a code such as fns:INVALID_VALUE.
func withoutPrefix(code string) string { return code[strings.LastIndexByte(code, ':')+1:] }

// category returns the last two digits of an eight-digit code, which say what went wrong.
func (b errorBody) category() string {
	if len(b.code) != 8 || strings.Trim(b.code, "0123456789") != "" {
		return ""
	}
	return b.code[6:]
}

// isLock covers the category, and the code in SOAP's spelling and Object Query's.
func (b errorBody) isLock() bool {
	return b.category() == categoryLocked || strings.EqualFold(strings.ReplaceAll(b.code, "_", ""), "LockCompetition")
}

func isMarkup(body []byte) bool { return bytes.HasPrefix(bytes.TrimSpace(body), []byte("<")) }

// isPage tells a web page from SOAP, even SOAP that is cut short.
func isPage(body []byte) bool {
	return isMarkup(body) && !bytes.Contains(body[:min(len(body), 256)], []byte("Envelope"))
}
