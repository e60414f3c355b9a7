package zuora

import (
	"context"
	"errors"
	"net/http"
	"strconv"

	"github.com/go-faster/jx"
)

// MaxBatchSize is the most rows in a ZOQL batch.
const MaxBatchSize = 2000

// operation names a ZOQL call and its one argument, which SOAP and its REST twin spell alike.
type operation struct{ name, argument string }

var (
	queryOperation     = operation{"query", "queryString"}
	queryMoreOperation = operation{"queryMore", "queryLocator"}
)

// Query runs a statement over SOAP or /v1/action/query. The page may hold more rows than batchSize.
// Keys keep Zuora's spelling; over SOAP every value is a JSON string.
func (c *Client) Query(ctx context.Context, statement Statement, batchSize int) (Page, error) {
	if !fitsXML(statement.Text) {
		return Page{}, inexpressible("The query holds a control character, which ZOQL cannot carry.")
	}
	r := c.zoqlRequest(queryOperation, statement, statement.Text, batchSize)
	r.key = strconv.Itoa(batchSize) + " " + statement.Text
	return c.do(ctx, r)
}

// QueryMore continues a statement. A locator that Zuora refuses is ErrLocatorExpired.
func (c *Client) QueryMore(ctx context.Context, statement Statement, locator string, batchSize int) (Page, error) {
	expired := Error{}
	if locator != "" && fitsXML(locator) {
		page, err := c.do(ctx, c.zoqlRequest(queryMoreOperation, statement, locator, batchSize))
		failure, ok := errors.AsType[*Error](err)
		if !ok || !errors.Is(err, ErrRefused) && !errors.Is(err, ErrNotFound) || failure.Status == http.StatusForbidden {
			return page, err
		}
		expired = *failure
	}
	expired.Kind, expired.Summary = ErrLocatorExpired, "Zuora no longer has this place in the list. It keeps one for 15 minutes."
	return Page{}, &expired
}

func (c *Client) zoqlRequest(op operation, statement Statement, argument string, batchSize int) *request {
	batchSize = min(max(batchSize, 1), MaxBatchSize)
	var r *request
	var read func([]byte) (envelope, error)
	if c.config.SOAPUsername != "" {
		r, read = c.soapQueryRequest(op, argument, batchSize), readSOAPBatch
	} else {
		r, read = c.actionRequest(op, argument, batchSize), readActionBatch
	}
	r.object, r.statement, r.pool = statement.Object, statement.Text, &c.other
	r.resumes, r.kind = op == queryMoreOperation, kindOf(0, statement.Object, op.name)
	r.read = func(body []byte) (Page, error) {
		batch, err := read(body)
		if err != nil {
			return Page{}, err
		}
		return batch.asBatch(r.resumes)
	}
	return r
}

// asBatch checks that a ZOQL reply accounts for all its rows. size is the total of all batches.
func (e envelope) asBatch(continued bool) (Page, error) {
	switch {
	case !e.done && e.Next == "":
		return Page{}, errors.New("is not done, yet has no locator")
	case e.done && !continued && e.size > len(e.Rows):
		return Page{}, errors.New("has fewer rows than it counts")
	case e.done:
		e.Next = ""
	}
	return e.Page, nil
}

func (c *Client) actionRequest(op operation, argument string, batchSize int) *request {
	var body jx.Encoder
	body.Obj(func(e *jx.Encoder) {
		e.Field(op.argument, func(e *jx.Encoder) { e.Str(argument) })
		e.Field("conf", func(e *jx.Encoder) {
			e.Obj(func(e *jx.Encoder) { e.Field("batchSize", func(e *jx.Encoder) { e.Int(batchSize) }) })
		})
	})
	return &request{
		method:  http.MethodPost,
		base:    c.restURL,
		target:  "/v1/action/" + op.name,
		header:  http.Header{"Content-Type": {"application/json"}, "X-Zuora-Wsdl-Version": {wsdlVersion}},
		body:    func(string) []byte { return body.Bytes() },
		session: c.oauth,
	}
}

func readActionBatch(body []byte) (envelope, error) {
	return readEnvelope(body, "records", "queryLocator", 0)
}
