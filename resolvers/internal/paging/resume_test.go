package paging

import (
	"fmt"
	"testing"

	"github.com/stretchr/testify/assert"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// The sample tenant sorts in one way only, and a real one may sort in another.
func TestResumingAfterALostRowFollowsTheTenantsCollation(t *testing.T) {
	account := catalog.Named("Account")
	name := account.Field("name")
	shape := plan.Need{Object: account, Extra: []*catalog.Field{account.ID(), name}}.Shape(nil)
	for _, c := range []struct {
		collation string
		// The cursor's row was the third, with this name. Its id is that name too.
		was string
		// next is the name of the row that followed it, where the cursor knows that.
		next      string
		now, want []string
		err       error
	}{
		{"ignoring case", "cobalt", "", []string{"acme", "Borealis", "Delta", "echo"}, []string{"Delta", "echo"}, nil},
		{"by bytes", "acme", "", []string{"Borealis", "Delta", "cobalt", "echo"}, []string{"cobalt", "echo"}, nil},
		{"by bytes, with no row left to show it", "acme", "", []string{"Borealis", "Delta"}, nil, ErrPlaceLost},
		{"by bytes, shown by the next row", "acme", "echo", []string{"Borealis", "Delta", "echo"}, []string{"echo"}, nil},
		{"ignoring accents", "Eco", "", []string{"Acme", "Ébène", "Étoile", "Fig"}, []string{"Étoile", "Fig"}, nil},
		{"in no known way", "b", "", []string{"c", "a", "d"}, nil, ErrPlaceLost},
	} {
		var rows []zuora.Row
		for _, text := range c.now {
			rows = append(rows, fmt.Appendf(nil, `{"id":%[1]q,"name":%[1]q}`, text))
		}
		after := &cursor.Cursor{Skip: 3, Value: c.was, ID: c.was}
		if c.next != "" {
			after.Next = SortKey{value: c.next, id: c.next}.digest()
		}
		records, _, _ := row.NewMemory(nil, 1<<20, nil).Decode(rows, shape, 0, nil)
		start, err := Resume(after, plan.Order{Field: name, Ascending: true}, records, true)
		var got []string
		if err == nil {
			got = c.now[start:]
		}
		assert.Equal(t, c.want, got, c.collation)
		assert.Equal(t, c.err, err, c.collation)
	}
}
