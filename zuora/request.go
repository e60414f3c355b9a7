package zuora

import (
	"fmt"
	"net/http"

	"zuora-graphql/zuora/internal/pipeline"
)

// reader returns the rows in a reply with status 200, as slices of it.
type reader func(body []byte) (Page, error)

func (read reader) inPlace(body []byte, _ *pipeline.Reservation) (Page, error) { return read(body) }

func (c *Client) getRequest(object string, target *target, read reader) (*pipeline.Request, error) {
	text := target.text.String()
	if length := len(c.config.BaseURL) + len(text); length > maxURLBytes {
		return nil, &Error{Kind: ErrURLTooLong, Summary: fmt.Sprintf("The call to Zuora would have a URL of %d bytes, and the limit is %d.", length, maxURLBytes)}
	}
	return &pipeline.Request{
		Object: object, Method: http.MethodGet, Base: c.restURL, Target: text, Read: read.inPlace,
		Session: c.oauth, Key: text, Kind: kindOf(0, object),
	}, nil
}

func (c *Client) postRequest(path string, body []byte) *pipeline.Request {
	return &pipeline.Request{
		Method: http.MethodPost, Base: c.restURL, Target: path, Session: c.oauth,
		Header: http.Header{"Content-Type": {"application/json"}},
		Body:   func(string) []byte { return body },
	}
}

// onlyRow is for the requests whose reader returns the whole reply as one row.
func onlyRow(page Page, err error) (Row, error) {
	if err != nil {
		return nil, err
	}
	return page.Rows[0], nil
}

// kindOf adds the words to a hash (FNV-1a) that starts at zero.
func kindOf(kind uint64, words ...string) uint64 {
	const prime = 1099511628211
	for _, word := range words {
		for i := range len(word) {
			kind = (kind ^ uint64(word[i])) * prime
		}
		kind = (kind ^ kind>>32 ^ 0xff) * prime
	}
	return kind
}
