package zuora

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"net/http"
)

// Definitions returns the whole reply of GET /objects/definitions/{namespace}. The namespace
// "com_zuora" has the custom fields of Zuora's objects, and "default" the tenant's custom objects.
func (c *Client) Definitions(ctx context.Context, namespace string) (Row, error) {
	if err := checkNames("_", namespace); err != nil {
		return nil, err
	}
	r, err := c.getRequest("definitions", newTarget("/objects/", "definitions", namespace), readDefinitions)
	if err != nil {
		return nil, err
	}
	return onlyRow(c.pipeline.Do(ctx, r))
}

var errNoDefinitions = errors.New("has no definitions")

func readDefinitions(body []byte) (Page, error) {
	return readWhole(body, "definitions", '{', errNoDefinitions)
}

// Describe returns the XML of GET /v1/describe/{object}, which is known to be well-formed.
//
// https://developer.zuora.com/v1-api-reference/api/operation/GET_Describe/
func (c *Client) Describe(ctx context.Context, object string) ([]byte, error) {
	if err := checkNames("_", object); err != nil {
		return nil, err
	}
	r, err := c.getRequest("v1-describe", newTarget("/v1/", "describe", object), func(body []byte) (Page, error) {
		var description struct {
			XMLName xml.Name `xml:"object"`
		}
		if xml.Unmarshal(body, &description) != nil {
			return Page{}, errors.New("is cut short or is not an object's description")
		}
		return Page{Rows: []Row{body}}, nil
	})
	if err != nil {
		return nil, err
	}
	r.Header = http.Header{"Accept": {"text/xml, */*"}}
	description, err := onlyRow(c.pipeline.Do(ctx, r))
	return bytes.Clone(description), err
}
