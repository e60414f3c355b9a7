package zuora

import (
	"context"
	"errors"
	"net/http"
	"strconv"

	"github.com/go-faster/jx"

	"zuora-graphql/zuora/internal/pipeline"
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
	r.Key = strconv.Itoa(batchSize) + " " + statement.Text
	if statement.WSDL > defaultWSDL {
		r.Key = "WSDL " + strconv.Itoa(statement.WSDL) + " " + r.Key
	}
	return c.pipeline.Do(ctx, r)
}

// QueryMore continues a statement. A locator that Zuora refuses is ErrLocatorExpired.
func (c *Client) QueryMore(ctx context.Context, statement Statement, locator string, batchSize int) (Page, error) {
	expired := Error{}
	if locator != "" && fitsXML(locator) {
		r := c.zoqlRequest(queryMoreOperation, statement, locator, batchSize)
		r.Locator, r.Key = locator, "after "+strconv.Quote(locator)+" "+strconv.Itoa(batchSize)+" "+statement.Text
		page, err := c.pipeline.Do(ctx, r)
		failure, ok := errors.AsType[*Error](err)
		if !ok || !errors.Is(err, ErrRefused) && !errors.Is(err, ErrNotFound) || failure.Status == http.StatusForbidden {
			return page, err
		}
		expired = *failure
	}
	expired.Kind, expired.Summary = ErrLocatorExpired, "Zuora no longer has this place in the list. It keeps one for 15 minutes."
	return Page{}, &expired
}

func (c *Client) zoqlRequest(op operation, statement Statement, argument string, batchSize int) *pipeline.Request {
	batchSize = min(max(batchSize, 1), MaxBatchSize)
	var r *pipeline.Request
	read := readActionBatch
	if c.config.SOAPUsername != "" {
		endpoint := c.soapEndpoint(statement.WSDL)
		r, read = soapQueryRequest(endpoint, op, argument, batchSize), readSOAPBatch
		r.Session = c.soapSession(endpoint)
	} else {
		r = c.actionRequest(op, argument, batchSize)
		r.Header.Set("X-Zuora-Wsdl-Version", strconv.Itoa(max(statement.WSDL, defaultWSDL)))
	}
	r.Object, r.Statement = statement.Object, statement.Text
	r.Resumes, r.Kind = op == queryMoreOperation, kindOf(0, statement.Object, op.name)
	r.Read = func(body []byte, memory *pipeline.Reservation) (Page, error) {
		batch, err := read(body, memory)
		if err != nil {
			return Page{}, err
		}
		return batch.asBatch(r.Resumes)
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
	// A size that the rows in hand contradict is not a total.
	if e.Total = e.size; continued || e.size < len(e.Rows) || !e.done && e.size == len(e.Rows) {
		e.Total = -1
	}
	return e.Page, nil
}

func (c *Client) actionRequest(op operation, argument string, batchSize int) *pipeline.Request {
	var body jx.Encoder
	body.Obj(func(e *jx.Encoder) {
		e.Field(op.argument, func(e *jx.Encoder) { e.Str(argument) })
		e.Field("conf", func(e *jx.Encoder) {
			e.Obj(func(e *jx.Encoder) { e.Field("batchSize", func(e *jx.Encoder) { e.Int(batchSize) }) })
		})
	})
	return c.postRequest("/v1/action/"+op.name, body.Bytes())
}

func readActionBatch(body []byte, _ *pipeline.Reservation) (envelope, error) {
	return readEnvelope(body, "records", "queryLocator", 0)
}
