package zuora

import (
	"context"
	"strconv"
)

// MaxUsagePageSize is the most rows in a page of v1 usage.
const MaxUsagePageSize = 40

// AccountUsage reads one page, counted from 1, of GET /v1/usage/accounts/{key}. Times are as Zuora sent them.
//
// https://developer.zuora.com/v1-api-reference/older-api/operation/GET_Usage/
func (c *Client) AccountUsage(ctx context.Context, accountKey string, page, pageSize int) (Page, error) {
	if err := checkKey(accountKey); err != nil {
		return Page{}, err
	}
	if page < 1 || pageSize < 1 || pageSize > MaxUsagePageSize {
		return Page{}, inexpressible("Zuora counts pages of usage from 1, and they hold 1 to %d rows.", MaxUsagePageSize)
	}
	target := newTarget("/v1/usage/", "accounts", accountKey)
	target.add("page", strconv.Itoa(page))
	target.add("pageSize", strconv.Itoa(pageSize))
	r, err := c.getRequest("v1-usage", target, func(body []byte) (Page, error) {
		list, err := readEnvelope(body, "usage", "nextPage", pageSize)
		if list.Next != "" {
			// nextPage is a URL. Following it would hand the token to whatever host it names.
			list.Next = strconv.Itoa(page + 1)
		}
		return list.Page, err
	})
	if err != nil {
		return Page{}, err
	}
	return c.pipeline.Do(ctx, r)
}
