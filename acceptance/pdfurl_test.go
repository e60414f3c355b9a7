package acceptance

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
	env := start(t, gt.SignIn(), gt.Setting("GATEWAY_LOG_LEVEL", "debug"))
	var links []string
	for _, object := range []string{"Invoice", "CreditMemo", "DebitMemo"} {
		o := catalog.Named(object)
		for _, as := range []gt.RequestOption{gt.Bearer(env.StaffKey), asCustomerOf(env, accountID(env, sandbox.ShowcaseAccount))} {
			data := ask(t, env, `{ list: `+o.Plural+`(first: 2) { nodes { id pdfUrl } } }`, as)
			assert.Len(t, env.Tenant.Calls(), 1)
			require.NotEmpty(t, at(data, "list.nodes"))
			for _, node := range at(data, "list.nodes").([]any) {
				link, number := at(node, "pdfUrl").(string), rowByID(env, object, at(node, "id"))[o.Number]
				reply := download(env, link)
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
	env := start(t, gt.Setting("GATEWAY_PUBLIC_URL", public))
	link := at(ask(t, env, `{ invoice(number: "INV00000817") { pdfUrl } }`), "invoice.pdfUrl").(string)
	path, absolute := strings.CutPrefix(link, public)
	require.True(t, absolute, link)
	assert.Equal(t, http.StatusOK, download(env.Replica(), path).Status)
}

func TestACustomerGetsNoLinkToWhatTheyMayNotRead(t *testing.T) {
	env := start(t, draftsHidden)
	const query = `{ posted: invoice(number: "INV00000817") { pdfUrl } draft: invoice(number: "INV00009003") { pdfUrl } }`
	owner := ask(t, env, query, asCustomerOf(env, accountID(env, sandbox.ShowcaseAccount)))
	assert.Contains(t, at(owner, "posted.pdfUrl"), "/pdf/")
	assert.Nil(t, at(owner, "draft"))
	assert.Equal(t, vars{"posted": nil, "draft": nil}, ask(t, env, query, asCustomerOf(env, accountID(env, sandbox.UsualAccount))))
}
