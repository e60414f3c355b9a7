package sandbox

import (
	"bytes"
	"cmp"
	"encoding/json"
	"slices"
	"time"

	"github.com/shopspring/decimal"
)

const previewPath = "/v1/operations/billing-preview"

type previewRequest struct {
	AccountID                      string `json:"accountId"`
	AccountNumber                  string `json:"accountNumber"`
	TargetDate                     string `json:"targetDate"`
	AssumeRenewal                  string `json:"assumeRenewal"`
	IncludingEvergreenSubscription bool   `json:"includingEvergreenSubscription"`
	IncludingDraftItems            bool   `json:"includingDraftItems"`
}

// preview gathers what a bill run would invoice and credit, up to and including the target day.
type preview struct {
	previewRequest
	books            *books
	target           time.Time
	charges, credits []*previewLine
}

func (t *Tenant) previewBilling(x *exchange) {
	p := preview{books: t.books()}
	decoder := json.NewDecoder(bytes.NewReader(x.body))
	decoder.DisallowUnknownFields()
	err := decoder.Decode(&p.previewRequest)
	accounts := p.books.table(named("Account"))
	account := accounts.byID(p.AccountID)
	if p.AccountID == "" {
		account = accounts.byKey(p.AccountNumber)
	}
	switch p.target = parseDay(p.TargetDate); {
	case err != nil, !x.bodyIs("application/json"):
		x.refuseAsV1(codeInvalidValue, "The body must be a JSON object of known fields, sent as application/json.")
	case (p.AccountID == "") == (p.AccountNumber == ""):
		x.refuseAsV1(codeInvalidValue, "Give one of accountId and accountNumber.")
	case p.target.IsZero():
		x.refuseAsV1(codeInvalidValue, "targetDate must be a date, as yyyy-mm-dd.")
	case p.target.After(time.Now().AddDate(20, 0, 0)):
		x.refuseAsV1(codeInvalidValue, "targetDate must be within 20 years.")
	case !slices.Contains([]string{"", "None", "All", "Autorenew"}, p.AssumeRenewal):
		x.refuseAsV1(codeInvalidValue, "assumeRenewal must be None, All or Autorenew.")
	case account == nil:
		x.refuseAsV1(codeNotFound, notFound(p.AccountID+p.AccountNumber))
	default:
		p.addAccount(account)
		x.writeJSON(p.reply(account, t.disabled(named("CreditMemo"))))
	}
}

func (p *preview) reply(account Row, noMemos bool) object {
	charges, credits := []object{}, []object{}
	for _, line := range p.againstDrafts(p.charges, p.draftLines(account, documentTypes["invoices"])) {
		charges = append(charges, p.invoiceItem(line, line.amount))
	}
	for _, line := range p.againstDrafts(p.credits, p.draftLines(account, documentTypes["credit-memos"])) {
		if noMemos {
			charges = append(charges, p.invoiceItem(line, line.amount.Neg()))
		} else {
			credits = append(credits, p.creditMemoItem(line))
		}
	}
	slices.SortStableFunc(charges, func(a, b object) int {
		return cmp.Or(cmp.Compare(text(a, "serviceStartDate"), text(b, "serviceStartDate")), cmp.Compare(text(a, "chargeNumber"), text(b, "chargeNumber")))
	})
	reply := object{"accountId": account["id"], "invoiceItems": charges, "success": true}
	if !noMemos {
		reply["creditMemoItems"] = credits
	}
	return reply
}

// againstDrafts leaves out what a draft already holds. If the drafts' lines were asked for, all of them come, whatever their dates.
func (p *preview) againstDrafts(lines, drafts []*previewLine) []*previewLine {
	lines = slices.DeleteFunc(lines, func(line *previewLine) bool {
		return slices.ContainsFunc(drafts, func(draft *previewLine) bool { return draft.covers(line) })
	})
	if p.IncludingDraftItems {
		return append(lines, drafts...)
	}
	return lines
}

func (p *preview) addAccount(account Row) {
	for _, s := range p.books.table(named("ZuoraSubscription")).where("invoiceOwnerId", account["id"]) {
		if !slices.Contains([]any{"Active", "Cancelled", "Suspended"}, s["status"]) || s["termType"] == "EVERGREEN" && !p.IncludingEvergreenSubscription {
			continue
		}
		for _, charge := range slices.DeleteFunc(p.books.chargesOf(s), isDiscount) {
			switch charge["chargeType"] {
			case "Recurring":
				p.addRecurring(s, charge)
			case "Usage":
				p.addUsage(s, charge)
			case "OneTime":
				if start := dayIn(charge, "effectiveStartDate"); charge["chargedThroughDate"] == nil && !start.After(p.target) {
					p.charges = append(p.charges, p.lines(s, charge, start, start.AddDate(0, 0, 1), quantityOf(charge), p.books.price(charge))...)
				}
			}
		}
	}
}

// addRecurring bills in advance from where billing stopped, or credits what was billed past the charge's end.
func (p *preview) addRecurring(s, charge Row) {
	start, billedTo, end := dayIn(charge, "effectiveStartDate"), dayIn(charge, "chargedThroughDate"), dayIn(charge, "effectiveEndDate")
	renews := s["status"] == "Active" && (p.AssumeRenewal == "All" || p.AssumeRenewal == "Autorenew" && s["autoRenew"] == true)
	// A charge that an order ended does not renew, even where it ends with the term.
	if end.IsZero() || renews && charge["effectiveEndDate"] == s["termEndDate"] && charge["amendedByOrderOn"] == nil {
		end = p.target.AddDate(100, 0, 0)
	}
	if billedTo.After(end) {
		p.credits = append(p.credits, p.periods(s, charge, end, billedTo, end)...)
	} else if !start.IsZero() {
		p.charges = append(p.charges, p.periods(s, charge, later(start, billedTo), end, time.Time{})...)
	}
}

// periods gives an item for each billing period's part of a span, prorated by days. An item is due when it starts,
// or on due if that is set.
func (p *preview) periods(s, charge Row, from, to, due time.Time) (items []*previewLine) {
	months := map[any]int{"Quarter": 3, "Semi-Annual": 6, "Annual": 12}[charge["billingPeriod"]]
	months = cmp.Or(months, int(number(charge, "specificBillingPeriod").IntPart()), 1)
	anchor := cmp.Or(dayIn(s, "subscriptionStartDate"), from)
	for n := 0; from.Before(to) && !cmp.Or(due, from).After(p.target); n += months {
		first, next := anchor.AddDate(0, n, 0), anchor.AddDate(0, n+months, 0)
		if !next.After(from) {
			continue
		}
		until := slices.MinFunc([]time.Time{next, to}, time.Time.Compare)
		share := decimal.NewFromInt(int64(months) * int64(until.Sub(from).Hours())).Div(decimal.NewFromInt(int64(next.Sub(first).Hours())))
		items, from = append(items, p.lines(s, charge, from, until, quantityOf(charge), p.books.price(charge).Mul(share))...), until
	}
	return items
}

// addUsage bills in arrears what has been rated so far, on whichever version's copy of the charge.
func (p *preview) addUsage(s, charge Row) {
	for _, copied := range p.books.table(named("RatePlanCharge")).where("chargeNumber", charge["chargeNumber"]) {
		for _, result := range p.books.table(named("RatingResult")).where("ratePlanChargeId", copied["id"]) {
			next := dayIn(result, "serviceEndDate").AddDate(0, 0, 1)
			if result["status"] == "Pending" && copied["segment"] == charge["segment"] && !next.After(p.target) {
				p.charges = append(p.charges, p.lines(s, charge, dayIn(result, "serviceStartDate"), next, number(result, "quantity"), number(result, "amount"))...)
			}
		}
	}
}

// parseDay returns the zero time for text that is no date.
func parseDay(text string) time.Time {
	day, _ := time.Parse(time.DateOnly, text)
	return day
}

func dayIn(row Row, name string) time.Time { return parseDay(text(row, name)) }

func later(a, b time.Time) time.Time { return slices.MaxFunc([]time.Time{a, b}, time.Time.Compare) }
