package billing

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

func TestPDFURLCostsNoCallAndLeadsToItsDocument(t *testing.T) {
	env := gt.StartParallel(t, gt.SignIn(), gt.Setting("GATEWAY_LOG_LEVEL", "debug"))
	var links []string
	for _, object := range []string{"Invoice", "CreditMemo", "DebitMemo"} {
		o := catalog.Named(object)
		for _, as := range []gt.RequestOption{gt.Bearer(env.StaffKey), gt.AsCustomerOf(env, gt.AccountID(env, sandbox.ShowcaseAccount))} {
			data := gt.Ask(t, env, `{ list: `+o.Plural+`(first: 2) { nodes { id pdfUrl } } }`, as)
			assert.Len(t, env.Tenant.Calls(), 1)
			require.NotEmpty(t, gt.At(data, "list.nodes"))
			for _, node := range gt.At(data, "list.nodes").([]any) {
				link, number := gt.At(node, "pdfUrl").(string), gt.RowByID(env, object, gt.At(node, "id"))[o.Number]
				reply := gt.Download(env, link)
				require.Equal(t, http.StatusOK, reply.Status, "%s", reply.Body)
				assert.Equal(t, fmt.Sprintf(`attachment; filename="%s.pdf"`, number), reply.Header.Get("Content-Disposition"))
				assert.Contains(t, string(reply.Body), number)
				links = append(links, link)
			}
		}
	}
	env.Stop()
	require.Contains(t, env.Logs(), `"route":"/pdf"`)
	for _, link := range links {
		assert.NotContains(t, env.Logs(), link[len(link)-20:])
	}
}

func TestPDFURLIsAbsoluteWithAPublicURLAndOpensOnAReplica(t *testing.T) {
	const public = "https://billing.example.com/gateway"
	env := gt.StartParallel(t, gt.Setting("GATEWAY_PUBLIC_URL", public))
	link := gt.At(gt.Ask(t, env, `{ invoice(number: "INV00000817") { pdfUrl } }`), "invoice.pdfUrl").(string)
	path, absolute := strings.CutPrefix(link, public)
	require.True(t, absolute, link)
	assert.Equal(t, http.StatusOK, gt.Download(env.Replica(), path).Status)
}

func TestACustomerGetsNoLinkToWhatTheyMayNotRead(t *testing.T) {
	env := gt.StartParallel(t, draftsHidden)
	const query = `{ posted: invoice(number: "INV00000817") { pdfUrl } draft: invoice(number: "INV00009003") { pdfUrl } }`
	owner := gt.Ask(t, env, query, gt.AsCustomerOf(env, gt.AccountID(env, sandbox.ShowcaseAccount)))
	assert.Contains(t, gt.At(owner, "posted.pdfUrl"), "/pdf/")
	assert.Nil(t, gt.At(owner, "draft"))
	assert.Equal(t, gt.Vars{"posted": nil, "draft": nil}, gt.Ask(t, env, query, gt.AsCustomerOf(env, gt.AccountID(env, sandbox.UsualAccount))))
}
