package billing

import (
	"encoding/json"
	"fmt"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/shopspring/decimal"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

var recipePattern = regexp.MustCompile("(?s)```graphql\n(query (\\w+).*?)```\n\nZuora calls: (\\d+)\\.")

// recipeRun is a recipe's query and its answer.
type recipeRun struct {
	*testing.T
	env   *gt.Env
	query string
	data  any
}

func TestEveryRecipeAnswersItsQuestionInItsCalls(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile("../../docs/recipes.md")
	require.NoError(t, err)
	page := strings.ReplaceAll(string(text), "\r\n", "\n")
	recipes := recipePattern.FindAllStringSubmatch(page, -1)
	require.Len(t, recipes, len(recipeChecks))
	require.Equal(t, len(recipes), strings.Count(page, "```graphql"))
	forStaff := strings.Index(page, "## Across accounts")
	for _, recipe := range recipes {
		query, name, calls := recipe[1], recipe[2], recipe[3]
		t.Run(name, func(t *testing.T) {
			require.Contains(t, recipeChecks, name)
			env := gt.StartParallel(t)
			reply := gt.Try(env, query)
			require.Empty(t, reply.Errors)
			assert.NotContains(t, reply.Extensions, "warnings")
			assert.Equal(t, calls, fmt.Sprint(len(env.Tenant.Calls())), "Zuora calls")
			recipeChecks[name](recipeRun{t, env, query, gt.DataOf(t, reply)})
			if strings.Index(page, query) < forStaff {
				owners := []string{gt.AccountID(env, sandbox.ShowcaseAccount), gt.AccountID(env, sandbox.LargeAccount), latestNamed(env, "A-S00000124")["accountId"].(string)}
				for _, application := range gt.RowsUnder(env, "PaymentApplication", "invoiceId", gt.RowsWhere(env, "Invoice", "accountId", owners[0])...) {
					if payer := application["accountId"].(string); !slices.Contains(owners, payer) {
						owners = append(owners, payer)
					}
				}
				recipeChecks[name](recipeRun{t, env, query, gt.Ask(t, env, query, gt.AsCustomerOf(env, owners...))})
			}
		})
	}
}

// shows checks that the nodes of the connection are the rows, in every value that they have in common.
func (r recipeRun) shows(connection any, object string, rows []sandbox.Row) (nodes []any) {
	r.Helper()
	nodes = gt.At(connection, "nodes").([]any)
	require.Len(r, nodes, len(rows), object)
	for i, node := range nodes {
		r.showsRow(node, object, rows[i])
	}
	return nodes
}

func (r recipeRun) showsRow(node any, object string, row sandbox.Row) {
	r.Helper()
	o := catalog.Named(object)
	for name, got := range node.(map[string]any) {
		if f := o.Field(name); f != nil {
			assert.Zero(r, gt.CompareValues(f.Kind, row[name], got), "%s.%s is %v, not %v", object, name, got, row[name])
		} else if relation := o.Relation(name); relation != nil && !relation.Many {
			r.showsRow(got, relation.To.Name, gt.RowByID(r.env, relation.To.Name, row[relation.Key]))
		}
	}
}

// showsSome is shows for the first rows in the order of a field, or with "" in the default order. It fails on an empty list.
func (r recipeRun) showsSome(connection any, object string, rows []sandbox.Row, first int, by string) ([]any, []sandbox.Row) {
	r.Helper()
	require.NotEmpty(r, rows, object)
	rows = rowsInOrder(object, rows, by)
	rows = rows[:min(first, len(rows))]
	return r.shows(connection, object, rows), rows
}

// rowsInOrder sorts by a field, downward if a minus leads its name.
func rowsInOrder(object string, rows []sandbox.Row, by string) []sandbox.Row {
	o := catalog.Named(object)
	if by == "" {
		return gt.Sorted(rows, o.DefaultSort(), false)
	}
	name, descending := strings.CutPrefix(by, "-")
	return gt.Sorted(rows, o.Field(name), !descending)
}

func (r recipeRun) ofShowcase(object string) []sandbox.Row {
	return gt.RowsWhere(r.env, object, "accountId", gt.AccountID(r.env, sandbox.ShowcaseAccount))
}

func (r recipeRun) ofAllVersions(object string) []sandbox.Row {
	return gt.RowsUnder(r.env, object, "subscriptionId", versionsNamed(r.env, amendedNumber)...)
}

func (r recipeRun) invoice(number string) sandbox.Row {
	return gt.RowsWhere(r.env, "Invoice", "invoiceNumber", number)[0]
}

func (r recipeRun) showsCurrentPrices(subscription any, version sandbox.Row) {
	charges := rowsInOrder("RatePlanCharge", chargesInForce(r.env, "subscriptionId", version, todayIn(r.T, sandbox.TimeZone)), "")
	for i, node := range r.shows(gt.At(subscription, "currentCharges"), "RatePlanCharge", charges) {
		r.showsSome(gt.At(node, "ratePlanChargeTiers"), "RatePlanChargeTier", gt.RowsUnder(r.env, "RatePlanChargeTier", "ratePlanChargeId", charges[i]), 10, "")
	}
}

// showsTotals checks each total's count and sums against the rows of its group.
func (r recipeRun) showsTotals(totals any, key string, groups map[any][]sandbox.Row, summed ...string) {
	require.NotEmpty(r, groups)
	require.Len(r, totals, len(groups))
	for _, total := range totals.([]any) {
		rows := groups[gt.At(total, key)]
		assert.Equal(r, fmt.Sprint(len(rows)), fmt.Sprint(gt.At(total, "count")))
		for _, field := range summed {
			var sum decimal.Decimal
			for _, row := range rows {
				sum = sum.Add(decimalIn(row, field))
			}
			assert.Equal(r, sum.String(), gt.At(total, field))
		}
	}
}

func isPosted(invoice sandbox.Row) bool { return invoice["status"] == "Posted" }

// recipeChecks go by the name of the recipe's operation.
var recipeChecks = map[string]func(r recipeRun){
	"Subscriptions": func(r recipeRun) {
		r.showsSome(gt.At(r.data, "account.subscriptions"), "ZuoraSubscription", gt.RowsThat(r.ofShowcase("ZuoraSubscription"), isLatestVersion), 20, "")
	},
	"CurrentCharges": func(r recipeRun) {
		require.NotEmpty(r, gt.At(r.data, "subscription.currentCharges.nodes"))
		r.showsCurrentPrices(gt.At(r.data, "subscription"), latestNamed(r.env, "A-S00000046"))
	},
	"ChargesOn": func(r recipeRun) {
		r.showsSome(gt.At(r.data, "subscription.ratePlanCharges"), "RatePlanCharge", chargesInForce(r.env, "subscriptionId", latestNamed(r.env, amendedNumber), "2026-08-31"), 20, "")
	},
	"InService": func(r recipeRun) {
		assert.Equal(r, gt.Vars{"status": "Cancelled", "subscriptionEndDate": latestNamed(r.env, "A-S00000124")["subscriptionEndDate"], "inService": true}, gt.At(r.data, "subscription"))
	},
	"LastAmendment": func(r recipeRun) {
		r.showsSome(gt.At(r.data, "subscription.amendments"), "Amendment", r.ofAllVersions("Amendment"), 1, "-effectiveDate")
		pending := gt.Ask(r.T, r.env, r.query, gt.Variables(gt.Vars{"subscription": "A-S00000046"}))
		assert.Equal(r, "Pending Activation", gt.At(pending, "subscription.amendments.nodes.0.status"))
	},
	"History": func(r recipeRun) {
		nodes, versions := r.showsSome(gt.At(r.data, "subscription.versions"), "ZuoraSubscription", versionsNamed(r.env, amendedNumber), 20, "version")
		for i, node := range nodes {
			r.shows(gt.At(node, "amendments"), "Amendment", rowsInOrder("Amendment", gt.RowsUnder(r.env, "Amendment", "subscriptionId", versions[i]), ""))
		}
	},
	"PricesByCrmId": func(r recipeRun) {
		accounts, _ := r.showsSome(gt.At(r.data, "accounts"), "Account", gt.RowsWhere(r.env, "Account", "crmId", "00140FEB439154A1EB"), 5, "")
		nodes, versions := r.showsSome(gt.At(accounts[0], "subscriptions"), "ZuoraSubscription", gt.RowsThat(r.ofShowcase("ZuoraSubscription"), isLatestVersion), 10, "")
		for i, node := range nodes {
			r.showsCurrentPrices(node, versions[i])
		}
	},
	"Billed": func(r recipeRun) {
		r.showsSome(gt.At(r.data, "subscription.invoiceItems"), "InvoiceItem", r.ofAllVersions("InvoiceItem"), 99, "serviceStartDate")
	},
	"BillingHistory": func(r recipeRun) {
		nodes, invoices := r.showsSome(gt.At(r.data, "account.invoices"), "Invoice", gt.RowsThat(r.ofShowcase("Invoice"), isPosted), 12, "-invoiceDate")
		for i, node := range nodes {
			r.shows(gt.At(node, "payments"), "Payment", rowsInOrder("Payment", paymentsOf(r.env, invoices[i]["id"]), ""))
		}
		assert.Regexp(r, `creditCardMaskNumber:\*+\d{4}`, fmt.Sprint(nodes))
	},
	"Settled": func(r recipeRun) {
		invoice := r.invoice("INV00000502")
		r.showsRow(gt.At(r.data, "invoice"), "Invoice", invoice)
		for field, object := range map[string]string{"paymentApplications": "PaymentApplication", "creditMemoApplications": "CreditMemoApplication"} {
			r.showsSome(gt.At(r.data, "invoice."+field), object, gt.RowsUnder(r.env, object, "invoiceId", invoice), 20, "")
		}
	},
	"Pdf": func(r recipeRun) {
		r.env.Tenant.Reset()
		reply := gt.Download(r.env, gt.At(r.data, "invoice.pdfUrl").(string))
		assert.Equal(r, http.StatusOK, reply.Status)
		assert.Contains(r, string(reply.Body), "INV00000817")
		assert.Len(r, r.env.Tenant.Calls(), 2)
	},
	"NextInvoice": func(r recipeRun) {
		charge := gt.RowsUnder(r.env, "RatePlanCharge", "subscriptionId", latestNamed(r.env, "A-S00000046"))[0]
		price := decimalIn(gt.RowsUnder(r.env, "RatePlanChargeTier", "ratePlanChargeId", charge)[0], "price")
		items := gt.At(r.data, "account.billingPreview.invoiceItems")
		i := slices.Index(gt.Each(items, "subscriptionNumber"), "A-S00000046")
		require.GreaterOrEqual(r, i, 0)
		assert.Equal(r, charge["chargedThroughDate"], gt.Each(items, "serviceStartDate")[i])
		assert.Equal(r, price.String(), decimal.RequireFromString(gt.Each(items, "chargeAmount")[i]).String())
	},
	"Lines": func(r recipeRun) {
		invoice, credits := r.invoice("INV00000764"), []any{"Proration Credit", "Goodwill Credit"}
		gt.PutRows(r.env, "InvoiceItem", "credit", 2, func(i int) sandbox.Row {
			return sandbox.Row{"invoiceId": invoice["id"], "chargeName": credits[i], "chargeAmount": json.Number("-5")}
		})
		lines := gt.RowsThat(gt.RowsUnder(r.env, "InvoiceItem", "invoiceId", invoice), func(line sandbox.Row) bool { return !slices.Contains(credits, line["chargeName"]) })
		for _, data := range []any{r.data, gt.Ask(r.T, r.env, r.query)} {
			r.showsSome(gt.At(data, "invoice.invoiceItems"), "InvoiceItem", lines, 50, "")
		}
	},
	"InvoicedByMonth": func(r recipeRun) {
		months := map[any][]sandbox.Row{}
		for _, invoice := range gt.RowsThat(r.ofShowcase("Invoice"), isPosted) {
			month := invoice["invoiceDate"].(string)[:len("2026-01-")] + "01"
			months[month] = append(months[month], invoice)
		}
		r.showsTotals(gt.At(r.data, "account.invoiceTotals"), "periodStart", months, "amount", "balance")
	},
	"PreviousPage": func(r recipeRun) {
		invoices := rowsInOrder("Invoice", r.ofShowcase("Invoice"), "")
		r.shows(gt.At(r.data, "account.invoices"), "Invoice", invoices[len(invoices)-5:])
		previous := gt.Ask(r.T, r.env, r.query, gt.Variables(gt.Vars{"before": gt.At(gt.Ask(r.T, r.env, r.query), "account.invoices.pageInfo.startCursor")}))
		r.shows(gt.At(previous, "account.invoices"), "Invoice", invoices[len(invoices)-10:len(invoices)-5])
	},
	"SubscriptionUsage": func(r recipeRun) {
		r.showsSome(gt.At(r.data, "subscription.usages"), "Usage", r.ofAllVersions("Usage"), 10, "-startDateTime")
		assert.Equal(r, fmt.Sprint(len(r.ofAllVersions("Usage"))), fmt.Sprint(gt.At(r.data, "subscription.usages.totalCount")))
	},
	"UsageByYear": func(r recipeRun) {
		units := map[any][]sandbox.Row{}
		for _, usage := range gt.RowsWhere(r.env, "Usage", "accountId", gt.AccountID(r.env, sandbox.LargeAccount)) {
			units[usage["uom"]] = append(units[usage["uom"]], usage)
		}
		r.showsTotals(gt.At(r.data, "account.usageTotals"), "uom", units, "quantity")
	},
	"Drawdown": func(r recipeRun) {
		nodes, funds := r.showsSome(gt.At(r.data, "account.prepaidBalanceFunds"), "PrepaidBalanceFund", r.ofShowcase("PrepaidBalanceFund"), 5, "")
		shown := 0
		for i, node := range nodes {
			october := gt.RowsThat(gt.RowsUnder(r.env, "DailyConsumptionSummary", "fundId", funds[i]), func(day sandbox.Row) bool {
				return strings.HasPrefix(day["transactionDate"].(string), "2026-10")
			})
			shown += len(r.shows(gt.At(node, "dailyConsumptionSummaries"), "DailyConsumptionSummary", rowsInOrder("DailyConsumptionSummary", october, "")))
		}
		assert.Equal(r, 31, shown)
	},
	"FindCustomer": func(r recipeRun) {
		r.showsSome(gt.At(r.data, "accounts"), "Account", gt.RowsThat(r.env.Tenant.Rows("Account"), func(account sandbox.Row) bool {
			return strings.Contains(account["name"].(string), "Robot")
		}), 20, "")
	},
	"Subscribers": func(r recipeRun) {
		plan := gt.RowsWhere(r.env, "ProductRatePlan", "name", "Enterprise")[0]
		r.showsSome(gt.At(r.data, "ratePlans"), "RatePlan", gt.RowsUnder(r.env, "RatePlan", "productRatePlanId", plan), 99, "")
	},
	"SubscriptionCounts": func(r recipeRun) {
		nodes, accounts := r.showsSome(gt.At(r.data, "accounts"), "Account", r.env.Tenant.Rows("Account"), 40, "")
		for i, node := range nodes {
			latest := gt.RowsThat(gt.RowsUnder(r.env, "ZuoraSubscription", "accountId", accounts[i]), isLatestVersion)
			assert.Equal(r, fmt.Sprint(len(latest)), fmt.Sprint(gt.At(node, "subscriptions.totalCount")))
		}
	},
	"Overdue": func(r recipeRun) {
		r.showsSome(gt.At(r.data, "invoices"), "Invoice", gt.RowsThat(r.env.Tenant.Rows("Invoice"), func(invoice sandbox.Row) bool {
			return isPosted(invoice) && decimalIn(invoice, "balance").IsPositive() && invoice["dueDate"].(string) < "2026-12-18"
		}), 50, "dueDate")
	},
}
