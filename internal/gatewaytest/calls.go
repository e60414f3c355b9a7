package gatewaytest

import (
	"fmt"
	"net/url"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
)

// AssertCallsAtMost lists the calls if the tenant's record has more.
func AssertCallsAtMost(t *testing.T, env *Env, most int) {
	t.Helper()
	var calls []string
	for _, call := range env.Tenant.Calls() {
		calls = append(calls, fmt.Sprintf("%d %s %.150s%.150s", call.Status, call.Path, strings.Join(call.Query["filter[]"], " "), call.ZOQL))
	}
	assert.LessOrEqual(t, len(calls), most, strings.Join(calls, "\n"))
}

// CallsMade returns the tenant's record, sorted. It has each call once, since identical calls that overlap are shared.
func CallsMade(env *Env) (calls []string) {
	for _, call := range env.Tenant.Calls() {
		text, _ := url.QueryUnescape(call.Query.Encode())
		calls = append(calls, call.Path+"?"+text+call.ZOQL)
	}
	slices.Sort(calls)
	return slices.Compact(calls)
}
