package access

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

func TestEachWayOfBeingACustomerGetsTheSameAnswers(t *testing.T) {
	env := gt.StartParallel(t, gt.SignIn(), gt.Setting("GATEWAY_CACHE_TTL", "1h"), gt.Setting("GATEWAY_CHANGES_KEYS", "a-changes-key"))
	mine, theirs := gt.AccountID(env, sandbox.ShowcaseAccount), gt.AccountID(env, sandbox.UsualAccount)
	query := `{ accounts { nodes { id } } other: account(id: "` + theirs + `") { id } }`
	// The answer is kept by the third time.
	for range 3 {
		assert.NotNil(t, gt.At(gt.Ask(t, env, query), "other"))
		for _, as := range gt.CustomerWays(env, mine) {
			assert.JSONEq(t, `{"accounts": {"nodes": [{"id": "`+mine+`"}]}, "other": null}`, gt.Literal(gt.Ask(t, env, query, as)))
		}
		assert.Equal(t, []string{theirs}, gt.NodeIDs(gt.Ask(t, env, query, gt.ForAccounts(gt.PortalKey, theirs)), "accounts"))
	}
	for _, as := range gt.CustomerWays(env, mine) {
		reply := gt.Try(env, `{ accounts { nodes { notes } } }`, as, gt.Header("X-Zuora-Explain", "true"), gt.Header("Cache-Control", "no-cache"))
		assert.Equal(t, []string{"FORBIDDEN"}, reply.Codes())
		assert.NotContains(t, reply.Extensions, "zuora")

		link := gt.At(gt.Ask(t, env, `{ invoices(first: 1, inEffect: true) { nodes { pdfUrl } } }`, as), "invoices.nodes.0.pdfUrl").(string)
		assert.True(t, strings.HasPrefix(string(gt.Download(env, link, gt.Bearer("")).Body), "%PDF"))
	}
}

func TestTheAccountsHeaderOnlyNarrows(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, gt.SignIn())
	env.Tenant.Put("Account", sandbox.Row{"id": "a1"}, sandbox.Row{"id": "b2"}, sandbox.Row{"id": "c3"})
	const query = `{ accounts { nodes { id } } }`
	assert.ElementsMatch(t, []string{"a1", "b2"}, gt.NodeIDs(gt.Ask(t, env, query, gt.ForAccounts(gt.PortalKey, "a1", " b2 ")), "accounts"))
	for name, as := range map[string]gt.RequestOption{
		"a portal's key alone":       gt.Bearer(gt.PortalKey),
		"a customer, for another":    gt.ForAccounts(env.CustomerToken("a1"), "b2"),
		"a customer, for themselves": gt.ForAccounts(env.CustomerToken("a1"), "a1"),
		"staff, for nobody":          gt.ForAccounts(env.StaffKey),
		"a portal, for nobody":       gt.ForAccounts(gt.PortalKey, " "),
		"an empty id":                gt.ForAccounts(env.StaffKey, "a1", ""),
		"no id":                      gt.ForAccounts(env.StaffKey, "a1]"),
		"the word null":              gt.ForAccounts(gt.PortalKey, "null"),
	} {
		reply := gt.Try(env, query, as)
		require.Equal(t, []any{http.StatusForbidden, []string{"FORBIDDEN"}}, []any{reply.Status, reply.Codes()}, name)
		assert.Contains(t, reply.Errors[0].Message, "X-Zuora-Accounts", name)
		assert.Empty(t, env.Tenant.Calls())
	}
	assert.Equal(t, http.StatusUnauthorized, gt.Try(env, query, gt.ForAccounts("", "a1")).Status)
	assert.NotContains(t, env.Logs(), gt.PortalKey)
}

func TestAPortalsKeyAloneTurnsSignInOn(t *testing.T) {
	env := gt.StartParallel(t, gt.EmptyTenant, gt.Setting("GATEWAY_PORTAL_KEYS", gt.PortalKey))
	assert.Equal(t, http.StatusUnauthorized, gt.Try(env, `{ accounts { totalCount } }`).Status)
	assert.Empty(t, gt.Try(env, `{ accounts { totalCount } }`, gt.ForAccounts(gt.PortalKey, "a1")).Errors)
}
