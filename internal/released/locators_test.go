package released

import (
	"bytes"
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"io"
	"maps"
	"net/http"
	"net/http/httptest"
	"regexp"
	"strconv"
	"strings"
	"sync"
)

// lastingLocators lets a ZOQL locator be stored. It names a result after its statement,
// and runs that statement again when the locator comes back, whatever the gateway has asked since.
type lastingLocators struct {
	tenant http.Handler
	mu     sync.Mutex
	// statements are by the id in their locators.
	statements map[string]string
}

// latestID stands for the latest statement, in the cursors that were stored without theirs.
const latestID = "stored"

const maxBatchSize = 2000

var locatorInReply = regexp.MustCompile(`"queryLocator":"(\w+)-(\d+)"`)

func (l *lastingLocators) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	if !strings.HasPrefix(r.URL.Path, "/v1/action/query") {
		l.tenant.ServeHTTP(w, r)
		return
	}
	l.mu.Lock()
	defer l.mu.Unlock()
	var params map[string]any
	_ = json.NewDecoder(r.Body).Decode(&params) // The tenant refuses an empty query.
	statement, _ := params["queryString"].(string)
	if locator, more := params["queryLocator"].(string); more {
		id, position, _ := strings.Cut(locator, "-")
		offset, _ := strconv.Atoi(position)
		statement = l.statements[id]
		params["queryLocator"] = l.reopen(r, statement, offset)
	}
	answer := l.send(r, r.URL.Path, params)
	id := fmt.Sprintf("%.8x", sha256.Sum256([]byte(statement)))
	l.statements[id], l.statements[latestID] = statement, statement

	w.Header().Set("Content-Type", answer.Header().Get("Content-Type"))
	w.WriteHeader(answer.Code)
	_, _ = w.Write(locatorInReply.ReplaceAll(answer.Body.Bytes(), []byte(`"queryLocator":"`+id+`-$2"`)))
}

// reopen returns the tenant's own locator for the statement's rows from the offset on, or one that it refuses.
func (l *lastingLocators) reopen(r *http.Request, statement string, offset int) (locator string) {
	path, params := "/v1/action/query", map[string]any{"queryString": statement}
	for ; offset > 0; offset -= maxBatchSize {
		params["conf"] = map[string]any{"batchSize": min(offset, maxBatchSize)}
		var batch struct{ QueryLocator string }
		_ = json.Unmarshal(l.send(r, path, params).Body.Bytes(), &batch) // A refusal has no locator.
		locator = batch.QueryLocator
		path, params = "/v1/action/queryMore", map[string]any{"queryLocator": locator}
	}
	return locator
}

// send makes a call with the headers of the gateway's own.
func (l *lastingLocators) send(like *http.Request, path string, params map[string]any) *httptest.ResponseRecorder {
	body, _ := json.Marshal(params) // It came from JSON.
	r := like.Clone(like.Context())
	r.URL.Path, r.Body, r.ContentLength = path, io.NopCloser(bytes.NewReader(body)), int64(len(body))
	r.Header.Del("Accept-Encoding")
	answer := httptest.NewRecorder()
	l.tenant.ServeHTTP(answer, r)
	return answer
}

// take returns the statements so far, and forgets them.
func (l *lastingLocators) take() map[string]string {
	l.mu.Lock()
	defer l.mu.Unlock()
	taken := l.statements
	l.statements = map[string]string{}
	delete(taken, latestID)
	return taken
}

func (l *lastingLocators) restore(statements map[string]string) {
	l.mu.Lock()
	defer l.mu.Unlock()
	maps.Copy(l.statements, statements)
}
