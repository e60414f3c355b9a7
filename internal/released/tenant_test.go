package released

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"regexp"
	"sync"
	"testing"

	"zuora-graphql/zuora/sandbox"
)

// fixedTenant serves the rows that the stored cursors lead to, and returns its URL and the settings that reach it.
// The sample company may change between releases. These rows may not.
func fixedTenant(t *testing.T) (url string, settings []string) {
	tenant := sandbox.New(sandbox.Options{Empty: true})
	put := func(object, prefix string, count int, fields func(i int) sandbox.Row) {
		rows := make([]sandbox.Row, count)
		for i := range rows {
			rows[i] = sandbox.Row{"id": fmt.Sprint(prefix, i), "updatedDate": fmt.Sprintf("2026-01-%02dT00:00:00Z", 1+i%28)}
			maps.Copy(rows[i], fields(i))
		}
		tenant.Put(object, rows...)
	}
	account := func(i int) string { return fmt.Sprint("a", i%2) }
	put("Account", "a", 2, func(i int) sandbox.Row { return sandbox.Row{"accountNumber": fmt.Sprint("A", i)} })
	put("Order", "o", 260, func(i int) sandbox.Row {
		row := sandbox.Row{"accountId": account(i), "status": []string{"Pending", "Draft", "Completed"}[i%3], "region__c": []string{"EU", "US"}[i/2%2]}
		if i >= 10 {
			row["orderDate"] = fmt.Sprintf("2025-03-%02d", 1+i%20)
		}
		return row
	})
	put("OrderLineItem", "l", 1, func(int) sandbox.Row { return sandbox.Row{"orderId": "o0"} })
	put("InvoiceItem", "i", 10, func(int) sandbox.Row { return sandbox.Row{"orderLineItemId": "l0"} })
	put("DailyConsumptionSummary", "d", 260, func(i int) sandbox.Row { return sandbox.Row{"fundId": fmt.Sprint("f", i%2)} })
	put("ProcessedUsage", "p", 2100, func(i int) sandbox.Row { return sandbox.Row{"accountId": account(i)} })
	put("Usage", "u", 120, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": account(i), "startDateTime": fmt.Sprintf("2026-02-%02dT00:00:00Z", 1+i%28)}
	})

	served := httptest.NewServer(&fixedLocators{tenant: tenant})
	t.Cleanup(served.Close)
	return served.URL, []string{"ZUORA_BASE_URL=" + served.URL, "ZUORA_CLIENT_ID=" + sandbox.ClientID, "ZUORA_CLIENT_SECRET=" + sandbox.ClientSecret}
}

// fixedLocators gives every ZOQL result the same id, which stands for the latest, so that a locator can be stored.
type fixedLocators struct {
	tenant http.Handler
	mu     sync.Mutex
	latest []byte
}

var (
	locatorID = regexp.MustCompile(`"queryLocator":"\w+`)
	fixedID   = []byte(`"queryLocator":"stored`)
)

func (f *fixedLocators) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	f.mu.Lock()
	defer f.mu.Unlock()
	body, _ := io.ReadAll(r.Body) // The tenant refuses a body that is cut short.
	r.Body = io.NopCloser(bytes.NewReader(bytes.Replace(body, fixedID, f.latest, 1)))
	r.Header.Del("Accept-Encoding")
	answer := httptest.NewRecorder()
	f.tenant.ServeHTTP(answer, r)
	if id := locatorID.Find(answer.Body.Bytes()); id != nil {
		f.latest = id
	}
	w.Header().Set("Content-Type", answer.Header().Get("Content-Type"))
	w.WriteHeader(answer.Code)
	_, _ = w.Write(locatorID.ReplaceAll(answer.Body.Bytes(), fixedID))
}
