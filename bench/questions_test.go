package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"

	"zuora-graphql/zuora/sandbox"
)

func TestTheSoakNoticesAnotherAccountsRow(t *testing.T) {
	books := sandbox.New(sandbox.Options{})
	invoice := books.Rows("Invoice")[0]
	leaky := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"data": {"invoice": {"id": %q}}}`, invoice["id"])
	}))
	defer leaky.Close()
	c := caller{server: server{process: &process{url: leaky.URL}}, account: "a stranger", owners: ownersOfRows(books)}
	_, _, err := c.send(request{})
	assert.ErrorContains(t, err, "another's row")

	c.account = invoice["accountId"].(string)
	_, _, err = c.send(request{})
	assert.NoError(t, err)
}
