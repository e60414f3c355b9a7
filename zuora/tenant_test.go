package zuora

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/require"
	"go.uber.org/goleak"
)

func TestMain(m *testing.M) { goleak.VerifyTestMain(m) }

const (
	oneRow    = `{"data":[{"id":"1"}]}`
	ownError  = `{"reasons":[{"code":50000060,"message":"broken"}],"requestId":"r-1"}`
	noSlot    = `{"reasons":[{"code":50000070,"message":"too many at once"}]}`
	overLimit = `{"code":"REQUEST_EXCEEDED_LIMIT","message":"slow down"}`
	secret    = "s3cret+&/value"
	password  = `p<a>&'ss"\word`
)

// stub is a tenant that answers as a test tells it to. It runs in memory, on a
// clock that moves only when all are waiting, and like Zuora it goes on working after a caller hangs up.
type stub struct {
	*Client
	data, signIn         atomic.Pointer[http.HandlerFunc]
	calls, mints, aborts atomic.Int64

	mu             sync.Mutex
	inFlight, peak int
}

func withStub(t *testing.T, config Config, data http.HandlerFunc, test func(t *testing.T, s *stub)) {
	t.Helper()
	synctest.Test(t, func(t *testing.T) {
		config.BaseURL, config.ClientID, config.ClientSecret = "http://127.0.0.1:1", "client", secret
		config.fillDefaults()
		s := &stub{}
		client, err := newClient(config, s)
		require.NoError(t, err)
		s.Client = client
		s.answer(data)
		defer time.Sleep(time.Hour) // lets abandoned handlers end
		defer client.Close()
		test(t, s)
	})
}

func (s *stub) answer(data http.HandlerFunc) { s.data.Store(&data) }

func (s *stub) answerSignIns(handler http.HandlerFunc) { s.signIn.Store(&handler) }

func (s *stub) RoundTrip(r *http.Request) (*http.Response, error) {
	recorder, done := httptest.NewRecorder(), make(chan struct{})
	go func() {
		defer close(done)
		s.serve(recorder, r)
	}()
	select {
	case <-done:
		return recorder.Result(), nil
	case <-r.Context().Done():
		s.aborts.Add(1)
		return nil, r.Context().Err()
	}
}

func (s *stub) serve(w http.ResponseWriter, r *http.Request) {
	isLogin := r.Body != nil && strings.Contains(bodyOf(r), "<api:login>")
	if isLogin || r.URL.Path == "/oauth/token" {
		n := s.mints.Add(1)
		if handler := s.signIn.Load(); handler != nil && *handler != nil {
			(*handler)(w, r)
		} else if isLogin {
			fmt.Fprint(w, soapBody(fmt.Sprintf("<ns1:loginResponse><ns1:result><ns1:Session>session-%d</ns1:Session></ns1:result></ns1:loginResponse>", n)))
		} else {
			fmt.Fprintf(w, `{"access_token":"token-%d","expires_in":3599}`, n)
		}
		return
	}
	s.calls.Add(1)
	s.count(1)
	defer s.count(-1)
	(*s.data.Load())(w, r)
}

// count changes and returns the calls in flight.
func (s *stub) count(change int) int {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.inFlight += change
	s.peak = max(s.peak, s.inFlight)
	return s.inFlight
}

// takePeak returns the most calls in flight since it was last asked.
func (s *stub) takePeak() int {
	s.mu.Lock()
	defer s.mu.Unlock()
	peak := s.peak
	s.peak = s.inFlight
	return peak
}

// order lists with a filter, so that different numbers are different calls.
func (s *stub) order(ctx context.Context, n int) error {
	_, err := s.List(ctx, Query{Path: "orders", Filter: []Condition{{Field: "id", Operator: EQ, Values: []string{fmt.Sprint(n)}}}})
	return err
}

func bodyOf(r *http.Request) string {
	body, _ := r.GetBody()
	text, _ := io.ReadAll(body)
	return string(text)
}

func says(status int, body string, header ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for i := 0; i < len(header); i += 2 {
			w.Header().Set(header[i], header[i+1])
		}
		w.WriteHeader(status)
		fmt.Fprint(w, body)
	}
}

var fine = says(http.StatusOK, oneRow)

func after(delay time.Duration, handler http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		time.Sleep(delay)
		handler(w, r)
	}
}

func first(n int64, then, rest http.HandlerFunc) http.HandlerFunc {
	var calls atomic.Int64
	return when(func(*http.Request) bool { return calls.Add(1) <= n }, then, rest)
}

func when(test func(*http.Request) bool, then, otherwise http.HandlerFunc) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		if test(r) {
			then(w, r)
		} else {
			otherwise(w, r)
		}
	}
}

func urlHas(text string) func(*http.Request) bool {
	return func(r *http.Request) bool { return strings.Contains(r.URL.String(), text) }
}

// together runs n calls at once and returns the errors of those that failed.
func together(n int, call func(i int) error) (failures []error) {
	var group sync.WaitGroup
	var mu sync.Mutex
	for i := range n {
		group.Go(func() {
			if err := call(i); err != nil {
				mu.Lock()
				defer mu.Unlock()
				failures = append(failures, err)
			}
		})
	}
	group.Wait()
	return failures
}

func within(t *testing.T, limit time.Duration) context.Context {
	ctx, cancel := context.WithTimeout(t.Context(), limit)
	t.Cleanup(cancel)
	return ctx
}

func asError(t *testing.T, err, kind error) *Error {
	t.Helper()
	require.ErrorIs(t, err, kind)
	var failure *Error
	require.ErrorAs(t, err, &failure)
	return failure
}

func soapBody(content string) string {
	return `<?xml version="1.0" encoding="UTF-8"?><soapenv:Envelope xmlns:soapenv="http://schemas.xmlsoap.org/soap/envelope/" xmlns:ns1="http://api.zuora.com/" ` +
		`xmlns:ns2="http://object.api.zuora.com/" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"><soapenv:Body>` + content + "</soapenv:Body></soapenv:Envelope>\n"
}

func soapResult(content string) string {
	return soapBody("<ns1:queryResponse><ns1:result>" + content + "</ns1:result></ns1:queryResponse>")
}

func soapFault(code, message string) string {
	return soapBody("<soapenv:Fault><faultcode>fns:" + code + "</faultcode><faultstring>" + message + "</faultstring></soapenv:Fault>")
}

var (
	overSOAP  = Config{SOAPUsername: "user", SOAPPassword: password}
	statement = Statement{Object: "ProcessedUsage", Text: "select Id from ProcessedUsage"}
)

func texts(page Page) []string {
	rows := []string{}
	for _, row := range page.Rows {
		rows = append(rows, string(row))
	}
	return rows
}
