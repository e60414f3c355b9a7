package operations

import (
	"fmt"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/gateway"
	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/internal/pdflink"
	"zuora-graphql/internal/seal"
	"zuora-graphql/zuora/sandbox"
)

// downloadLink returns what a gateway with the key would hand out.
func downloadLink(key string, document pdflink.Document) string {
	return pdflink.New(seal.New([]string{key}), "").URL(document)
}

func documentToDownload(env *gt.Env, kind string) pdflink.Document {
	return pdflink.Document{Type: kind, ID: env.Tenant.Rows(kind)[0]["id"].(string), Number: "DOC-1", Caller: "customer:ann", Customer: true}
}

func TestALinkDownloadsItsPDFWithNoToken(t *testing.T) {
	const portal = "https://portal.example.com"
	exports := collect(t, "http/json")
	env := gt.Start(t, gt.SignIn(), gt.Setting("GATEWAY_CORS_ORIGINS", portal), gt.Setting("GATEWAY_LOG_LEVEL", "debug"))
	var link string
	for _, kind := range []string{"Invoice", "CreditMemo", "DebitMemo"} {
		env.Tenant.Reset()
		link = downloadLink(sandbox.ClientSecret, documentToDownload(env, kind))
		reply := gt.Download(env, link, gt.Header("Origin", portal))
		require.Equal(t, http.StatusOK, reply.Status, "%s: %s", kind, reply.Body)
		assert.Regexp(t, `(?s)^%PDF-.*%%EOF\n$`, string(reply.Body))
		assert.Len(t, env.Tenant.Calls(), 2)
		assert.Subset(t, reply.Header, http.Header{
			"Content-Type": {"application/pdf"}, "Content-Disposition": {`attachment; filename="DOC-1.pdf"`},
			"Cache-Control": {"no-store"}, "Referrer-Policy": {"no-referrer"}, "Access-Control-Allow-Origin": {portal},
		})
	}

	gt.Eventually(t, "downloads are counted", func() bool { return metric(env, `requests_total{caller="customer",status="200"}`) == 3 })
	observed := string(env.Do(http.MethodGet, "/metrics", nil).Body)
	env.Stop()
	assert.Contains(t, env.Logs(), `"route":"/pdf"`)
	require.NotEmpty(t, exports)
	for len(exports) > 0 {
		observed += string(<-exports)
	}
	assert.NotContains(t, observed+env.Logs(), link[len("/pdf/"):][:16])
}

func TestADownloadsFileNameIsSafe(t *testing.T) {
	env := gt.Start(t)
	document := documentToDownload(env, "Invoice")
	for number, want := range map[string]string{
		"2026/INV 7": "2026_INV_7", "../\"a\"\r\nX: b": "a_X_b", "": "Invoice", "請求": "Invoice", strings.Repeat("9", 300): strings.Repeat("9", 100),
	} {
		document.Number = number
		assert.Equal(t, `attachment; filename="`+want+`.pdf"`, gt.Download(env, downloadLink(sandbox.ClientSecret, document)).Header.Get("Content-Disposition"))
	}
}

func TestABadLinkCostsNoZuoraCall(t *testing.T) {
	env := gt.Start(t, gt.Setting("GATEWAY_SEALING_KEYS", "new-key,old-key"))
	document := documentToDownload(env, "Invoice")
	good := downloadLink("old-key", document)
	var expired string
	synctest.Test(t, func(*testing.T) { expired = downloadLink("new-key", document) }) // Its clock starts in 2000.

	for link, want := range map[string]string{
		expired: "has expired", good[:len(good)-1]: "not valid", good + "/": "not valid", "/pdf/": "not valid",
		downloadLink(sandbox.ClientSecret, document): "not valid",
	} {
		reply := gt.Download(env, link)
		assert.Equal(t, http.StatusForbidden, reply.Status)
		assert.Contains(t, string(reply.Body), want)
	}
	assert.Equal(t, http.StatusMethodNotAllowed, env.Do(http.MethodPost, good, nil).Status)
	assert.Equal(t, http.StatusForbidden, gt.Download(env, good, gt.Header("Host", "rebound.example")).Status)
	assert.Empty(t, env.Tenant.Calls())
	assert.Equal(t, http.StatusOK, gt.Download(env, good).Status)
}

func TestADownloadThatCannotStartSaysWhy(t *testing.T) {
	env := gt.Start(t)
	document := documentToDownload(env, "Invoice")
	link := downloadLink(sandbox.ClientSecret, document)

	env.Tenant.SetFault(sandbox.OnPath("/v1/files/", sandbox.Reply(200, `{"success":false,"reasons":[{"code":50000020,"message":"private"}]}`)))
	refused := gt.Download(env, link)
	assert.Equal(t, http.StatusBadGateway, refused.Status)
	assert.NotContains(t, string(refused.Body), "private")

	env.Tenant.SetPDFReady(document.ID, false)
	early := gt.Download(env, link)
	assert.Equal(t, http.StatusServiceUnavailable, early.Status)
	assert.Contains(t, string(early.Body), "not ready")
	assert.Equal(t, "10", early.Header.Get("Retry-After"))

	document.ID = strings.Repeat("0", 32)
	assert.Equal(t, http.StatusNotFound, gt.Download(env, downloadLink(sandbox.ClientSecret, document)).Status)

	impatient := env.Replica(gt.Setting("GATEWAY_REQUEST_TIMEOUT", "50ms"))
	env.Tenant.SetFault(func(_ http.ResponseWriter, r *http.Request) bool {
		if !sandbox.IsSignIn(r) {
			<-r.Context().Done()
		}
		return false
	})
	assert.Equal(t, http.StatusGatewayTimeout, gt.Download(impatient, link).Status)
}

func TestHEADTellsOfAPDFInOneCall(t *testing.T) {
	env := gt.Start(t)
	document := documentToDownload(env, "Invoice")
	link := downloadLink(sandbox.ClientSecret, document)
	reply := env.Do(http.MethodHead, link, nil)
	assert.Equal(t, http.StatusOK, reply.Status)
	assert.Subset(t, reply.Header, http.Header{"Content-Type": {"application/pdf"}, "Content-Disposition": {`attachment; filename="DOC-1.pdf"`}})
	assert.NotContains(t, reply.Header, "Content-Length", "a viewer would take 0 for the size")
	assert.Len(t, env.Tenant.Calls(), 1)
	assert.Equal(t, http.StatusForbidden, env.Do(http.MethodHead, link+"x", nil).Status)
}

func TestAPDFThatIsBeingMadeIsToldFromOneThatIsNot(t *testing.T) {
	env := gt.Start(t, gt.Tenant(sandbox.Options{NoPDFsOnPosting: true}), gt.NoRateLimit)
	for _, kind := range []string{"Invoice", "CreditMemo", "DebitMemo"} {
		document := documentToDownload(env, kind)
		link := downloadLink(sandbox.ClientSecret, document)
		assert.Contains(t, string(gt.Download(env, link).Body), "none is being made")
		for status, want := range map[string]int{"None": 404, "Error": 404, "Obsolete": 404, "Archived": 404, "Pending": 503, "Processing": 503, "Generated": 503, "Novel": 503} {
			env.Tenant.SetPDFStatus(document.ID, status)
			for _, method := range []string{http.MethodGet, http.MethodHead} {
				env.Tenant.Reset()
				reply := env.Do(method, link, nil)
				assert.Equal(t, want, reply.Status, "%s %s %s", method, kind, status)
				assert.Equal(t, want == 503, reply.Header.Get("Retry-After") != "")
				assert.Len(t, env.Tenant.Calls(), 2)
			}
		}
	}
	assert.Contains(t, env.Logs(), "PDF_NOT_MADE")

	document := documentToDownload(env, "Invoice")
	env.Tenant.SetPDFStatus(document.ID, "None")
	env.Tenant.SetFault(sandbox.OnPath("/v1/invoices/pdf-status", sandbox.Reply(403, `{"success":false,"reasons":[{"code":50000010,"message":"no"}]}`)))
	assert.Equal(t, http.StatusServiceUnavailable, gt.Download(env, downloadLink(sandbox.ClientSecret, document)).Status, "with no status, it may still come")
}

// serveLargePDFs makes every file far larger than a connection's buffers.
func serveLargePDFs(env *gt.Env, mib int) (file string) {
	file = "%PDF-" + strings.Repeat("0123456789abcde\n", mib<<16)
	env.Tenant.SetFault(sandbox.OnPath("/v1/files/", func(w http.ResponseWriter, _ *http.Request) bool {
		_, _ = io.WriteString(w, file)
		return true
	}))
	return file
}

// startDownload returns once the headers have come, and reads nothing.
func startDownload(t *testing.T, env *gt.Env, caller string) io.Reader {
	document := documentToDownload(env, "Invoice")
	document.Caller = caller
	reply, err := http.Get(env.URL + downloadLink(sandbox.ClientSecret, document))
	require.NoError(t, err)
	t.Cleanup(func() { reply.Body.Close() })
	require.Equal(t, http.StatusOK, reply.StatusCode)
	return reply.Body
}

func TestSlowDownloadsHoldNobodyElseUp(t *testing.T) {
	for name, c := range map[string]struct {
		concurrency, memory string
		slow                int
	}{
		"a file too large to read ahead": {"13", "8MiB", 1},
		"more customers than slots":      {"13", "160MiB", 3},
		"a single slot":                  {"4", "160MiB", 2},
	} {
		t.Run(name, func(t *testing.T) {
			env := gt.Start(t, gt.Setting("ZUORA_MAX_CONCURRENCY", c.concurrency), gt.Setting("GATEWAY_MAX_IN_FLIGHT_BYTES", c.memory), gt.Setting("GATEWAY_READ_TIMEOUT", "2m"))
			file := serveLargePDFs(env, 12)
			var slow []io.Reader
			for i := range c.slow {
				slow = append(slow, startDownload(t, env, fmt.Sprint("customer:", i)))
			}
			for _, download := range append([]io.Reader{startDownload(t, env, "customer:other")}, slow...) {
				got, err := io.ReadAll(download)
				require.NoError(t, err)
				assert.True(t, string(got) == file)
			}
			gt.Eventually(t, "the memory is back", func() bool { return metric(env, "in_flight_bytes") == 0 })
		})
	}
}

func TestADownloadThatIsNotReadIsDropped(t *testing.T) {
	env := gt.Start(t, gt.Setting("GATEWAY_READ_TIMEOUT", "1s"), gt.Setting("GATEWAY_REQUEST_TIMEOUT", "1s"))
	serveLargePDFs(env, 12)
	download := startDownload(t, env, "customer:ann")
	gt.Eventually(t, "it is logged as the gateway's doing", func() bool { return metric(env, `requests_total{caller="customer",status="408"}`) == 1 })
	_, err := io.ReadAll(download)
	assert.Error(t, err)
}

func TestASteadyDownloadOutlastsTheServersWriteTimeout(t *testing.T) {
	tenant := sandbox.New(sandbox.Options{})
	tenant.SetFault(sandbox.OnPath("/v1/files/", func(w http.ResponseWriter, _ *http.Request) bool {
		for range 6 {
			_, _ = io.WriteString(w, "%PDF-"+strings.Repeat(" ", 9995))
			_ = http.NewResponseController(w).Flush()
			time.Sleep(50 * time.Millisecond)
		}
		return true
	}))
	g, err := gateway.New(gateway.Config{SampleTenant: tenant, Logger: new(zerolog.Nop())})
	require.NoError(t, err)
	defer g.Close()
	server := httptest.NewUnstartedServer(g)
	server.Config.WriteTimeout = 100 * time.Millisecond
	server.Start()
	defer server.Close()

	got, err := io.ReadAll(startDownload(t, &gt.Env{URL: server.URL, Tenant: tenant}, "customer:ann"))
	require.NoError(t, err)
	assert.Len(t, got, 60_000)
}

func TestADownloadThatZuoraCutsShortDoesNotLookComplete(t *testing.T) {
	env := gt.Start(t)
	link := downloadLink(sandbox.ClientSecret, documentToDownload(env, "Invoice"))
	for _, length := range [][]string{nil, {"200000"}} {
		env.Tenant.SetFault(sandbox.OnPath("/v1/files/", func(w http.ResponseWriter, _ *http.Request) bool {
			w.Header()["Content-Length"] = length
			_, _ = io.WriteString(w, "%PDF-"+strings.Repeat(" ", 100_000))
			_ = http.NewResponseController(w).Flush()
			panic(http.ErrAbortHandler)
		}))
		reply, err := http.Get(env.URL + link)
		require.NoError(t, err)
		_, err = io.ReadAll(reply.Body)
		reply.Body.Close()
		assert.ErrorIs(t, err, io.ErrUnexpectedEOF, length)
	}
	assert.EqualValues(t, 2, metric(env, `errors_total{code="UPSTREAM_ERROR"}`))
}

func TestDownloadsAndQueriesAreChargedToTheSameCaller(t *testing.T) {
	for name, limit := range map[string][]gt.Option{
		"the rate limit":         {gt.Setting("GATEWAY_CUSTOMER_RATE", "0.001"), gt.Setting("GATEWAY_CUSTOMER_BURST", "4")},
		"the share of the quota": {gt.Tenant(sandbox.Options{RateLimit: 1000, RateWindow: time.Hour}), gt.Setting("GATEWAY_CUSTOMER_SHARE", "0.005")},
	} {
		t.Run(name, func(t *testing.T) {
			env := gt.Start(t, append(limit, gt.SignIn())...)
			document := documentToDownload(env, "Invoice")
			ann := gt.Bearer(env.Provider.Token(map[string]any{"sub": "ann", "zuora_account_ids": "a1"}))
			var last gt.Reply
			for i := range 8 {
				last = env.Query(gt.OrdersQuery(i), ann)
			}
			require.Equal(t, []string{"THROTTLED"}, last.Codes())

			env.Tenant.Reset()
			refused := gt.Download(env, downloadLink(sandbox.ClientSecret, document))
			assert.Equal(t, http.StatusTooManyRequests, refused.Status)
			assert.NotEmpty(t, refused.Header.Get("Retry-After"))
			assert.Empty(t, env.Tenant.Calls())

			document.Caller = "customer:bob"
			assert.Equal(t, http.StatusOK, gt.Download(env, downloadLink(sandbox.ClientSecret, document)).Status)
		})
	}
}
