package zuora

import (
	"bytes"
	"encoding/xml"
	"errors"
	"io"
	"strconv"
	"strings"

	"github.com/go-faster/jx"

	"zuora-graphql/zuora/internal/pipeline"
)

const (
	// rowOverhead is a row's slice header, in a list that may just have doubled.
	rowOverhead = 3 * 24
	// textCopies is the most room that one text takes while it is decoded and escaped again, in buffers that double.
	textCopies = 6
)

var errNotSOAP = errors.New("is cut short or is not SOAP")

// soapReader walks a reply token by token, so that it holds no more than one record
// besides the finished rows. Names are matched without their namespaces.
type soapReader struct {
	decoder *xml.Decoder
	text    []byte
}

// readSOAPResult visits the elements in Envelope/Body/{operation}Response/result. visit must consume each.
func readSOAPResult(body []byte, visit func(r *soapReader, element xml.StartElement) error) error {
	r := &soapReader{decoder: xml.NewDecoder(bytes.NewReader(body))}
	var results int
	var descend func(depth int) error
	descend = func(depth int) error {
		return r.children(func(element xml.StartElement) error {
			switch name := element.Name.Local; {
			case depth == 1 && name == "Fault":
				return errNoRows
			case depth == 0 && name == "Body", depth == 1 && strings.HasSuffix(name, "Response"):
				return descend(depth + 1)
			case depth == 2 && name == "result":
				results++
				return r.children(func(element xml.StartElement) error { return visit(r, element) })
			}
			return r.skip()
		})
	}
	for opened := false; ; {
		token, err := r.decoder.Token()
		element, isElement := token.(xml.StartElement)
		text, _ := token.(xml.CharData)
		switch {
		case errors.Is(err, io.EOF) && results == 1:
			return nil
		case errors.Is(err, io.EOF) && opened:
			return errNoRows
		case opened && (err != nil || isElement || len(bytes.TrimSpace(text)) > 0):
			return errTrailing
		case err != nil, isElement && element.Name.Local != "Envelope":
			return errNotSOAP
		case isElement:
			if opened, err = true, descend(0); err != nil {
				return err
			}
		}
	}
}

// children visits the elements in the one just opened, up to its end.
func (r *soapReader) children(visit func(xml.StartElement) error) error {
	for {
		token, err := r.decoder.Token()
		if err != nil {
			return errNotSOAP
		}
		switch token := token.(type) {
		case xml.EndElement:
			return nil
		case xml.StartElement:
			if err := visit(token); err != nil {
				return err
			}
		}
	}
}

// content returns the text of the element just opened. It is good until the next call.
func (r *soapReader) content() ([]byte, error) {
	for r.text = r.text[:0]; ; {
		token, err := r.decoder.Token()
		if err != nil {
			return nil, errNotSOAP
		}
		switch token := token.(type) {
		case xml.EndElement:
			return r.text, nil
		case xml.CharData:
			r.text = append(r.text, token...)
		case xml.StartElement:
			if err := r.skip(); err != nil {
				return nil, err
			}
		}
	}
}

func (r *soapReader) trimmedContent() (string, error) {
	text, err := r.content()
	return string(bytes.TrimSpace(text)), err
}

func (r *soapReader) skip() error {
	if r.decoder.Skip() != nil {
		return errNotSOAP
	}
	return nil
}

func isNil(element xml.StartElement) bool {
	for _, attribute := range element.Attr {
		if attribute.Name.Local == "nil" {
			set, _ := strconv.ParseBool(strings.TrimSpace(attribute.Value))
			return set
		}
	}
	return false
}

func readSOAPSession(body []byte) (session string, err error) {
	err = readSOAPResult(body, func(r *soapReader, element xml.StartElement) (err error) {
		if element.Name.Local != "Session" {
			return r.skip()
		}
		session, err = r.trimmedContent()
		return err
	})
	if session == "" {
		return "", errors.New("to the sign-in has no session")
	}
	return session, err
}

func readSOAPBatch(body []byte, memory *pipeline.Reservation) (envelope, error) {
	if err := memory.Take(textCopies * longestText(body)); err != nil {
		return envelope{}, err
	}
	batch := envelope{size: -1}
	var hasRecords bool
	var row jx.Encoder
	err := readSOAPResult(body, func(r *soapReader, element xml.StartElement) error {
		// An empty result holds one nil record.
		if hasRecords = hasRecords || element.Name.Local == "records"; isNil(element) {
			return r.skip()
		}
		if element.Name.Local != "records" {
			return batch.readSOAPMember(r, element.Name.Local)
		}
		if err := r.record(&row); err != nil {
			return err
		}
		if err := memory.Take(len(row.Bytes()) + rowOverhead); err != nil {
			return err
		}
		batch.Rows = append(batch.Rows, bytes.Clone(row.Bytes()))
		return nil
	})
	if err == nil && !hasRecords && batch.size != 0 {
		err = errNoRows
	}
	return batch, err
}

func (e *envelope) readSOAPMember(r *soapReader, name string) error {
	text, err := r.trimmedContent()
	switch {
	case err != nil || text == "":
		return err
	case name == "queryLocator":
		e.Next = text
	case name == "done":
		e.done, err = strconv.ParseBool(text)
	case name == "size":
		e.size, err = strconv.Atoi(text)
	}
	if err != nil {
		return errNotSOAP
	}
	return nil
}

// record writes the element just opened as a JSON object of strings.
func (r *soapReader) record(row *jx.Encoder) error {
	fields := 0
	row.Reset()
	row.ObjStart()
	err := r.children(func(field xml.StartElement) error {
		fields++
		text, err := r.content()
		if err == nil && !isNil(field) {
			row.FieldStart(field.Name.Local)
			row.ByteStr(text)
		}
		return err
	})
	row.ObjEnd()
	if err == nil && fields == 0 {
		return errNotRow
	}
	return err
}

// longestText returns the longest run between two tags.
func longestText(body []byte) (longest int) {
	for run := range bytes.SplitSeq(body, []byte("<")) {
		longest = max(longest, len(run))
	}
	return longest
}
