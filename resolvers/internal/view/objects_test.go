package view

import (
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"github.com/vektah/gqlparser/v2"
	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/tenantfile"
	"zuora-graphql/zuora/catalog"
)

func TestAnyOneObjectMakesAValidSchemaOfItsOwn(t *testing.T) {
	for _, o := range catalog.Types() {
		v, err := New(Options{Prefix: "Acme", Tenant: tenantfile.Sample(), Objects: []*catalog.Object{o}})
		require.NoError(t, err)
		for _, sdl := range []string{v.ClientSDL(), v.CustomerSDL(access.For(access.Caller{}, nil))} {
			_, err := gqlparser.LoadSchema(&ast.Source{Input: sdl})
			require.NoError(t, err, o.Name)
		}
		for _, other := range catalog.Objects() {
			assert.Equal(t, other == o, v.Serves(other), "%s beside %s", other.Name, o.Name)
		}
	}
}

func TestAnUnknownObjectGivesTheNearest(t *testing.T) {
	for name, nearest := range map[string]string{"Acount": "Account", "invoices": "Invoice", "Subscriptions": "ZuoraSubscription"} {
		_, err := ParseObjects([]string{"Order", name})
		assert.ErrorContains(t, err, "The nearest is "+nearest+",")
	}
}
