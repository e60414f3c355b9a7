package zuora

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"net/http"
	"strconv"
	"strings"

	"github.com/go-faster/jx"
)

// soapReply holds every reply that the client reads. Names are matched without their namespaces.
type soapReply struct {
	XMLName xml.Name `xml:"Envelope"`
	Body    struct {
		Fault *struct {
			Code    string `xml:"faultcode"`
			Message string `xml:"faultstring"`
			Detail  struct {
				Any struct {
					Code string `xml:"FaultCode"`
				} `xml:",any"`
			} `xml:"detail"`
		}
		Session string     `xml:"loginResponse>result>Session"`
		Query   *soapBatch `xml:"queryResponse>result"`
		More    *soapBatch `xml:"queryMoreResponse>result"`
	}
}

type soapBatch struct {
	Done    bool   `xml:"done"`
	Locator string `xml:"queryLocator"`
	Size    *int   `xml:"size"`
	Records []struct {
		Nil    bool `xml:"nil,attr"`
		Fields []struct {
			XMLName xml.Name
			Nil     bool   `xml:"nil,attr"`
			Text    string `xml:",chardata"`
		} `xml:",any"`
	} `xml:"records"`
}

func (c *Client) soapRequest(envelope func(session string) (header, body string)) *request {
	return &request{
		method: http.MethodPost,
		base:   c.soapURL,
		header: http.Header{"Content-Type": {"text/xml; charset=utf-8"}, "Soapaction": {`""`}, "Accept": {"text/xml"}},
		body: func(session string) []byte {
			header, body := envelope(session)
			return []byte(xml.Header +
				`<soapenv:Envelope xmlns:soapenv="http://schemas.xmlsoap.org/soap/envelope/" xmlns:api="http://api.zuora.com/">` +
				"<soapenv:Header>" + header + "</soapenv:Header><soapenv:Body>" + body + "</soapenv:Body></soapenv:Envelope>")
		},
	}
}

func (c *Client) soapQueryRequest(op operation, argument string, batchSize int) *request {
	r := c.soapRequest(func(session string) (header, body string) {
		return element("SessionHeader", textElement("session", session)) +
				element("QueryOptions", textElement("batchSize", strconv.Itoa(batchSize))),
			element(op.name, textElement(op.argument, argument))
	})
	r.session = c.login
	return r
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

func readSOAP(body []byte) (*soapReply, error) {
	var reply soapReply
	decoder := xml.NewDecoder(bytes.NewReader(body))
	if decoder.Decode(&reply) != nil {
		return nil, errors.New("is cut short or is not SOAP")
	}
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			return &reply, nil
		}
		text, isText := token.(xml.CharData)
		if _, isComment := token.(xml.Comment); !isComment && (!isText || len(bytes.TrimSpace(text)) > 0) {
			return nil, errTrailing
		}
	}
}

func readSOAPBatch(body []byte) (envelope, error) {
	reply, err := readSOAP(body)
	if err != nil {
		return envelope{}, err
	}
	batch := reply.Body.Query
	if batch == nil {
		batch = reply.Body.More
	}
	if reply.Body.Fault != nil || batch == nil || batch.Records == nil && (batch.Size == nil || *batch.Size != 0) {
		return envelope{}, errNoRows
	}
	read := envelope{Page: Page{Next: strings.TrimSpace(batch.Locator)}, done: batch.Done}
	if batch.Size != nil {
		read.size = *batch.Size
	}
	for _, record := range batch.Records {
		// An empty result holds one nil record.
		if record.Nil {
			continue
		}
		if len(record.Fields) == 0 {
			return envelope{}, errNotRow
		}
		var row jx.Encoder
		row.ObjStart()
		for _, field := range record.Fields {
			if !field.Nil {
				row.FieldStart(field.XMLName.Local)
				row.Str(field.Text)
			}
		}
		row.ObjEnd()
		read.Rows = append(read.Rows, row.Bytes())
	}
	return read, nil
}
