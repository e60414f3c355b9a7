package acceptance

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

type vars = map[string]any

// start boots a gateway for one parallel test.
func start(t *testing.T, options ...gatewaytest.Option) *gatewaytest.Env {
	t.Helper()
	t.Parallel()
	return gatewaytest.Start(t, options...)
}

// ask returns the data of a query that must succeed. The tenant's record then holds its calls alone.
func ask(t *testing.T, env *gatewaytest.Env, query string, options ...gatewaytest.RequestOption) any {
	t.Helper()
	reply := try(env, query, options...)
	require.Empty(t, reply.Errors, query)
	return dataOf(t, reply)
}

func try(env *gatewaytest.Env, query string, options ...gatewaytest.RequestOption) gatewaytest.Reply {
	env.Tenant.Reset()
	return env.Query(query, options...)
}

func dataOf(t *testing.T, reply gatewaytest.Reply) (data any) {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(reply.Data))
	decoder.UseNumber()
	require.NoError(t, decoder.Decode(&data), string(reply.Body))
	return data
}

// at follows a path such as "orders.nodes.0.id".
func at(data any, path string) any {
	for step := range strings.SplitSeq(path, ".") {
		if index, err := strconv.Atoi(step); err == nil {
			data = data.([]any)[index]
		} else {
			data = data.(map[string]any)[step]
		}
	}
	return data
}

// each returns one text field of every item of a list.
func each(list any, path string) []string {
	texts := []string{}
	for _, item := range list.([]any) {
		texts = append(texts, fmt.Sprint(at(item, path)))
	}
	return texts
}

// walk pages to the end of the connection at the path, which selects `nodes { id } pageInfo {…}` after $after.
func walk(t *testing.T, env *gatewaytest.Env, query, path string, after any, options ...gatewaytest.RequestOption) []string {
	t.Helper()
	ids := []string{}
	for range 500 {
		page := at(ask(t, env, query, append(options, gatewaytest.Variables(vars{"after": after}))...), path)
		ids = append(ids, each(at(page, "nodes"), "id")...)
		if at(page, "pageInfo.hasNextPage") == false {
			return ids
		}
		after = at(page, "pageInfo.endCursor")
	}
	require.Fail(t, "the list has no end", query)
	return nil
}

const pageOfIDs = "{ nodes { id } pageInfo { hasNextPage endCursor } }"

func rowsWhere(env *gatewaytest.Env, object, field string, value any) (rows []sandbox.Row) {
	for _, row := range env.Tenant.Rows(object) {
		if row[field] == value {
			rows = append(rows, row)
		}
	}
	return rows
}

func accountID(env *gatewaytest.Env, number string) string {
	return rowsWhere(env, "Account", "accountNumber", number)[0]["id"].(string)
}

func idsOf(rows []sandbox.Row) []string {
	ids := []string{}
	for _, row := range rows {
		ids = append(ids, row["id"].(string))
	}
	return ids
}

// putRows adds rows whose ids are the prefix and a number, each older than the last, and returns the ids in the default order.
func putRows(env *gatewaytest.Env, object, prefix string, count int, fields func(i int) sandbox.Row) []string {
	rows := make([]sandbox.Row, count)
	for i := range rows {
		rows[i] = sandbox.Row{
			"id":          fmt.Sprintf("%s%05d", prefix, i),
			"updatedDate": time.Date(2026, 6, 1, 0, 0, -i, 0, time.UTC).Format(time.RFC3339),
		}
		for name, value := range fields(i) {
			rows[i][name] = value
		}
	}
	env.Tenant.Put(object, rows...)
	return idsOf(rows)
}

func with(fields sandbox.Row) func(int) sandbox.Row { return func(int) sandbox.Row { return fields } }

var emptyTenant = gatewaytest.Tenant(sandbox.Options{Empty: true})
