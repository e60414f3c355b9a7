package operations

import (
	"net/http"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

const misleadingQuery = `{ account(number: "A00000001") {
  invoices { totalCount }
  subscriptions(first: 5) { nodes { name } }
} }`

func TestStrictRefusesWhatCanMisleadBeforeAnyCall(t *testing.T) {
	env := gt.StartParallel(t)
	reply := gt.Try(env, misleadingQuery, gt.Strict)
	require.Equal(t, []string{"BAD_USER_INPUT", "BAD_USER_INPUT"}, reply.Codes())
	assert.Nil(t, reply.Data)
	assert.Empty(t, env.Tenant.Calls())
	for i, want := range []string{"NOT_IN_EFFECT", "OTHER_VERSIONS"} {
		assert.Equal(t, want, reply.Errors[i].Extensions["warning"])
		assert.Equal(t, []gt.Location{{Line: 2 + i, Column: 3}}, reply.Errors[i].Locations)
	}
	assert.Contains(t, reply.Errors[0].Message, "account.invoices: `totalCount`")

	const open = `query ($e: Boolean) { invoices(inEffect: $e, first: 1) { nodes { id } } }`
	assert.Empty(t, gt.Try(env, open, gt.Strict, gt.Variables(gt.Vars{"e": true})).Errors)
	assert.Len(t, gt.Try(env, open, gt.Strict, gt.Variables(gt.Vars{"e": nil})).Errors, 1)

	customer := gt.AsCustomerOf(env, gt.AccountID(env, sandbox.ShowcaseAccount))
	assert.Equal(t, []string{"FORBIDDEN"}, gt.Try(env, `{ accounts(first: 1) { nodes { name createdById } } }`, gt.Strict, customer).Codes())
	assert.Empty(t, env.Tenant.Calls())
}

func TestTheStrictHeadersValues(t *testing.T) {
	env := gt.StartParallel(t)
	for value, errors := range map[string]int{"true": 2, "TRUE": 2, "1": 2, "false, true": 2, "false": 0, "0": 0} {
		assert.Len(t, env.Query(misleadingQuery, gt.Header("X-Zuora-Strict", value)).Errors, errors, value)
	}
	reply := env.Query(gt.TypenameQuery, gt.Header("X-Zuora-Strict", "yes"))
	assert.Equal(t, http.StatusBadRequest, reply.Status)
	assert.Contains(t, reply.Errors[0].Message, "must be true or false")
}

func TestAKeptAnswerDoesNotGetRoundStrict(t *testing.T) {
	env := gt.StartParallel(t, longTTL)
	keepAnswer(t, env, misleadingQuery)
	assert.Len(t, env.Query(misleadingQuery, gt.Strict).Errors, 2)
	keepAnswer(t, env, gt.ShowcaseQuery, gt.Strict)
}

func TestWarningsAreCountedAndLogged(t *testing.T) {
	env := gt.StartParallel(t, longTTL)
	keepAnswer(t, env, misleadingQuery)
	assert.Equal(t, 3.0, metric(env, `warnings_total{code="NOT_IN_EFFECT"}`))
	assert.Equal(t, 3.0, metric(env, `warnings_total{code="OTHER_VERSIONS"}`))
	assert.Equal(t, 3, strings.Count(env.Logs(), `"warnings":["NOT_IN_EFFECT","OTHER_VERSIONS"]`))
}
