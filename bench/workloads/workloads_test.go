package workloads

import (
	"testing"
	"time"

	"github.com/stretchr/testify/assert"

	"zuora-graphql/zuora/sandbox"
)

func TestRoundTrips(t *testing.T) {
	for _, c := range []struct {
		name  string
		spans [][2]int64
		want  int
	}{
		{"no calls", nil, 0},
		{"calls sent together", [][2]int64{{0, 10}, {1, 11}, {2, 12}}, 1},
		{"one after another, listed out of order", [][2]int64{{21, 30}, {0, 10}, {11, 20}}, 3},
		{"a chain beside one slow call", [][2]int64{{0, 50}, {1, 10}, {11, 20}}, 2},
	} {
		var calls []sandbox.Call
		for _, span := range c.spans {
			calls = append(calls, sandbox.Call{Start: time.UnixMilli(span[0]), End: time.UnixMilli(span[1])})
		}
		assert.Equal(t, c.want, RoundTrips(calls), c.name)
	}
}
