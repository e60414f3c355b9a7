package schema

import (
	"encoding/json"
	"net/http"
	"regexp"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
)

type graphiQLConfig struct {
	Examples []string
	Customer *struct{ AccountID, Token string }
}

func readGraphiQLConfig(t *testing.T, env *gt.Env) (config graphiQLConfig) {
	t.Helper()
	page := env.Do(http.MethodGet, "/", nil).Body
	require.NoError(t, json.Unmarshal(regexp.MustCompile(`application/json">(.*?)</script>`).FindSubmatch(page)[1], &config))
	return config
}

func TestGraphiQLsExamplesTakeTheTypePrefix(t *testing.T) {
	// The last two begin as roots do.
	for _, prefix := range []string{"Zuora", "ACMEBilling", "Account", "Order"} {
		env := gt.Start(t, gt.Setting("GATEWAY_TYPE_PREFIX", prefix))
		examples := readGraphiQLConfig(t, env).Examples
		require.NotEmpty(t, examples)
		for _, query := range examples {
			reply := env.Query(query)
			assert.Empty(t, reply.Errors, "%s:\n%s", prefix, query)
			assert.Nil(t, reply.Extensions["warnings"], "%s:\n%s", prefix, query)
		}
	}
}

func TestAReplyNamesItsCallerOnlyForGraphiQL(t *testing.T) {
	const query = "{ __typename }"
	ask := gt.Header("X-Show-Caller", "true")
	open := gt.Start(t)
	customer := readGraphiQLConfig(t, open).Customer
	require.NotNil(t, customer)
	assert.Equal(t, map[string]any{"staff": true, "subject": "anonymous"}, open.Query(query, ask).Extensions["caller"])
	assert.Equal(t, map[string]any{"staff": false, "subject": "customer:" + customer.AccountID, "accountIds": []any{customer.AccountID}},
		open.Query(query, ask, gt.Bearer(customer.Token)).Extensions["caller"])
	assert.NotContains(t, open.Query(query).Extensions, "caller")
	assert.NotContains(t, open.Replica(gt.Setting("GATEWAY_GRAPHIQL", "false")).Query(query, ask).Extensions, "caller")

	guarded := gt.Start(t, gt.SignIn())
	assert.Nil(t, readGraphiQLConfig(t, guarded).Customer)
	assert.NotContains(t, guarded.Query(query, ask, gt.Bearer(customer.Token)).Extensions, "caller")
}
