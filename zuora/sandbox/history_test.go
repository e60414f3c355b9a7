package sandbox_test

import (
	"net/http"
	"testing"

	"github.com/stretchr/testify/assert"

	"zuora-graphql/zuora/sandbox"
)

func TestUsageHistory(t *testing.T) {
	s := small(t, sandbox.Options{})
	s.Put("Usage",
		sandbox.Row{"id": "winter", "accountId": "a", "startDateTime": "2026-03-08T09:59:00Z", "uom": "GB", "Site__c": "x"},
		sandbox.Row{"id": "summer", "accountId": "a", "startDateTime": "2026-03-08T10:00:00Z"},
		sandbox.Row{"id": "oldest", "accountId": "a", "startDateTime": "2026-01-01T00:00:00Z"},
		sandbox.Row{"id": "foreign", "accountId": "b", "startDateTime": "2026-06-01T00:00:00Z"})
	get := func(path string) reply { return s.send(http.MethodGet, path, "") }

	page := s.decode(get("/v1/usage/accounts/A1?pageSize=2"))
	for field, values := range map[string]string{
		"id": "summer winter", "startDateTime": "2026-03-08 03:00:00 2026-03-08 01:59:00",
		"accountName": "beta beta", "unitOfMeasure": "<nil> GB", "Site__c": "<nil> x",
	} {
		assert.Equal(t, values, column(page["usage"], field))
	}
	page = s.decode(get(page["nextPage"].(string)))
	assert.Equal(t, "oldest", column(page["usage"], "id"))
	assert.NotContains(t, page, "nextPage")
	assert.Equal(t, "2026-06-01T00:00:00Z", s.Rows("UsageHistoryRecord")[0]["startDateTime"])

	for path, code := range map[string]string{"none": "50000040", "a?pageSize=41": "50000020", "a?page=0": "50000020"} {
		r := get("/v1/usage/accounts/" + path)
		assert.Equal(t, false, s.decode(r)["success"], path)
		assert.Contains(t, r.body, code, path)
	}
}
