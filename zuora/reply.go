package zuora

import (
	"bytes"
	"errors"
	"io"

	"github.com/go-faster/jx"

	"zuora-graphql/zuora/internal/pipeline"
)

// Row is one row, as the bytes of a JSON object that is known to be well-formed.
type Row = pipeline.Row

// Page is a run of rows, and the way to the next run if there is one.
//
//   - Rows are shared between callers, who must not change them or the slice.
//   - Next is Object Query's cursor, ZOQL's locator, or for v1 usage the next page's number.
//   - Cached says that the page came from this replica's cache or the shared one.
//   - Total is the rows in all of a ZOQL query's batches. It is -1 after the first batch
//     or where Zuora did not say, and 0 for other APIs.
type Page = pipeline.Page

// What can be wrong with a reply with status 200. Each completes "Zuora's reply ...".
var (
	errMalformed    = errors.New("is cut short or is not the JSON expected")
	errTrailing     = errors.New("goes on after its end")
	errNoRows       = errors.New("has no list of rows")
	errNotRow       = errors.New("holds something that is not a row")
	errReportsError = errors.New("reports an error")
)

// envelope is what surrounds the rows of a reply.
type envelope struct {
	Page
	// done and size are ZOQL's. size is -1 if absent.
	done bool
	size int
}

// readEnvelope checks the whole body and returns its rows as parts of it.
func readEnvelope(body []byte, rowsKey, nextKey string, expected int) (envelope, error) {
	e := envelope{size: -1}
	var failed bool
	err := readObject(body, func(d *jx.Decoder, key []byte) (err error) {
		switch string(key) {
		case rowsKey:
			if e.Rows != nil || d.Next() != jx.Array {
				return errNoRows
			}
			e.Rows, err = readRows(d, expected)
		case nextKey:
			if d.Next() == jx.Null {
				return d.Null()
			}
			e.Next, err = d.Str()
		case "done":
			e.done, err = d.Bool()
		case "size":
			e.size, err = d.Int()
		case "success", "Success":
			var success bool
			success, err = d.Bool()
			failed = failed || !success
		case "reasons", "error", "errors", "faultcode", "FaultCode":
			var raw jx.Raw
			raw, err = d.Raw()
			failed = failed || string(raw) != "null" && len(bytes.Trim(raw, "[]{}\" \t\r\n")) > 0
		default:
			return d.Skip()
		}
		return err
	})
	switch {
	case err != nil:
		return envelope{}, err
	case failed:
		return envelope{}, errReportsError
	case e.Rows == nil:
		return envelope{}, errNoRows
	}
	return e, nil
}

func readRows(d *jx.Decoder, expected int) ([]Row, error) {
	rows := make([]Row, 0, expected)
	err := d.Arr(func(d *jx.Decoder) error {
		kind := d.Next() // also passes the white space that Raw would keep
		raw, err := d.Raw()
		if err == nil && kind != jx.Object {
			return errNotRow
		}
		rows = append(rows, Row(raw[:len(raw):len(raw)]))
		return err
	})
	return rows, err
}

// readRow tells a bare row from an error by its id, since a row may have fields called success or message.
func readRow(body []byte) (Page, error) {
	var hasID bool
	err := readObject(body, func(d *jx.Decoder, key []byte) error {
		hasID = hasID || bytes.EqualFold(key, []byte("id")) && d.Next() == jx.String
		return d.Skip()
	})
	if err != nil {
		return Page{}, err
	}
	if !hasID {
		return Page{}, errNotRow
	}
	return Page{Rows: []Row{bytes.TrimSpace(body)}}, nil
}

// readObject visits the members of a body that is one JSON object and nothing more.
func readObject(body []byte, member func(d *jx.Decoder, key []byte) error) error {
	d := jx.GetDecoder()
	defer jx.PutDecoder(d)
	d.ResetBytes(body)
	if err := d.ObjBytes(member); err != nil {
		for _, known := range [...]error{errNoRows, errNotRow} {
			if errors.Is(err, known) {
				return known
			}
		}
		return errMalformed
	}
	// Skip also reports the end of the input from inside a value that was begun.
	if d.Next() != jx.Invalid || d.Skip() != io.EOF { //nolint:errorlint // a wrapped EOF is inside a value
		return errTrailing
	}
	return nil
}
