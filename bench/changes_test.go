package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/stretchr/testify/assert"

	"zuora-graphql/zuora/sandbox"
)

func TestTheSoakNoticesAReplyFromBeforeAChange(t *testing.T) {
	c := newChanges(sandbox.New(sandbox.Options{}))
	stuck := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"data": {"account": {"id": %q, %q: "1"}}}`, c.accounts[0]["id"], counterField)
	}))
	defer stuck.Close()
	for acknowledged, right := range []bool{true, true, false} {
		c.acknowledged[0].Store(int64(acknowledged))
		_, err := c.check(&caller{server: server{process: &process{url: stuck.URL}}}, 0)
		assert.Equal(t, right, err == nil, "after %d changes: %v", acknowledged, err)
	}
}
