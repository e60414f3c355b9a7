package access

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/cursor"
	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

func hiding(entries string) gt.Option { return gt.Setting("GATEWAY_CUSTOMER_HIDE", entries) }

// computed returns a selection for each thing that the gateway works out about the object's rows.
func computed(o *catalog.Object) (selections []string) {
	for r := range o.AllRelations() {
		if !r.Many {
			selections = append(selections, r.Name+` { id }`)
			continue
		}
		for argument, has := range map[string]bool{
			"":                         true,
			`(inEffect: true)`:         r.To.Effect != nil,
			`(activeOn: "2026-06-01")`: r.To.InForce != nil && !r.InForceToday,
			`(versions: LATEST)`:       r.To.Latest != "" && r.Join == nil || r.To.VersionOf != "" && !r.InForceToday,
		} {
			if has {
				selections = append(selections, r.Name+argument+` { totalCount }`)
			}
		}
		for _, d := range catalog.Dimensions {
			if m := r.To.Measure(d); m != nil && len(m.Fields) > 0 {
				selections = append(selections, r.Name+` { aggregate { currency uom sum { `+m.Fields[0]+` } } }`)
			}
		}
	}
	for _, totals := range o.Totals {
		for _, part := range []string{"periodStart", totals.Unit, totals.Quantity, "count"} {
			selections = append(selections, totals.Name+`(from: "2025-01-01", to: "2026-12-31") { `+part+` }`)
		}
	}
	if o.History != nil {
		selections = append(selections, `transactions(first: 50, inEffect: true) { nodes { number amount currency status } }`)
	}
	if o.Debt != nil {
		selections = append(selections, catalog.PaymentState)
	}
	for _, pick := range o.Picks {
		selections = append(selections, pick.Name)
	}
	if o.InService != nil {
		selections = append(selections, `inService(on: "2026-06-01")`, `metrics { contractedMrr }`)
	}
	return selections
}

// signposts only help the gateway to find rows whose ids say the same, so no answer shows them.
var signposts = []string{
	"ZuoraSubscription.name", "ZuoraSubscription.version", "InvoiceItem.subscriptionNumber", "RatePlan.productId", "RatePlan.subscriptionId", "Usage.accountId",
}

// A field is erased from every row. Whatever then changes was computed from it, whether the catalog says so or not.
func TestWhatIsComputedFromAHiddenFieldIsHidden(t *testing.T) {
	if testing.Short() {
		t.Skip("erases each field in turn")
	}
	sample := gt.StartParallel(t)
	account, books := gt.AccountID(sample, sandbox.ShowcaseAccount), gt.BooksOf(sample)
	env := gt.Start(t, gt.EmptyTenant, gt.NoRateLimit)
	own := map[*catalog.Object][]sandbox.Row{}
	for _, o := range catalog.Objects() {
		if o.Source != catalog.UsageV1 {
			own[o] = gt.RowsThat(books.Rows[o], func(row sandbox.Row) bool { return slices.Contains([]string{account, ""}, books.Owner(o, row)) })
			own[o] = own[o][:min(len(own[o]), 60)]
			env.Tenant.Put(o.Name, own[o]...)
		}
	}
	customer := gt.Bearer(env.CustomerToken(account))

	type probe struct{ query, answer, calls string }
	var probes []probe
	for _, o := range catalog.Objects() {
		if !o.HasRoots() || len(own[o]) == 0 {
			continue
		}
		for _, selection := range computed(o) {
			query := "fragment F on " + o.Name + " { " + selection + " } { "
			for i, row := range own[o][:min(len(own[o]), 4)] {
				query += fmt.Sprintf(`r%d: %s(id: %q) { ...F } `, i, o.Singular, row["id"])
			}
			reply := gt.Try(env, query+"}", customer)
			if reply.Errors != nil {
				require.Equal(t, []string{"FORBIDDEN"}, slices.Compact(reply.Codes()), "%s: %s", query, reply.Body)
				continue
			}
			reply = gt.Try(env, query+"}")
			probes = append(probes, probe{query + "}", string(reply.Data), strings.ToLower(strings.Join(gt.CallsMade(env), " "))})
		}
	}

	found := 0
	for o, rows := range own {
		for _, f := range o.Fields {
			if f.Name == "id" || f.Is(catalog.Staff) || slices.Contains(signposts, o.Name+"."+f.Name) ||
				!slices.ContainsFunc(rows, func(row sandbox.Row) bool { return row[f.Name] != nil }) {
				continue
			}
			var erased []sandbox.Row
			for _, row := range rows {
				row = maps.Clone(row)
				delete(row, f.Name)
				erased = append(erased, row)
			}
			env.Tenant.Put(o.Name, erased...)
			var changed []string
			for _, p := range probes {
				if strings.Contains(p.calls, strings.ToLower(f.Name)) && mentions(p.calls, o) && string(gt.Try(env, p.query).Data) != p.answer {
					changed = append(changed, p.query)
				}
			}
			env.Tenant.Put(o.Name, rows...)
			if changed == nil {
				continue
			}
			hidden := env.Replica(hiding(o.Name + "." + f.Name))
			for _, query := range changed {
				found++
				reply := gt.Try(hidden, query, customer)
				if slices.Contains(reply.Codes(), "FORBIDDEN") {
					continue
				}
				// inEffect passes over a hidden reversal, and a history over a kind whose list or date is hidden. Such an answer must not rest on the field at all.
				passesOver := strings.Contains(query, "transactions(") || slices.Contains([]string{"CreditMemo.reversed", "DebitMemo.creditMemoId"}, o.Name+"."+f.Name)
				require.True(t, passesOver, "answered with %s.%s hidden: %.150s", o.Name, f.Name, query)
				env.Tenant.Put(o.Name, erased...)
				assert.Equal(t, string(reply.Data), string(gt.Try(hidden, query, customer).Data), "with %s.%s hidden: %.150s", o.Name, f.Name, query)
				env.Tenant.Put(o.Name, rows...)
			}
			hidden.Stop()
		}
	}
	assert.Greater(t, found, 200)
}

// mentions reports whether the calls could have read the object, by its route, its name or a relation to it.
func mentions(calls string, o *catalog.Object) bool {
	names := []string{o.Name, o.Path}
	for _, from := range catalog.Objects() {
		for _, r := range from.Relations {
			if r.To == o {
				names = append(names, r.Name)
			}
		}
	}
	return slices.ContainsFunc(names, func(name string) bool { return name != "" && strings.Contains(calls, strings.ToLower(name)) })
}

func TestNoQuestionReachesAHiddenType(t *testing.T) {
	env := gt.StartParallel(t, gt.NoRateLimit)
	account, books := gt.AccountID(env, sandbox.ShowcaseAccount), gt.BooksOf(env)
	customer := gt.Bearer(env.CustomerToken(account))
	for _, to := range catalog.Objects() {
		hidden := env.Replica(hiding(to.Name))
		for _, o := range catalog.Objects() {
			at := slices.IndexFunc(books.Rows[o], func(row sandbox.Row) bool { return books.Owner(o, row) == account })
			for r := range o.AllRelations() {
				through := r.Join != nil && o.Relation(r.Join.Usual).To == to
				if r.To != to && !through || !o.HasRoots() || at < 0 {
					continue
				}
				query := fmt.Sprintf(`{ %s(id: %q) { %s { __typename } } }`, o.Singular, books.Rows[o][at]["id"], r.Name)
				assert.Equal(t, []string{"FORBIDDEN"}, gt.Try(hidden, query, customer).Codes(), "with %s hidden: %s", to.Name, query)
			}
		}
		hidden.Stop()
	}
}

func TestACursorDoesNotShowAHiddenSortValue(t *testing.T) {
	env := gt.StartParallel(t, gt.NoRateLimit, hiding("Invoice.updatedDate"))
	account := gt.AccountID(env, sandbox.ShowcaseAccount)
	customer := gt.Bearer(env.CustomerToken(account))
	for path, list := range map[string]string{"invoices": `invoices(first: 2, after: $after) %s`, "account.invoices": `account(number: "A00000001") { invoices(first: 2, after: $after) %s }`} {
		query := `query ($after: String) { ` + list + ` }`
		page := gt.At(gt.Ask(t, env, fmt.Sprintf(query, `{ edges { cursor } pageInfo { startCursor endCursor } }`), customer), path)
		for _, text := range append(gt.Each(gt.At(page, "edges"), "cursor"), gt.At(page, "pageInfo.startCursor").(string), gt.At(page, "pageInfo.endCursor").(string)) {
			_, err := cursor.Open(text, nil)
			assert.Error(t, err, "the cursor is sealed")
		}
		assert.Equal(t, gt.InDefaultOrder("Invoice", gt.RowsWhere(env, "Invoice", "accountId", account)), gt.Walk(t, env, fmt.Sprintf(query, gt.PageOfIDs), path, nil, customer))
	}
}

func TestAPDFIsNotNamedByAHiddenNumber(t *testing.T) {
	env := gt.StartParallel(t, hiding("Invoice.invoiceNumber"))
	invoice := gt.RowsWhere(env, "Invoice", "invoiceNumber", "INV00000817")[0]
	data := gt.Ask(t, env, fmt.Sprintf(`{ invoice(id: %q) { pdfUrl } }`, invoice["id"]), gt.Bearer(env.CustomerToken(invoice["accountId"].(string))))
	name := gt.Download(env, gt.At(data, "invoice.pdfUrl").(string)).Header.Get("Content-Disposition")
	assert.Contains(t, name, ".pdf")
	assert.NotContains(t, name, "INV00000817")
}
