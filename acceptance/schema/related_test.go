package schema

import (
	"fmt"
	"regexp"
	"slices"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
)

func TestTheAdviceForAFieldOneRelationAwayIsAValidQuery(t *testing.T) {
	env := gt.StartParallel(t, acmePrefix)
	advised := regexp.MustCompile("(?:[Ww]rite `([^`]+)`|^[^`]*Did you mean \"(\\w+)\"\\?$)")
	paths := 0
	for _, o := range catalog.Objects() {
		selecting := func(selection string) gt.Reply {
			return gt.Try(env, fmt.Sprintf(`{ node(nodeId: "") @skip(if: true) { ... on Acme%s { %s } } }`, o.Name, selection))
		}
		for r := range o.AllRelations() {
			lacked := slices.IndexFunc(r.To.Fields, func(f catalog.Field) bool { return !slices.Contains(o.Members(), f.Name) })
			if lacked < 0 {
				continue
			}
			reply := selecting(r.To.Fields[lacked].Name)
			require.Len(t, reply.Errors, 1)
			advice := advised.FindStringSubmatch(reply.Errors[0].Message)
			if assert.NotNil(t, advice, reply.Errors[0].Message) && advice[1] != "" {
				paths++
				assert.Empty(t, selecting(advice[1]).Errors, reply.Errors[0].Message)
			}
		}
	}
	assert.Greater(t, paths, 100)
}
