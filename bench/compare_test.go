package main

import (
	"encoding/json"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func decode[T any](t *testing.T, text string) (value T) {
	require.NoError(t, json.Unmarshal([]byte(text), &value))
	return value
}

func TestPeersMayDifferOnlyInNumberFormsAndCursors(t *testing.T) {
	gateway := decode[any](t, `{"nodes": [{"amount": "12.50"}, null], "endCursor": "ours"}`)
	for peer, agrees := range map[string]bool{
		`{"nodes": [{"amount": 12.5}, null], "endCursor": "theirs"}`:  true,
		`{"nodes": [{"amount": 12.51}, null], "endCursor": "theirs"}`: false,
		`{"nodes": [{"amount": null}, null], "endCursor": "theirs"}`:  false,
		`{"nodes": [{"amount": 12.5}, {}], "endCursor": "theirs"}`:    false,
		`{"nodes": [{"amount": 12.5}], "endCursor": "theirs"}`:        false,
		`{"nodes": [{"total": 12.5}, null], "endCursor": "theirs"}`:   false,
		`{"nodes": [{"amount": 12.5}, null], "endCursor": null}`:      false,
	} {
		assert.Equal(t, agrees, agree(gateway, decode[any](t, peer)) == nil, peer)
	}
}

func TestTheSoakAcceptsOnlyNullsThatACodedErrorExplains(t *testing.T) {
	want := decode[any](t, `{"orders": [{"id": "1", "account": {"id": "2"}}]}`)
	failure := func(code, path string) string {
		return `, "errors": [{"path": [` + path + `], "extensions": {"code": "` + code + `"}}]`
	}
	accountFailed := failure("UPSTREAM_ERROR", `"orders", 0, "account"`)
	for _, c := range []struct {
		name, data, errors string
		accepted           bool
	}{
		{"the right answer", `{"orders": [{"id": "1", "account": {"id": "2"}}]}`, "", true},
		{"a failed relation", `{"orders": [{"id": "1", "account": null}]}`, accountFailed, true},
		{"a refused request", `null`, failure("THROTTLED", ""), true},
		{"a silent null", `{"orders": [{"id": "1", "account": null}]}`, "", false},
		{"no data and no error", `null`, "", false},
		{"a null beside the failure", `{"orders": [{"id": null, "account": null}]}`, accountFailed, false},
		{"a wrong value beside the failure", `{"orders": [{"id": "9", "account": null}]}`, accountFailed, false},
		{"a list cut short", `{"orders": []}`, failure("UPSTREAM_ERROR", `"orders"`), false},
		{"the gateway's own failure", `{"orders": null}`, failure("INTERNAL", `"orders"`), false},
	} {
		got := decode[reply](t, `{"data": `+c.data+c.errors+`}`)
		assert.Equal(t, c.accepted, rightOrCoded(want, got, faultCodes...) == nil, c.name)
	}
}
