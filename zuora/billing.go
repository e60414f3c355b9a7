package zuora

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"net/url"
	"slices"
	"time"
	"unicode/utf8"

	"github.com/go-faster/jx"
)

// maxApplicationPages ends a list that Zuora would continue for ever.
const maxApplicationPages = 250

// ApplicationParts reads the payments and credit memos applied to an invoice: all of them, or an error.
//
// https://developer.zuora.com/v1-api-reference/api/operation/GET_InvoiceApplicationParts/
func (c *Client) ApplicationParts(ctx context.Context, invoiceID string) (Page, error) {
	if err := checkKey(invoiceID); err != nil {
		return Page{}, err
	}
	parts, err := c.applicationParts(ctx, invoiceID)
	if errors.Is(err, ErrStale) {
		return c.applicationParts(Fresh(ctx), invoiceID)
	}
	return parts, err
}

func (c *Client) applicationParts(ctx context.Context, invoiceID string) (Page, error) {
	var all Page
	var parameters url.Values
	seen := map[string]bool{"": true}
	for pageCtx := ctx; len(seen) <= maxApplicationPages; {
		target := newTarget("/v1/", "invoices", invoiceID)
		target.text.WriteString("/application-parts")
		for _, name := range slices.Sorted(maps.Keys(parameters)) {
			target.add(name, parameters[name]...)
		}
		r, err := c.getRequest("v1-application-parts", target, func(body []byte) (Page, error) {
			list, err := readEnvelope(body, "applicationParts", "nextPage", 0)
			return list.Page, err
		})
		if err != nil {
			return Page{}, err
		}
		page, err := c.pipeline.Do(pageCtx, r)
		if err != nil {
			return Page{}, err
		}
		if all.Rows, all.Cached = append(all.Rows, page.Rows...), page.Cached; page.Next == "" {
			return all, nil
		}
		// Only nextPage's parameters are used. Following it would hand the token to whatever host it names.
		next, err := url.Parse(page.Next)
		if err != nil || seen[next.RawQuery] {
			break
		}
		seen[next.RawQuery], parameters, pageCtx = true, next.Query(), Following(ctx, page)
	}
	return Page{}, &Error{Kind: ErrFailed, Summary: "Zuora's list of what was applied to the invoice could not be followed to its end."}
}

// BillingPreview returns the whole reply, with invoiceItems and perhaps creditMemoItems, on what an account would be
// billed up to a date such as 2026-01-31. Evergreen subscriptions and automatic renewals are included. Zuora stores nothing for it.
//
// https://developer.zuora.com/v1-api-reference/api/operation/POST_BillingPreview/
func (c *Client) BillingPreview(ctx context.Context, accountID, targetDate string) (Row, error) {
	if _, err := time.Parse(time.DateOnly, targetDate); err != nil {
		return nil, inexpressible("Zuora previews billing up to a date such as 2026-01-31, not %.40q.", targetDate)
	}
	if accountID == "" || !utf8.ValidString(accountID) {
		return nil, inexpressible("A billing preview needs an account's id.")
	}
	var body jx.Encoder
	body.Obj(func(e *jx.Encoder) {
		e.Field("accountId", func(e *jx.Encoder) { e.Str(accountID) })
		e.Field("targetDate", func(e *jx.Encoder) { e.Str(targetDate) })
		e.Field("assumeRenewal", func(e *jx.Encoder) { e.Str("Autorenew") }) // by default Zuora stops at the end of each term
		e.Field("includingEvergreenSubscription", func(e *jx.Encoder) { e.Bool(true) })
	})
	r := c.postRequest("/v1/operations/billing-preview", body.Bytes())
	r.Object, r.Key, r.Kind = "v1-billing-preview", r.Target+" "+body.String(), kindOf(0, r.Target)
	r.Read = reader(func(body []byte) (Page, error) {
		if _, err := readEnvelope(body, "invoiceItems", "nextPage", 0); err != nil {
			return Page{}, err
		}
		return Page{Rows: []Row{bytes.TrimSpace(body)}}, nil
	}).inPlace
	return onlyRow(c.pipeline.Do(ctx, r))
}
