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

func TestResumingAtTheNextRowKeepsThoseThatTieWithIt(t *testing.T) {
	invoice := catalog.Named("Invoice")
	amount := invoice.Field("amount")
	rows := []zuora.Row{[]byte(`{"id":"a","amount":1}`), []byte(`{"id":"d","amount":3}`), []byte(`{"id":"c","amount":3}`)}
	records, _, _ := row.NewMemory(nil, 1<<20, nil).Decode(rows, plan.Need{Object: invoice, Extra: []*catalog.Field{invoice.ID(), amount}}.Shape(nil), 0, nil)
	for value, want := range map[string]int{"2": 1, "3": 2} {
		after := &cursor.Cursor{Skip: 2, Value: value, ID: "gone", Next: SortKey{value: "3", id: "c"}.digest()}
		start, err := Resume(after, plan.Order{Field: amount, Ascending: true}, records, true)
		assert.Equal(t, []any{want, nil}, []any{start, err}, value)
	}
}
