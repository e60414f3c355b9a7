package released

import (
	"cmp"
	"encoding/json"
	"fmt"
	"maps"
	"net/http/httptest"
	"testing"

	"zuora-graphql/zuora/catalog"
	"zuora-graphql/zuora/sandbox"
)

// The sample company changes between releases, so what was stored points into tenants of its own.
// They may gain rows, but none between a stored cursor and the row that follows it.

// fixedTenant is a tenant on a loopback port.
type fixedTenant struct {
	*sandbox.Tenant
	url      string
	locators *lastingLocators
}

func serveTenant(t *testing.T, options sandbox.Options, fill func(*sandbox.Tenant)) fixedTenant {
	options.Empty = true
	tenant := sandbox.New(options)
	fill(tenant)
	locators := &lastingLocators{tenant: tenant, statements: map[string]string{}}
	served := httptest.NewServer(locators)
	t.Cleanup(served.Close)
	return fixedTenant{tenant, served.URL, locators}
}

func (f fixedTenant) settings() []string {
	return []string{"ZUORA_BASE_URL=" + f.url, "ZUORA_CLIENT_ID=" + sandbox.ClientID, "ZUORA_CLIENT_SECRET=" + sandbox.ClientSecret}
}

// numbered returns rows whose ids are the prefix and a number. Many of them tie in the default order.
func numbered(prefix string, count int, fields func(i int) sandbox.Row) []sandbox.Row {
	rows := make([]sandbox.Row, count)
	for i := range rows {
		rows[i] = sandbox.Row{"id": fmt.Sprint(prefix, i), "updatedDate": fmt.Sprintf("2026-01-%02dT00:00:00Z", 1+i%28)}
		maps.Copy(rows[i], fields(i))
	}
	return rows
}

// longLists gives two accounts, a0 and a1, lists that run over several of Zuora's pages.
func longLists(tenant *sandbox.Tenant) {
	put := func(object, prefix string, count int, fields func(i int) sandbox.Row) {
		tenant.Put(object, numbered(prefix, count, fields)...)
	}
	account := func(i int) string { return fmt.Sprint("a", i%2) }
	amount := func(i int) json.Number { return json.Number(fmt.Sprintf("%d.5", i*7%40)) }
	// Odd rows are a1's, and lie under the four versions of its subscription S.
	subscription := func(i int) string { return []string{"t0", fmt.Sprint("s", i/2%4)}[i%2] }

	put("Account", "a", 2, func(i int) sandbox.Row { return sandbox.Row{"accountNumber": fmt.Sprint("A", i)} })
	put("Order", "o", 260, func(i int) sandbox.Row {
		row := sandbox.Row{"accountId": account(i), "status": []string{"Pending", "Draft", "Completed"}[i%3], "region__c": []string{"EU", "US"}[i/2%2]}
		if i >= 10 {
			row["orderDate"] = fmt.Sprintf("2025-03-%02d", 1+i%20)
		}
		return row
	})
	put("OrderLineItem", "l", 1, func(int) sandbox.Row { return sandbox.Row{"orderId": "o0"} })
	put("InvoiceItem", "i", 10, func(int) sandbox.Row { return sandbox.Row{"orderLineItemId": "l0"} })
	put("PrepaidBalanceFund", "f", 2, func(i int) sandbox.Row { return sandbox.Row{"accountId": account(i)} })
	put("DailyConsumptionSummary", "d", 260, func(i int) sandbox.Row { return sandbox.Row{"fundId": fmt.Sprint("f", i%2)} })
	put("ProcessedUsage", "p", 2100, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": account(i), "subscriptionId": subscription(i)}
	})
	put("Usage", "u", 120, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": account(i), "startDateTime": fmt.Sprintf("2026-02-%02dT00:00:00Z", 1+i%28)}
	})
	put("Usage", "w", 480, func(i int) sandbox.Row {
		day := fmt.Sprintf("2025-02-%02dT00:00:00Z", 1+i%28)
		return sandbox.Row{"accountId": account(i), "subscriptionId": subscription(i), "startDateTime": day, "updatedDate": day, "quantity": amount(i)}
	})

	put("ZuoraSubscription", "s", 4, func(i int) sandbox.Row { return version("S", i+1, i == 3) })
	put("ZuoraSubscription", "v", 130, func(i int) sandbox.Row { return version("LONG", i+1, i == 129) })
	put("ZuoraSubscription", "t", 240, func(i int) sandbox.Row {
		return sandbox.Row{"name": fmt.Sprint("T", i), "version": 1, "isLatestVersion": true, "accountId": account(i), "invoiceOwnerId": account(i / 2)}
	})
	put("Amendment", "m", 130, func(i int) sandbox.Row { return sandbox.Row{"subscriptionId": fmt.Sprint("v", i)} })
	put("Amendment", "k", 260, func(i int) sandbox.Row { return sandbox.Row{"subscriptionId": subscription(i)} })
	put("RatePlan", "r", 12, func(int) sandbox.Row { return sandbox.Row{"subscriptionId": "s3", "subscriptionOwnerId": "a1"} })
	put("RatePlanCharge", "c", 36, func(i int) sandbox.Row {
		row := sandbox.Row{"subscriptionId": "s3", "subscriptionOwnerId": "a1", "ratePlanId": fmt.Sprint("r", i%12), "effectiveStartDate": "2020-01-01"}
		if i%4 == 0 {
			row["effectiveEndDate"] = "2021-01-01"
		}
		return row
	})

	put("Invoice", "n", 260, func(i int) sandbox.Row {
		row := sandbox.Row{"accountId": account(i), "invoiceNumber": fmt.Sprint("INV-", i), "amount": amount(i), "status": "Posted"}
		if i%5 == 4 {
			row["status"] = "Draft"
		}
		if paid, ok := map[int]json.Number{1: "110", 3: "12"}[i]; ok {
			row["paymentAmount"] = paid
		}
		return row
	})
	put("InvoiceItem", "j", 480, func(i int) sandbox.Row {
		return sandbox.Row{
			"invoiceId": fmt.Sprint("n", i%260), "subscriptionId": subscription(i), "subscriptionNumber": []string{"T0", "S"}[i%2],
			"serviceStartDate": fmt.Sprintf("2025-04-%02d", 1+i%17),
		}
	})
	put("CreditMemo", "cm", 1, func(int) sandbox.Row { return sandbox.Row{"accountId": "a1", "memoNumber": "CM-0", "status": "Posted"} })
	put("DebitMemo", "dm", 1, func(int) sandbox.Row { return sandbox.Row{"accountId": "a1", "memoNumber": "DM-0", "status": "Posted"} })

	// Invoice n1 was paid under Invoice Settlement, in part by the other account, and n3 without it.
	payer := func(i int) string { return account(min(i%10, 1)) }
	put("Payment", "y", 110, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": payer(i), "amount": amount(i), "status": "Processed"}
	})
	put("PaymentApplication", "pa", 110, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": payer(i), "invoiceId": "n1", "paymentId": fmt.Sprint("y", i), "applyAmount": json.Number("1")}
	})
	put("InvoicePayment", "ip", 12, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": "a1", "invoiceId": "n3", "paymentId": fmt.Sprint("y", i), "amount": json.Number("1")}
	})

	tenant.PutCustom("car", numbered("car", 130, func(i int) sandbox.Row { return sandbox.Row{"make__c": []string{"Aurora", "Corvid"}[i%2]} })...)
}

// version is a version of one of a1's subscriptions.
func version(name string, number int, latest bool) sandbox.Row {
	return sandbox.Row{"name": name, "version": number, "isLatestVersion": latest, "accountId": "a1", "invoiceOwnerId": "a1"}
}

// singleVersions has subscriptions that lack the fields which link versions.
func singleVersions(tenant *sandbox.Tenant) {
	tenant.Put("Account", sandbox.Row{"id": "a1"})
	tenant.Put("ZuoraSubscription", numbered("t", 120, func(i int) sandbox.Row { return sandbox.Row{"name": fmt.Sprint("T", i), "accountId": "a1"} })...)
}

// idPrefix is what the ids of an object's rows start with in everyObject.
func idPrefix(o *catalog.Object) string {
	if o.Name == "Account" {
		return "a"
	}
	return o.Name
}

// parentID names the row that all others of everyObject lie under. The account's is the customer's.
func parentID(o *catalog.Object) string { return idPrefix(o) + "1" }

// everyObject has a few rows in every list of the catalog.
func everyObject(tenant *sandbox.Tenant) {
	shared := map[*catalog.Object]sandbox.Row{}
	for _, o := range catalog.Objects() {
		shared[o] = sandbox.Row{}
	}
	for _, o := range catalog.Objects() {
		for r := range o.AllRelations() {
			switch {
			case r.ByNumber, r.Join != nil:
			case r.Many:
				shared[r.To][cmp.Or(r.Key, o.Singular+"Id")] = parentID(o)
			case r.Key != "id":
				shared[o][cmp.Or(r.Key, r.Name+"Id")] = parentID(r.To)
			}
		}
	}
	shared[catalog.Named("Usage")]["startDateTime"] = "2026-01-01T00:00:00Z"
	shared[catalog.Named("InvoiceItem")]["subscriptionNumber"] = "S"
	shared[catalog.Named("RatePlanCharge")]["effectiveStartDate"] = "2020-01-01"
	for _, o := range catalog.Objects() {
		if o.Source == catalog.UsageV1 {
			continue // These are the rows of Usage.
		}
		tenant.Put(o.Name, numbered(idPrefix(o), 3, func(i int) sandbox.Row {
			row := maps.Clone(shared[o])
			switch o.Name {
			case "ZuoraSubscription":
				maps.Copy(row, version("S", []int{1, 3, 2}[i], i == 1))
			case "PaymentApplication":
				row["applyAmount"] = json.Number("1")
			case "InvoicePayment":
				row["paymentId"], row["amount"] = fmt.Sprint("Payment", i), json.Number("1")
			case "Invoice":
				row["paymentAmount"] = json.Number("6")
			}
			return row
		})...)
	}
	tenant.PutCustom("car", numbered("car", 3, func(int) sandbox.Row { return nil })...)
}
