package source

import (
	"context"
	"strconv"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// usageV1 lists one account's usage. Its token is the number of rows before the next.
type usageV1 struct {
	account string
	shape   *plan.Shape
}

func newUsageV1(_ *Session, q Query) source {
	return usageV1{q.Parent.Values[0], q.Need.Shape(noExpansions{})}
}

func (u usageV1) read(ctx context.Context, m *Moment, at cursor.Token, want int) (Page, error) {
	offset, err := strconv.Atoi(at.Page)
	if at.Page != "" && (err != nil || offset < 0 || offset > 1<<30) {
		return Page{}, errBadToken
	}
	// The smallest page that holds all the wanted rows, since pages start only at multiples of their size.
	size := min(want, zuora.MaxUsagePageSize)
	for size < zuora.MaxUsagePageSize && offset%size+want > size {
		size++
	}
	page, err := m.fetch(ctx, u.shape, func(ctx context.Context) (zuora.Page, error) {
		return m.session.tenant.client.AccountUsage(ctx, u.account, offset/size+1, size)
	})
	if err != nil {
		return Page{}, err
	}
	page.Records = page.Records[min(offset%size, len(page.Records)):]
	page.TokenAfter = func(i int) cursor.Token { return cursor.Token{Page: strconv.Itoa(offset + i + 1)} }
	if !page.Last() {
		page.Next.Page = strconv.Itoa(offset - offset%size + size)
	}
	return page, nil
}

// allExpansions is the tenant as a preview has it, with all its lists inside.
type allExpansions struct{ noExpansions }

func (allExpansions) Expands(*catalog.Relation) bool { return true }

// Preview returns what the account would be billed up to the date.
func (s *Session) Preview(ctx context.Context, need plan.Need, account, date string) (*row.Record, error) {
	page, err := s.moment().fetch(ctx, need.Shape(allExpansions{}), func(ctx context.Context) (zuora.Page, error) {
		preview, err := s.tenant.client.BillingPreview(ctx, account, date)
		return zuora.Page{Rows: []zuora.Row{preview}}, err
	})
	if err != nil {
		return nil, err
	}
	return page.Records[0], nil
}
