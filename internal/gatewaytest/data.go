package gatewaytest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/stretchr/testify/require"
)

// NodeIDs returns the ids under nodes in the connection at the path.
func NodeIDs(data any, path string) []string { return Each(At(data, path+".nodes"), "id") }

// Repeated writes the format count times, with # for the number of the copy and + for the next.
func Repeated(count int, format string) string {
	var text strings.Builder
	for i := range count {
		text.WriteString(strings.NewReplacer("#", fmt.Sprint(i), "+", fmt.Sprint(i+1)).Replace(format))
	}
	return text.String()
}

// Literal writes a scalar or a list as a query would.
func Literal(value any) string {
	text, _ := json.Marshal(value)
	return string(text)
}

// Vars is a JSON object, such as a query's variables.
type Vars = map[string]any

// Ask returns the data of a query that must succeed. The tenant's record then holds its calls alone.
func Ask(t *testing.T, env *Env, query string, options ...RequestOption) any {
	t.Helper()
	reply := Try(env, query, options...)
	require.Empty(t, reply.Errors, query)
	return DataOf(t, reply)
}

// Try sends a query that may fail. The tenant's record then holds its calls alone.
func Try(env *Env, query string, options ...RequestOption) Reply {
	env.Tenant.Reset()
	return env.Query(query, options...)
}

// DataOf decodes a reply's data, with numbers as they were written.
func DataOf(t *testing.T, reply Reply) (data any) {
	t.Helper()
	decoder := json.NewDecoder(bytes.NewReader(reply.Data))
	decoder.UseNumber()
	require.NoError(t, decoder.Decode(&data), string(reply.Body))
	return data
}

// At follows a path such as "orders.nodes.0.id".
func At(data any, path string) any {
	for step := range strings.SplitSeq(path, ".") {
		if index, err := strconv.Atoi(step); err == nil {
			data = data.([]any)[index]
		} else {
			data = data.(map[string]any)[step]
		}
	}
	return data
}

// Each returns one text field of every item of a list.
func Each(list any, path string) []string {
	texts := []string{}
	for _, item := range list.([]any) {
		texts = append(texts, fmt.Sprint(At(item, path)))
	}
	return texts
}

// Walk pages to the end of the connection at the path, which selects `nodes { id } pageInfo {…}` after $after.
func Walk(t *testing.T, env *Env, query, path string, after any, options ...RequestOption) []string {
	t.Helper()
	ids := []string{}
	for range 500 {
		page := At(Ask(t, env, query, append(options, Variables(Vars{"after": after}))...), path)
		ids = append(ids, Each(At(page, "nodes"), "id")...)
		if At(page, "pageInfo.hasNextPage") == false {
			return ids
		}
		after = At(page, "pageInfo.endCursor")
	}
	require.Fail(t, "the list has no end", query)
	return nil
}

// PageOfIDs is the selection that Walk needs.
const PageOfIDs = "{ nodes { id } pageInfo { hasNextPage endCursor } }"
