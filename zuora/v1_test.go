package zuora

import (
	"context"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

const (
	pdf      = "%PDF-1.4 and all the rest of a small document"
	fileList = `{"success":true,"invoiceFiles":[{"id":"f1","versionNumber":1,"pdfFileUrl":"/v1/files/older"},` +
		`{"id":"f2","versionNumber":1700000000000,"pdfFileUrl":"https://elsewhere.invalid/v1/files/h4ndle?x=1"}]}`
)

func servesFile(file http.HandlerFunc) http.HandlerFunc {
	return when(urlHas("//127.0.0.1:1/v1/files/h4ndle"), file, says(http.StatusOK, fileList))
}

func download(ctx context.Context, c *Client) (content string, err error) {
	file, err := c.NewestPDF(ctx, InvoiceDocument, "i1")
	if err != nil {
		return "", err
	}
	defer file.Body.Close()
	text, err := io.ReadAll(file.Body)
	return string(text), err
}

func TestPDFs(t *testing.T) {
	whole := says(http.StatusOK, pdf)
	for name, c := range map[string]struct {
		tenant http.HandlerFunc
		kind   error
		calls  int
	}{
		"the newest":           {servesFile(whole), nil, 2},
		"zipped":               {servesFile(says(http.StatusOK, gzipped(pdf), "Content-Encoding", "gzip")), nil, 2},
		"after a fault":        {servesFile(first(1, says(503, ""), whole)), nil, 3},
		"after a lapsed token": {servesFile(first(1, says(401, ""), whole)), nil, 3},
		"none yet":             {says(http.StatusOK, `{"success":true,"invoiceFiles":[]}`), ErrPDFNotReady, 1},
		"no list":              {says(http.StatusOK, `{"success":true}`), ErrFailed, 4},
		"a handle with a path": {says(http.StatusOK, `{"invoiceFiles":[{"pdfFileUrl":"/v1/files/..%2Faccounts"}]}`), ErrFailed, 1},
		"an error with 200":    {servesFile(says(http.StatusOK, `{"success":false,"reasons":[{"code":50000040,"message":"no %PDF- h4ndle"}]}`)), ErrNotFound, 2},
		"a page with 200":      {servesFile(says(http.StatusOK, "<html></html>")), ErrUnavailable, 5},
		"an empty file":        {servesFile(says(http.StatusOK, "")), ErrFailed, 5},
	} {
		t.Run(name, func(t *testing.T) {
			withStub(t, Config{CacheTTL: time.Minute}, c.tenant, func(t *testing.T, s *stub) {
				scope := &Scope{Explain: true}
				content, err := download(WithScope(t.Context(), scope), s.Client)
				require.ErrorIs(t, err, c.kind)
				assert.Equal(t, c.kind == nil, content == pdf)
				assert.Equal(t, []int{c.calls, c.calls, c.calls}, []int{int(s.calls.Load()), scope.Sent(), len(scope.Calls())})
				assert.NotContains(t, fmt.Sprintf("%#v %v", err, scope.Calls()), "h4ndle")

				s.answer(servesFile(whole))
				_, err = download(t.Context(), s.Client)
				assert.NoError(t, err)
				assert.EqualValues(t, c.calls+2, s.calls.Load(), "nothing was cached")
			})
		})
	}
}

func TestAPDFIsStreamedAndACutIsAnError(t *testing.T) {
	var proceed sync.WaitGroup
	proceed.Add(1)
	client := overLoopback(t, Config{}, when(urlHas("/v1/files/"), func(w http.ResponseWriter, r *http.Request) {
		says(http.StatusOK, pdf, "Content-Length", "5000")(w, r)
		w.(http.Flusher).Flush()
		proceed.Wait()
	}, says(http.StatusOK, fileList)))
	file, err := client.NewestPDF(t.Context(), InvoiceDocument, "i1")
	proceed.Done()
	require.NoError(t, err)
	defer file.Body.Close()
	assert.EqualValues(t, 5000, file.Size)
	_, err = io.ReadAll(file.Body)
	assert.ErrorIs(t, err, ErrFailed)
}

func TestSlowDownloadsLeaveSlotsToOtherCalls(t *testing.T) {
	for concurrency, downloads := range map[int]int{40: 5, 4: 1} {
		withStub(t, Config{MaxConcurrency: concurrency}, servesFile(says(http.StatusOK, pdf)), func(t *testing.T, s *stub) {
			unread := func(int) error {
				_, err := s.NewestPDF(t.Context(), InvoiceDocument, "i1")
				return err
			}
			require.Empty(t, together(downloads, unread))
			_, err := download(within(t, time.Second), s.Client)
			require.ErrorIs(t, err, context.DeadlineExceeded)
			s.answer(first(3, says(429, noSlot), servesFile(says(http.StatusOK, pdf))))
			_, err = s.listFiles(within(t, time.Second), InvoiceDocument, "i1")
			require.NoError(t, err, "even when the pool has shrunk")

			time.Sleep(125 * time.Second)
			assert.Empty(t, together(downloads, unread), "a file that is never closed gives its slot back")
		})
	}
}

func TestEachKindOfDocumentHasItsRoute(t *testing.T) {
	for kind, route := range map[DocumentKind][2]string{CreditMemoDocument: {"credit-memos", "creditMemoFiles"}, DebitMemoDocument: {"debit-memos", "debitMemoFiles"}} {
		withStub(t, Config{}, when(urlHas("/v1/"+route[0]+"/m%201/files"), says(http.StatusOK, `{"`+route[1]+`":[]}`), says(400, "")), func(t *testing.T, s *stub) {
			_, err := s.NewestPDF(t.Context(), kind, "m 1")
			assert.ErrorIs(t, err, ErrPDFNotReady)
			_, err = s.NewestPDF(t.Context(), kind, "../files")
			assert.ErrorIs(t, err, ErrInexpressible)
			_, err = s.NewestPDF(t.Context(), "Order", "m1")
			assert.ErrorIs(t, err, ErrInexpressible)
		})
	}
}

func TestApplicationPartsAreWholeOrAnError(t *testing.T) {
	parts := func(id, next string) http.HandlerFunc {
		return says(http.StatusOK, `{"success":true,"applicationParts":[{"paymentId":"`+id+`"}],"nextPage":"`+next+`"}`)
	}
	const second = "//127.0.0.1:1/v1/invoices/i1/application-parts?page=2&pageSize=20"
	withStub(t, Config{CacheTTL: time.Minute}, nil, func(t *testing.T, s *stub) {
		start := parts("p1", "https://elsewhere.invalid/v1/other?page=2&pageSize=20")
		s.answer(when(urlHas(second), first(1, says(400, ownError), parts("p2", "")), start))
		_, err := s.ApplicationParts(t.Context(), "i1")
		require.ErrorIs(t, err, ErrRefused)
		for _, cached := range []bool{false, true} {
			page, err := s.ApplicationParts(t.Context(), "i1")
			require.NoError(t, err)
			assert.Equal(t, []string{`{"paymentId":"p1"}`, `{"paymentId":"p2"}`}, texts(page))
			assert.Equal(t, cached, page.Cached)
			assert.EqualValues(t, 4, s.calls.Load())
		}

		for _, endless := range []http.HandlerFunc{start, parts("p1", "/more")} {
			s.answer(endless)
			_, err = s.ApplicationParts(Fresh(t.Context()), "i1")
			assert.ErrorIs(t, err, ErrFailed)
		}
	})
}

func TestBillingPreview(t *testing.T) {
	const preview = `{"invoiceItems":[{"chargeAmount":1.10}],"success":true}`
	withStub(t, Config{}, after(latency, first(1, says(http.StatusOK, `{"success":true}`), func(w http.ResponseWriter, r *http.Request) {
		assert.Equal(t, "POST /v1/operations/billing-preview", r.Method+" "+r.URL.Path)
		assert.JSONEq(t, `{"accountId":"a\"1","targetDate":"2027-01-31","assumeRenewal":"Autorenew","includingEvergreenSubscription":true}`, bodyOf(r))
		fmt.Fprint(w, preview)
	})), func(t *testing.T, s *stub) {
		require.Empty(t, together(3, func(int) error {
			row, err := s.BillingPreview(t.Context(), `a"1`, "2027-01-31")
			assert.Equal(t, Row(preview), row)
			return err
		}))
		_, err := s.BillingPreview(t.Context(), "a1", "2027-02-31")
		assert.ErrorIs(t, err, ErrInexpressible)
		assert.EqualValues(t, 2, s.calls.Load(), "it is shared, and retried")
	})
}

func TestMetadata(t *testing.T) {
	const (
		definitions = `{"count":0,"definitions":{}}`
		description = `<?xml version="1.0" encoding="UTF-8"?><object><fields/></object>`
	)
	withStub(t, Config{}, when(urlHas("/objects/definitions/com_zuora"), says(http.StatusOK, definitions),
		when(urlHas("/v1/describe/Account"), says(http.StatusOK, description), says(400, ""))), func(t *testing.T, s *stub) {
		row, err := s.Definitions(t.Context(), "com_zuora")
		require.NoError(t, err)
		text, err := s.Describe(t.Context(), "Account")
		require.NoError(t, err)
		assert.Equal(t, []string{definitions, description}, []string{string(row), string(text)})

		for body, kind := range map[string]error{`{"success":false}`: ErrRefused, "<html></html>": ErrUnavailable, strings.TrimSuffix(description, "</object>"): ErrUnavailable} {
			s.answer(says(http.StatusOK, body))
			_, err = s.Definitions(t.Context(), "default")
			assert.ErrorIs(t, err, kind)
			_, err = s.Describe(t.Context(), "Account")
			assert.ErrorIs(t, err, kind)
			s.answer(fine)
			time.Sleep(time.Second) // ends the outage that so many faults amount to
			require.NoError(t, s.order(t.Context(), 1))
		}
	})
}

func TestOnlyASubscriptionCanLackAStatusHistory(t *testing.T) {
	for body, kind := range map[string]error{
		`{"success":true}`: nil, `{"id":"s","statusHistory":null}`: nil, `{"success":true,"statusHistory":[]}`: nil,
		`{}`: ErrFailed, `{"success":true,"statusHistory":"none"}`: ErrFailed, `{"statusHistory":null,"success":false}`: ErrRefused,
	} {
		withStub(t, Config{}, says(http.StatusOK, body), func(t *testing.T, s *stub) {
			page, err := s.StatusHistory(t.Context(), "s")
			assert.ErrorIs(t, err, kind, body)
			assert.Empty(t, page.Rows)
		})
	}
}
