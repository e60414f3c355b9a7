package load

import (
	"context"
	"fmt"
	"strings"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora/catalog"
)

// A list that spans a subscription's versions is filtered on keys that an amendment changes, and Zuora's cursor is good
// only under the filter that it came with. So such a list's tokens begin with a tag of its keys.

const tagMark = "#"

// keysTag returns "" for a list whose filter stays the same from page to page.
func (b *listBatch) keysTag(l listing) string {
	if b.list.Versions == catalog.OwnVersion || l.order.Field == nil || len(l.tests) == 0 {
		return ""
	}
	return fmt.Sprintf("%s%08x", tagMark, uint32(cursor.Digest(strings.Join(l.tests[0].Values, ","))))
}

func isStale(token, tag string) bool {
	return strings.HasPrefix(token, tagMark) && !strings.HasPrefix(token, tag)
}

func tagged(from source, tag string) source {
	if tag == "" {
		return from
	}
	return func(ctx context.Context, token string, want int) (portion, error) {
		got, err := from(ctx, strings.TrimPrefix(token, tag), want)
		if got.next != "" {
			got.next = tag + got.next
		}
		return got, err
	}
}

// byValueAlone returns a cursor for the same place that needs no token.
func byValueAlone(c cursor.Cursor, order plan.Order) *cursor.Cursor {
	c.Page, c.Skip = "", 1
	if order.NewestFirst() && c.ID != "" {
		c.Bound = filterValue(order, c.Value)
	}
	return &c
}

// placeLost is the source for a stale cursor that names no row, and so has no value to go on from.
func placeLost(context.Context, string, int) (portion, error) { return portion{}, errPlaceLost }
