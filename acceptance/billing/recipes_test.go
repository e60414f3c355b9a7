package billing

import (
	"fmt"
	"maps"
	"net/http"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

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
	// caller is empty for staff.
	caller []gt.RequestOption
}

func TestEveryRecipeAnswersItsQuestionInItsCalls(t *testing.T) {
	t.Parallel()
	text, err := os.ReadFile("../../docs/recipes.md")
	require.NoError(t, err)
	page := strings.ReplaceAll(string(text), "\r\n", "\n")
	recipes := recipePattern.FindAllStringSubmatch(page, -1)
	require.Len(t, recipes, len(recipeChecks))
	require.Equal(t, len(recipes), strings.Count(page, "```graphql"))
	forStaff := strings.Index(page, "## For staff")
	for _, recipe := range recipes {
		query, name, calls := recipe[1], recipe[2], recipe[3]
		t.Run(name, func(t *testing.T) {
			require.Contains(t, recipeChecks, name)
			env := gt.StartParallel(t)
			reply := gt.Try(env, query)
			require.Empty(t, reply.Errors)
			assert.NotContains(t, reply.Extensions, "warnings")
			assert.Equal(t, calls, fmt.Sprint(len(env.Tenant.Calls())), "Zuora calls")
			recipeChecks[name](recipeRun{t, env, query, gt.DataOf(t, reply), nil})
			if strings.Index(page, query) < forStaff {
				owners := []string{gt.AccountID(env, sandbox.ShowcaseAccount), gt.AccountID(env, sandbox.LargeAccount), latestNamed(env, "A-S00000124")["accountId"].(string)}
				for _, application := range gt.RowsUnder(env, "PaymentApplication", "invoiceId", gt.RowsWhere(env, "Invoice", "accountId", owners[0])...) {
					if payer := application["accountId"].(string); !slices.Contains(owners, payer) {
						owners = append(owners, payer)
					}
				}
				customer := []gt.RequestOption{gt.AsCustomerOf(env, owners...)}
				recipeChecks[name](recipeRun{t, env, query, gt.Ask(t, env, query, customer...), customer})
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

// showsGroups checks each group's count and sums against the rows that have its key.
func (r recipeRun) showsGroups(connection any, key string, rows []sandbox.Row, keyOf func(sandbox.Row) any) {
	r.Helper()
	require.NotEmpty(r, rows)
	want := map[any][]sandbox.Row{}
	for _, row := range rows {
		want[keyOf(row)] = append(want[keyOf(row)], row)
	}
	groups := gt.At(connection, "aggregate").([]any)
	require.Len(r, groups, len(want))
	for _, group := range groups {
		rows := want[gt.At(group, key)]
		require.NotEmpty(r, rows, group)
		if count, selected := group.(map[string]any)["count"]; selected {
			assert.Equal(r, fmt.Sprint(len(rows)), fmt.Sprint(count))
		}
		for field, got := range gt.At(group, "sum").(map[string]any) {
			assert.Equal(r, sumOf(rows, field), got, field)
		}
	}
}

func sumOf(rows []sandbox.Row, field string) string {
	var sum decimal.Decimal
	for _, row := range rows {
		sum = sum.Add(decimalIn(row, field))
	}
	return sum.String()
}

func inDollars(sandbox.Row) any { return "USD" }

func invoiceStands(invoice sandbox.Row) bool {
	return invoice["status"] == "Posted" && invoice["reversed"] != true
}

func (r recipeRun) standingInvoices() []sandbox.Row {
	return gt.RowsThat(r.ofShowcase("Invoice"), invoiceStands)
}

func subscriptionBegan(subscription sandbox.Row) bool {
	return subscription["status"] != "Draft" && !strings.HasPrefix(subscription["status"].(string), "Pending")
}

// recipeChecks go by the name of the recipe's operation.
var recipeChecks = map[string]func(r recipeRun){
	"Subscriptions": func(r recipeRun) {
		r.showsSome(gt.At(r.data, "account.subscriptions"), "ZuoraSubscription", gt.RowsThat(r.ofShowcase("ZuoraSubscription"), isLatestVersion), 20, "")
	},
	"CurrentCharges": func(r recipeRun) {
		inForce := chargesInForce(r.env, "subscriptionId", latestNamed(r.env, "A-S00000092"), todayIn(r.T, sandbox.TimeZone))
		nodes, charges := r.showsSome(gt.At(r.data, "subscription.currentCharges"), "RatePlanCharge", inForce, 20, "")
		for i, node := range nodes {
			tier := gt.RowsUnder(r.env, "RatePlanChargeTier", "ratePlanChargeId", charges[i])[0]
			assert.Subset(r, node, gt.Vars{"billingPeriod": "Quarter", "periodPrice": "360", "currency": tier["currency"]})
		}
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
	"Transactions": func(r recipeRun) {
		reversals := gt.RowsUnder(r.env, "CreditMemo", "invoiceId", gt.RowsWhere(r.env, "Invoice", "reversed", true)...)
		left := gt.IDsOf(slices.Concat(reversals, gt.RowsWhere(r.env, "Invoice", "reversed", true)))
		want := gt.RowsThat(historyOf(r.env, gt.AccountID(r.env, sandbox.ShowcaseAccount)), func(row sandbox.Row) bool {
			return (row["status"] == "Posted" || row["status"] == "Processed") && !slices.Contains(left, row["id"].(string))
		})
		got := historyRows(gt.At(r.data, "account.transactions.nodes"))
		require.Len(r, got, 20)
		for i, row := range got {
			assert.Equal(r, []any{want[i]["number"], want[i]["amount"]}, []any{row["number"], row["amount"]})
		}
	},
	"InvoiceTable": func(r recipeRun) {
		if len(r.caller) == 0 {
			standing := gt.RowsThat(r.env.Tenant.Rows("Invoice"), invoiceStands)
			r.showsSome(gt.At(r.data, "invoices"), "Invoice", standing, 10, "dueDate")
			assert.Equal(r, fmt.Sprint(len(standing)), fmt.Sprint(gt.At(r.data, "invoices.totalCount")))
		}
		turn := func(variables gt.Vars) any {
			return gt.At(gt.Ask(r.T, r.env, r.query, append(r.caller, gt.Variables(variables))...), "invoices")
		}
		next := turn(gt.Vars{"after": gt.At(r.data, "invoices.pageInfo.endCursor"), "count": false})
		assert.NotContains(r, next, "totalCount")
		previous := turn(gt.Vars{"first": nil, "last": 10, "before": gt.At(next, "pageInfo.startCursor"), "count": false})
		assert.Equal(r, gt.At(r.data, "invoices.nodes"), gt.At(previous, "nodes"))
	},
	"DailyUsage": func(r recipeRun) {
		zone, err := time.LoadLocation(gt.At(r.data, "zuoraTenant.timeZone").(string))
		require.NoError(r, err)
		byDay := map[string][]sandbox.Row{}
		for _, usage := range r.ofShowcase("Usage") {
			start, _ := time.Parse(time.RFC3339, usage["startDateTime"].(string))
			if day := start.In(zone).Format(time.DateOnly); strings.HasPrefix(day, "2026-11") {
				byDay[fmt.Sprint(day, usage["uom"])] = append(byDay[fmt.Sprint(day, usage["uom"])], usage)
			}
		}
		require.NotEmpty(r, byDay)
		require.Len(r, gt.At(r.data, "account.usageTotals"), len(byDay))
		for _, total := range gt.At(r.data, "account.usageTotals").([]any) {
			assert.Equal(r, sumOf(byDay[fmt.Sprint(gt.At(total, "periodStart"), gt.At(total, "uom"))], "quantity"), gt.At(total, "quantity"))
		}
	},
	"Billed": func(r recipeRun) {
		lines := gt.RowsThat(r.ofAllVersions("InvoiceItem"), func(line sandbox.Row) bool { return invoiceStands(gt.RowByID(r.env, "Invoice", line["invoiceId"])) })
		r.showsSome(gt.At(r.data, "subscription.invoiceItems"), "InvoiceItem", lines, 99, "serviceStartDate")
		r.showsGroups(gt.At(r.data, "subscription.invoiceItems"), "currency", lines, inDollars)
	},
	"BillingHistory": func(r recipeRun) {
		nodes, invoices := r.showsSome(gt.At(r.data, "account.invoices"), "Invoice", r.standingInvoices(), 12, "-invoiceDate")
		for i, node := range nodes {
			r.shows(gt.At(node, "payments"), "Payment", rowsInOrder("Payment", paymentsOf(r.env, invoices[i]["id"]), ""))
		}
		assert.Regexp(r, `creditCardMaskNumber:\*+\d{4}`, fmt.Sprint(nodes))
	},
	"Settled": func(r recipeRun) {
		invoice := r.invoice("INV00000502")
		r.showsRow(gt.At(r.data, "invoice"), "Invoice", invoice)
		for field, object := range map[string]string{"paymentApplications": "PaymentApplication", "creditMemoApplications": "CreditMemoApplication"} {
			r.showsSome(gt.At(r.data, "invoice."+field), object, gt.RowsUnder(r.env, object, "invoiceId", invoice), 10, "")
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
	"InvoicedByMonth": func(r recipeRun) {
		r.showsGroups(gt.At(r.data, "account.invoices"), "periodStart", r.standingInvoices(), func(invoice sandbox.Row) any {
			return invoice["invoiceDate"].(string)[:len("2026-01-")] + "01"
		})
	},
	"Aging": func(r recipeRun) {
		for bucket, due := range map[string][2]string{"upTo30": {"2026-11-18", "2026-12-18"}, "upTo60": {"2026-10-19", "2026-11-18"}, "older": {"", "2026-10-19"}} {
			r.showsGroups(gt.At(r.data, "account."+bucket), "currency", gt.RowsThat(r.standingInvoices(), func(invoice sandbox.Row) bool {
				return invoice["dueDate"].(string) >= due[0] && invoice["dueDate"].(string) < due[1]
			}), inDollars)
		}
	},
	"SubscriptionUsage": func(r recipeRun) {
		r.showsSome(gt.At(r.data, "subscription.usages"), "Usage", r.ofAllVersions("Usage"), 10, "-startDateTime")
		r.showsGroups(gt.At(r.data, "subscription.usages"), "uom", r.ofAllVersions("Usage"), func(usage sandbox.Row) any { return usage["uom"] })
	},
	"PrepaidUsed": func(r recipeRun) {
		nodes, balances := r.showsSome(gt.At(r.data, "subscription.prepaidBalances"), "PrepaidBalance", r.ofShowcase("PrepaidBalance"), 10, "")
		days := gt.RowsUnder(r.env, "DailyConsumptionSummary", "fundId", gt.RowsUnder(r.env, "PrepaidBalanceFund", "prepaidBalanceId", balances[0])...)
		assert.Equal(r, "-"+sumOf(days, "dailyTotalQuantity"), gt.At(nodes[0], "used.aggregate.0.sum.amount"))
	},
	"Drawdown": func(r recipeRun) {
		nodes, funds := r.showsSome(gt.At(r.data, "account.prepaidBalanceFunds"), "PrepaidBalanceFund", r.ofShowcase("PrepaidBalanceFund"), 5, "")
		for i, node := range nodes {
			days := gt.RowsUnder(r.env, "DailyConsumptionSummary", "fundId", funds[i])
			r.showsSome(gt.At(node, "dailyConsumptionSummaries"), "DailyConsumptionSummary", days, 31, "transactionDate")
		}
	},
	"FindCustomer": func(r recipeRun) {
		r.showsSome(gt.At(r.data, "accounts"), "Account", gt.RowsThat(r.env.Tenant.Rows("Account"), func(account sandbox.Row) bool {
			return strings.Contains(account["name"].(string), "Robot")
		}), 20, "")
	},
	"RevenueByProduct": func(r recipeRun) {
		lines := gt.RowsUnder(r.env, "InvoiceItem", "invoiceId", r.standingInvoices()...)
		r.showsGroups(gt.At(r.data, "invoiceItems"), "keys.0", lines, func(line sandbox.Row) any { return line["sku"] })
	},
	"Subscribers": func(r recipeRun) {
		all := gt.RowsUnder(r.env, "RatePlan", "productRatePlanId", gt.RowsWhere(r.env, "ProductRatePlan", "name", "Prepaid AI Credits")...)
		r.showsSome(gt.At(r.data, "productRatePlan.ratePlans"), "RatePlan", gt.RowsThat(all, func(plan sandbox.Row) bool {
			version := gt.RowByID(r.env, "ZuoraSubscription", plan["subscriptionId"])
			return isLatestVersion(version) && subscriptionBegan(version) && len(chargesInForce(r.env, "ratePlanId", plan, "2026-12-18")) > 0
		}), 99, "")
	},
	"SubscriptionCounts": func(r recipeRun) {
		nodes, accounts := r.showsSome(gt.At(r.data, "accounts"), "Account", r.env.Tenant.Rows("Account"), 40, "")
		for i, node := range nodes {
			latest := gt.RowsThat(gt.RowsUnder(r.env, "ZuoraSubscription", "accountId", accounts[i]), isLatestVersion)
			assert.Equal(r, fmt.Sprint(len(gt.RowsThat(latest, subscriptionBegan))), fmt.Sprint(gt.At(node, "subscriptions.totalCount")))
		}
	},
	"Churned": func(r recipeRun) {
		served := func(day string) (accounts []string) {
			for _, node := range everySubscription(r.T, r.env, fmt.Sprintf(`accountId inService(on: %q)`, day)) {
				if gt.At(node, "inService") == true {
					accounts = append(accounts, gt.At(node, "accountId").(string))
				}
			}
			return accounts
		}
		before, now := served("2026-11-01"), served("2026-12-18")
		r.showsSome(gt.At(r.data, "accounts"), "Account", gt.RowsThat(r.env.Tenant.Rows("Account"), func(account sandbox.Row) bool {
			return slices.Contains(before, account["id"].(string)) && !slices.Contains(now, account["id"].(string))
		}), 50, "")
	},
	"Overdue": func(r recipeRun) {
		nodes, invoices := r.showsSome(gt.At(r.data, "invoices"), "Invoice", gt.RowsThat(r.env.Tenant.Rows("Invoice"), func(invoice sandbox.Row) bool {
			return invoiceStands(invoice) && decimalIn(invoice, "balance").IsPositive() && invoice["dueDate"].(string) < "2026-12-18"
		}), 40, "dueDate")
		for i, node := range nodes {
			latest := map[any]sandbox.Row{}
			for _, line := range gt.RowsUnder(r.env, "InvoiceItem", "invoiceId", invoices[i]) {
				if number, billed := line["subscriptionNumber"].(string); billed {
					latest[number] = latestNamed(r.env, number)
				}
			}
			r.shows(gt.At(node, "subscriptions"), "ZuoraSubscription", rowsInOrder("ZuoraSubscription", slices.Collect(maps.Values(latest)), ""))
		}
	},
}
