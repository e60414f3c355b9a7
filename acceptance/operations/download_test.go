package operations

import (
	"io"
	"net/http"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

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
