package zuora

import (
	"context"
	"encoding/json"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

type operationFunc func(context.Context, *Client) (Page, error)

func listing(ctx context.Context, c *Client) (Page, error) { return c.List(ctx, Query{Path: "orders"}) }

func resuming(ctx context.Context, c *Client) (Page, error) {
	return c.List(ctx, Query{Path: "orders", Cursor: "c1"})
}

func getting(ctx context.Context, c *Client) (Page, error) {
	row, err := c.Get(ctx, Query{Path: "orders"}, "O-1")
	if err != nil {
		return Page{}, err
	}
	return Page{Rows: []Row{row}}, nil
}

func readingUsage(ctx context.Context, c *Client) (Page, error) {
	return c.AccountUsage(ctx, "A1", 2, 40)
}

func querying(ctx context.Context, c *Client) (Page, error) { return c.Query(ctx, statement, 10) }

func continuing(ctx context.Context, c *Client) (Page, error) {
	return c.QueryMore(ctx, statement, "l-10", 10)
}

func configFor(name string) Config {
	if strings.HasPrefix(name, "SOAP") {
		return overSOAP
	}
	return Config{}
}

func TestRepliesThatAreRead(t *testing.T) {
	for name, c := range map[string]struct {
		operation operationFunc
		body      string
		rows      []string
		next      string
	}{
		"rows are kept byte for byte": {listing, ` { "data": [ {"a":9007199254740993.123456789} ,{"b":[{}]}], "nextPage":"a+b=" } `, []string{`{"a":9007199254740993.123456789}`, `{"b":[{}]}`}, "a+b="},
		"a null nextPage":             {listing, `{"nextPage":null,"data":[]}`, []string{}, ""},
		"empty error members":         {listing, `{"success":true,"errors":[ ],"error":null,"data":[]}`, []string{}, ""},
		"an error code in a row":      {listing, `{"data":[{"notes":"50000040 REQUEST_EXCEEDED_LIMIT","success":false}]}`, []string{`{"notes":"50000040 REQUEST_EXCEEDED_LIMIT","success":false}`}, ""},
		"a row with an error's names": {getting, `{"success":false,"errorMessage":"declined","message":"m","id":"1"}`, []string{`{"success":false,"errorMessage":"declined","message":"m","id":"1"}`}, ""},
		"usage names another host":    {readingUsage, `{"success":true,"usage":[{"id":"1"}],"nextPage":"https://elsewhere.invalid/v1?page=9"}`, []string{`{"id":"1"}`}, "3"},
		"the end of usage":            {readingUsage, `{"success":true,"usage":[]}`, []string{}, ""},
		"a batch and its locator":     {querying, `{"records":[{"Id":"1"}],"size":9,"done":false,"queryLocator":"l-1"}`, []string{`{"Id":"1"}`}, "l-1"},
		"a last batch with a locator": {continuing, `{"records":[{"Id":"9"}],"size":9,"done":true,"queryLocator":"l-9"}`, []string{`{"Id":"9"}`}, ""},
		"SOAP's nil record is no row": {querying, soapResult(`<ns1:done>true</ns1:done><ns1:queryLocator xsi:nil="1"/><ns1:records xsi:nil="1"/><ns1:size>0</ns1:size>`), []string{}, ""},
		"SOAP values become strings": {querying, soapResult(`<ns1:done>false</ns1:done><ns1:queryLocator>l-1</ns1:queryLocator>
			<ns1:records xsi:type="ns2:ProcessedUsage"> <ns2:UsageID>a&amp;"b\</ns2:UsageID> <ns2:Gone xsi:nil="true"/><ns2:Quantity>1.0E-7</ns2:Quantity></ns1:records><ns1:size>2</ns1:size>`),
			[]string{`{"UsageID":"a&\"b\\","Quantity":"1.0E-7"}`}, "l-1"},
	} {
		t.Run(name, func(t *testing.T) {
			withStub(t, configFor(name), says(http.StatusOK, c.body), func(t *testing.T, s *stub) {
				page, err := c.operation(t.Context(), s.Client)
				require.NoError(t, err)
				assert.Equal(t, c.rows, texts(page))
				assert.Equal(t, c.next, page.Next)
				assert.EqualValues(t, 1, s.calls.Load())
			})
		})
	}
}

func TestRepliesThatAreErrors(t *testing.T) {
	const html = "<html><body>No</body></html>"
	for name, c := range map[string]struct {
		operation operationFunc
		status    int
		body      string
		kind      error
		calls     int
		code      string
	}{
		"reasons":                    {listing, 400, `{"reasons":[{"code":"InvalidValue","message":"bad"}],"requestId":"r"}`, ErrRefused, 1, "InvalidValue"},
		"reasons with 500":           {listing, 500, ownError, ErrFailed, 4, "50000060"},
		"an error object":            {listing, 403, `{"error":{"code":4031,"message":"off"}}`, ErrRefused, 1, "4031"},
		"a bare message":             {listing, 400, `{"message":"no token"}`, ErrRefused, 1, ""},
		"a fresh token is refused":   {listing, 401, `{"message":"Authentication error"}`, ErrSignIn, 2, ""},
		"errors":                     {listing, 500, `{"errors":[{"message":"oops"}]}`, ErrFailed, 4, ""},
		"a bad cursor":               {resuming, 500, `{"errors":[{"message":"oops"}]}`, ErrFailed, 3, ""},
		"a 429 with no headers":      {listing, 429, overLimit, ErrThrottled, 4, "REQUEST_EXCEEDED_LIMIT"},
		"a row is missing":           {getting, 404, `{"error":{"code":"ObjectNotFound","message":"none"}}`, ErrNotFound, 1, "ObjectNotFound"},
		"missing, with 200":          {getting, 200, `{"success":false,"reasons":[{"code":50000040,"message":"none"}]}`, ErrNotFound, 1, "50000040"},
		"missing, with a text code":  {readingUsage, 200, `{"success":false,"reasons":[{"code":"50000040"}]}`, ErrNotFound, 1, "50000040"},
		"a code only in the message": {getting, 200, `{"success":false,"reasons":[{"code":50000020,"message":"50000040"}]}`, ErrRefused, 1, "50000020"},
		"a proxy's 404":              {getting, 404, `{"message":"no Route matched"}`, ErrRefused, 1, ""},
		"a 404 page":                 {getting, 404, html, ErrRefused, 1, ""},
		"a 403 page":                 {listing, 403, html, ErrUnavailable, 4, ""},
		"a 200 page":                 {listing, 200, html, ErrUnavailable, 4, ""},
		"a 414 page":                 {listing, 414, html, ErrURLTooLong, 1, ""},
		"a 502 page":                 {listing, 502, html, ErrUnavailable, 4, ""},
		"an empty 503":               {listing, 503, "", ErrUnavailable, 4, ""},
		"a 504":                      {listing, 504, "", ErrTimeout, 4, ""},
		"a lock, by its status":      {listing, 409, `{"error":{"code":"Conflict","message":"busy"}}`, ErrFailed, 4, "Conflict"},
		"a lock, with nothing":       {getting, 423, "", ErrFailed, 4, ""},
		"a lock, by its category":    {listing, 400, `{"reasons":[{"code":53100050}]}`, ErrFailed, 4, "53100050"},
		"a lock, by its name":        {listing, 400, `{"error":{"code":"LockCompetition"}}`, ErrFailed, 4, "LockCompetition"},
		"a lock is no lapse":         {continuing, 409, `{"faultcode":"fns:INVALID_VALUE"}`, ErrFailed, 4, "INVALID_VALUE"},
		"a temporary error":          {listing, 400, `{"reasons":[{"code":50000061}]}`, ErrFailed, 4, "50000061"},
		"a 204":                      {listing, 204, "", ErrFailed, 4, ""},

		"failure beside data":    {listing, 200, `{"data":[],"success":false}`, ErrRefused, 1, ""},
		"errors beside data":     {listing, 200, `{"data":[],"errors":[{"message":"partial"}]}`, ErrFailed, 4, ""},
		"nothing":                {listing, 200, "", ErrFailed, 4, ""},
		"no data":                {listing, 200, `{}`, ErrFailed, 4, ""},
		"null data":              {listing, 200, `{"data":null}`, ErrFailed, 4, ""},
		"data twice":             {listing, 200, `{"data":[{"id":"1"}],"data":[]}`, ErrFailed, 4, ""},
		"a bare list":            {listing, 200, `[]`, ErrFailed, 4, ""},
		"cut short":              {listing, 200, `{"data":[{"id":"1"}]`, ErrFailed, 4, ""},
		"trailing junk":          {listing, 200, oneRow + "x", ErrFailed, 4, ""},
		"a trailing value":       {listing, 200, oneRow + ` {"a`, ErrFailed, 4, ""},
		"a null row":             {listing, 200, `{"data":[null]}`, ErrFailed, 4, ""},
		"a malformed row":        {listing, 200, `{"data":[{"a":01}]}`, ErrFailed, 4, ""},
		"a number for nextPage":  {listing, 200, `{"data":[],"nextPage":2}`, ErrFailed, 4, ""},
		"a cursor to itself":     {resuming, 200, `{"data":[],"nextPage":"c1"}`, ErrFailed, 4, ""},
		"a row without an id":    {getting, 200, `{"message":"hello"}`, ErrFailed, 4, ""},
		"usage without its list": {readingUsage, 200, `{"success":true}`, ErrFailed, 4, ""},

		"an action's fault":        {querying, 400, `{"faultcode":"fns:MALFORMED_QUERY","faultstring":"bad"}`, ErrRefused, 1, "MALFORMED_QUERY"},
		"its other spelling":       {querying, 500, `{"FaultCode":"INVALID_FIELD","FaultMessage":"bad"}`, ErrRefused, 1, "INVALID_FIELD"},
		"a lapsed locator":         {continuing, 400, `{"faultcode":"fns:INVALID_VALUE","faultstring":"bad"}`, ErrLocatorExpired, 1, "INVALID_VALUE"},
		"an outage is no lapse":    {continuing, 503, "", ErrUnavailable, 4, ""},
		"not done, and no locator": {querying, 200, `{"records":[],"size":5,"done":false}`, ErrFailed, 4, ""},
		"done, with rows missing":  {querying, 200, `{"records":[{"Id":"1"}],"size":5,"done":true}`, ErrFailed, 4, ""},
		"no records":               {querying, 200, `{"size":0,"done":true}`, ErrFailed, 4, ""},

		"SOAP client fault":     {querying, 500, soapFault("INVALID_VALUE", "bad"), ErrRefused, 1, "INVALID_VALUE"},
		"SOAP server fault":     {querying, 500, soapFault("UNKNOWN_ERROR", "oops"), ErrFailed, 4, "UNKNOWN_ERROR"},
		"SOAP terminated":       {querying, 500, soapFault("TRANSACTION_TERMINATED", "long"), ErrFailed, 1, "TRANSACTION_TERMINATED"},
		"SOAP rate, with 200":   {querying, 200, soapFault("REQUEST_EXCEEDED_RATE", "slow"), ErrThrottled, 4, "REQUEST_EXCEEDED_RATE"},
		"SOAP lapsed locator":   {continuing, 500, soapFault("INVALID_VALUE", "bad"), ErrLocatorExpired, 1, "INVALID_VALUE"},
		"SOAP with no result":   {querying, 200, soapBody(""), ErrFailed, 4, ""},
		"SOAP with no records":  {querying, 200, soapResult("<ns1:done>true</ns1:done>"), ErrFailed, 4, ""},
		"SOAP cut short":        {querying, 200, strings.TrimSuffix(soapResult("<ns1:done>true</ns1:done><ns1:size>0</ns1:size>"), "</soapenv:Envelope>\n"), ErrFailed, 4, ""},
		"SOAP with junk":        {querying, 200, soapResult("<ns1:done>true</ns1:done><ns1:size>0</ns1:size>") + "x", ErrFailed, 4, ""},
		"SOAP answered by HTML": {querying, 200, html, ErrUnavailable, 4, ""},
	} {
		t.Run(name, func(t *testing.T) {
			withStub(t, configFor(name), says(c.status, c.body, "Zuora-Request-Id", "req-7"), func(t *testing.T, s *stub) {
				page, err := c.operation(t.Context(), s.Client)
				failure := asError(t, err, c.kind)
				assert.Zero(t, page)
				assert.Equal(t, []any{c.status, c.code, "req-7"}, []any{failure.Status, failure.Code, failure.RequestID})
				assert.EqualValues(t, c.calls, s.calls.Load())
			})
		})
	}
}

func TestErrorsHoldNoSecretAndStayShort(t *testing.T) {
	echo := `{"reasons":[{"code":"X","message":"token-1 ` + secret + `\n` + strings.Repeat("é", 5000) + `"}],"requestId":"from-body"}`
	withStub(t, Config{}, says(http.StatusBadRequest, echo), func(t *testing.T, s *stub) {
		failure := asError(t, s.order(t.Context(), 1), ErrRefused)
		assert.True(t, strings.HasPrefix(failure.Message, "[secret] [secret] éé"), failure.Message)
		assert.Less(t, len(failure.Message), 510)
		assert.Equal(t, "from-body", failure.RequestID)
		assert.Equal(t, "Zuora refused the call. (HTTP 400)", failure.Error())
	})
}

func FuzzReadEnvelope(f *testing.F) {
	for _, seed := range []string{oneRow, `{"d\u0061ta":[{},{"a":[1]}],"nextPage":"\u00e9","size":2,"done":true}`, `{"data":[{}],}`, `{"data":`} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, body []byte) {
		list, err := readEnvelope(body, "data", "nextPage", 0)
		if err != nil {
			return
		}
		var members map[string]json.RawMessage
		var rows []json.RawMessage
		require.NoError(t, json.Unmarshal(body, &members))
		require.NoError(t, json.Unmarshal(members["data"], &rows))
		require.Len(t, list.Rows, len(rows))
		for i, row := range rows {
			require.Equal(t, Row(row), list.Rows[i])
		}
	})
}
