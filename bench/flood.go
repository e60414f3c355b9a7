package main

import (
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"slices"
	"strings"
	"sync"
	"time"

	"zuora-graphql/zuora/sandbox"
)

const (
	floodRequests = 100
	// floodMiB is the most resident memory that a gateway with default settings may take.
	floodMiB = 512
	// floodCapMiB is higher, since the kernel also counts what the collector has given back.
	floodCapMiB = 640
)

// flood is many heavy requests, whose replies are left unread.
type flood struct {
	name string
	// inTurn is how many are sent one after another, and read. Otherwise floodRequests go at once.
	inTurn int
	build  func(i int) wireRequest
}

type wireRequest struct {
	method, query, encoding string
	body                    []byte
	staff                   bool
}

func posted(question request) wireRequest {
	body, _ := json.Marshal(question) // maps of strings and numbers cannot fail
	return wireRequest{method: http.MethodPost, body: body}
}

func floods() []flood {
	always := func(w wireRequest) func(int) wireRequest { return func(int) wireRequest { return w } }
	heavy := heavyRequests()
	named := func(name string) func(int) wireRequest {
		return always(posted(heavy[slices.IndexFunc(heavy, func(h heavyRequest) bool { return h.name == name })].request))
	}
	objects := posted(request{"{ __typename }", object{"unused": slices.Repeat([]any{object{"": 1}}, 149_000)}})
	var zipped bytes.Buffer
	zipper := gzip.NewWriter(&zipped)
	_, _ = zipper.Write(objects.body)
	_ = zipper.Close()
	objects.body, objects.encoding = zipped.Bytes(), "gzip"
	inURL := url.Values{"query": {"{ __typename }"}, "variables": {`{"a":[` + strings.Repeat(`{"":1},`, 50_000) + `1]}`}}

	return []flood{
		{"500 different documents of 16 kB, in turn", 500, func(i int) wireRequest {
			return posted(request{Query: fmt.Sprintf("{ a%d: __typename accounts(filter: {billCycleDay: {in: [%s]}}) @skip(if: true) { totalCount } }", i, strings.Repeat("1 ", 8000))})
		}},
		{"The SDL under 40 aliases", 0, always(posted(request{Query: "{ _service { " + aliased(40, 1, "sdl") + " } }"}))},
		{"Aliased usage rows", 0, named("49,000 rows, 62 aliases of a null")},
		{"149,000 objects in a gzipped variable", 0, always(objects)},
		{"50,000 objects in a GET's URL", 0, always(wireRequest{method: http.MethodGet, query: inURL.Encode()})},
		{"Large plans", 0, always(posted(request{Query: "{ " + aliased(45, 1, "account(id: \"x\") { ...A }") + " } fragment A on Account { " +
			aliased(150, 1, "invoices(first: 0) { nodes { id } }") + " }"}))},
		{"Introspection", 0, named("Introspection, 1,500 aliases of a name")},
		{"Errors", 0, named("24,000 rows, 9 such lists and 105 errors each")},
		{"Empty lists", 0, named("24,000 rows, 30 lists with `first: 0` each")},
		{"All the heaviest requests, mixed", 0, func(i int) wireRequest {
			w := posted(heavy[i%len(heavy)].request)
			w.staff = !heavy[i%len(heavy)].customer
			return w
		}},
	}
}

// flood sends each flood to a fresh gateway under a memory cap, from one customer and from many.
// It fails if the gateway passes floodMiB, answers none of the flood, or turns a bystander away.
func (r *run) flood() error {
	books := sandbox.New(sandbox.Options{Empty: true})
	putHeavyRows(books)
	upstream := httptest.NewServer(books)
	defer upstream.Close()
	p := startProvider()
	defer p.Close()

	launcher, method := memoryCap(floodCapMiB)
	var table [][]any
	var failures []error
	for _, f := range floods() {
		for _, customers := range []int{1, floodRequests} {
			if !r.wants(f.name) || f.inTurn > 0 && customers == 1 { // one customer's rate limit would end it
				continue
			}
			s, err := r.startGateway(p, upstream.URL, launcher...)
			if err != nil {
				return err
			}
			got := f.send(s, p, customers)
			peak := s.stopForPeak(got.err != nil)
			if got.err == nil && (peak > floodMiB || got.answered == 0) {
				got.err = fmt.Errorf("it took %.0f MiB and answered %d", peak, got.answered)
			}
			if got.err != nil {
				failures = append(failures, fmt.Errorf("%s, from %d: %w", f.name, customers, got.err))
			}
			table = append(table, []any{f.name, customers, got.answered, got.throttled, got.bystander, peak})
		}
	}
	r.printWorst("Memory under a flood", fmt.Sprintf("%d heavy requests go at once to a fresh gateway with default settings, and their replies are left unread. "+
		"Another customer asks for an account meanwhile, and is always answered. %s", floodRequests, method),
		"Requests | Customers | Answered | Throttled | The other's slowest, ms | Peak RSS, MiB", table, 4)
	return errors.Join(failures...)
}

type floodOutcome struct {
	answered, throttled int
	bystander           time.Duration
	err                 error
}

func (f flood) send(s server, p provider, customers int) (got floodOutcome) {
	var mu sync.Mutex
	var unread []io.Closer
	one := func(i int) {
		w, token := f.build(i), p.token(fmt.Sprint("customer ", i%customers), "zuora_account_ids", []string{rowID("a", 0)})
		if w.staff {
			token = s.token
		}
		response, err := w.send(s.url, token) //nolint:bodyclose // it is closed when the flood is over
		if err == nil && f.inTurn > 0 {
			_, err = io.Copy(io.Discard, response.Body)
		}
		mu.Lock()
		defer mu.Unlock()
		if err != nil {
			got.err = cmp.Or(errors.Unwrap(err), err) // without the URL, which can be huge
			return
		}
		switch unread = append(unread, response.Body); response.StatusCode {
		case http.StatusOK:
			got.answered++
		case http.StatusTooManyRequests:
			got.throttled++
		default:
			got.err = errors.New(response.Status)
		}
	}
	var senders sync.WaitGroup
	if f.inTurn > 0 {
		senders.Go(func() {
			for i := range f.inTurn {
				one(i)
			}
		})
	} else {
		for i := range floodRequests {
			senders.Go(func() { one(i) })
		}
	}
	over := make(chan struct{})
	go func() {
		senders.Wait()
		close(over)
	}()
	slowest, err := standBy(p.asCustomer(s, rowID("a", 1)), over)
	<-over
	for _, body := range unread {
		body.Close()
	}
	got.bystander, got.err = slowest, errors.Join(got.err, err)
	return got
}

// standBy asks an ordinary question until the flood is over, and once after that, while its replies lie unread.
func standBy(s server, over <-chan struct{}) (slowest time.Duration, err error) {
	for last := false; !last; {
		select {
		case <-over:
			last = true
		case <-time.After(200 * time.Millisecond):
		}
		_, took, err := s.ask(request{Query: fmt.Sprintf("{ account(id: %q) { name } }", rowID("a", 1))})
		if err != nil {
			return slowest, fmt.Errorf("the bystander: %w", err)
		}
		slowest = max(slowest, took)
	}
	return slowest, nil
}

func (w wireRequest) send(gatewayURL, token string) (*http.Response, error) {
	out, err := http.NewRequest(w.method, gatewayURL+"/graphql?"+w.query, bytes.NewReader(w.body))
	if err != nil {
		return nil, err
	}
	out.Header = http.Header{"Content-Type": {"application/json"}, "Authorization": {"Bearer " + token}}
	if w.encoding != "" {
		out.Header.Set("Content-Encoding", w.encoding)
	}
	return client.Do(out)
}
