package zuora

import (
	"bytes"
	"errors"
	"strconv"

	"github.com/go-faster/jx"

	"zuora-graphql/internal/jsoncheck"
	"zuora-graphql/zuora/internal/pipeline"
)

// Row is one row, as the bytes of a JSON object that is known to be well-formed.
type Row = pipeline.Row

// Page is a run of rows, and the way to the next run if there is one.
//
//   - Rows are shared between callers, who must not change them or the slice.
//   - Next is Object Query's cursor, ZOQL's locator, or for v1 usage the next page's number.
//   - Cached says that the page came from this replica's cache or the shared one.
//   - Stale says that a cached page stands in for one that Zuora failed to give.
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
	err := readObject(body, func(key []byte, at int) (end int, err error) {
		if string(key) == rowsKey {
			if e.Rows != nil || body[at] != '[' {
				return 0, errNoRows
			}
			e.Rows, end, err = readRows(body, at, expected)
			return end, err
		}
		if end = jsoncheck.Value(body, at); end == jsoncheck.Malformed {
			return end, nil
		}
		switch value := body[at:end]; string(key) {
		case nextKey:
			if string(value) != "null" {
				e.Next, err = jx.DecodeBytes(value).Str()
			}
		case "done":
			e.done, err = readBool(value)
		case "size":
			e.size, err = strconv.Atoi(string(value))
		case "success", "Success":
			var success bool
			success, err = readBool(value)
			failed = failed || !success
		case "reasons", "error", "errors", "faultcode", "FaultCode":
			failed = failed || string(value) != "null" && len(bytes.Trim(value, "[]{}\" \t\r\n")) > 0
		}
		if err != nil {
			return 0, errMalformed
		}
		return end, nil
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

func readBool(value []byte) (bool, error) {
	if value[0] != 't' && value[0] != 'f' {
		return false, errMalformed
	}
	return value[0] == 't', nil
}

func readRows(body []byte, at, expected int) (rows []Row, end int, err error) {
	rows = make([]Row, 0, expected)
	end = jsoncheck.Array(body, at, func(at int) int {
		end := jsoncheck.Value(body, at)
		switch {
		case end == jsoncheck.Malformed:
		case body[at] != '{':
			end, err = jsoncheck.Malformed, errNotRow
		default:
			rows = append(rows, body[at:end:end])
		}
		return end
	})
	return rows, end, err
}

// readRow tells a bare row from an error by its id, since a row may have fields called success or message.
func readRow(body []byte) (Page, error) { return readWhole(body, "id", '"', errNotRow) }

// readWhole returns the body as one row, if it has the member, in any case, with a value that starts with opener.
func readWhole(body []byte, name string, opener byte, ifAbsent error) (Page, error) {
	var found bool
	err := readObject(body, func(key []byte, at int) (int, error) {
		found = found || body[at] == opener && bytes.EqualFold(key, []byte(name))
		return jsoncheck.Value(body, at), nil
	})
	if err != nil {
		return Page{}, err
	}
	if !found {
		return Page{}, ifAbsent
	}
	return Page{Rows: []Row{bytes.TrimSpace(body)}}, nil
}

// readObject visits the members of a body that is one JSON object and nothing more.
// member is given the start of a value, and returns its end or jsoncheck.Malformed.
func readObject(body []byte, member func(key []byte, at int) (end int, err error)) (err error) {
	end := jsoncheck.Object(body, jsoncheck.Space(body, 0), func(key []byte, at int) (end int) {
		if end, err = member(key, at); err != nil {
			return jsoncheck.Malformed
		}
		return end
	})
	switch {
	case err != nil:
		return err
	case end == jsoncheck.Malformed:
		return errMalformed
	case jsoncheck.Space(body, end) < len(body):
		return errTrailing
	}
	return nil
}
