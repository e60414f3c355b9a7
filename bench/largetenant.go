package main

import (
	"fmt"
	"time"

	"zuora-graphql/zuora/sandbox"
)

// The large tenant is the sample company, and generated rows up to these numbers.
const (
	largeAccounts, largeInvoices = 20_000, 200_000
	// The first generated account has busyInvoices and all the generated usage. Each other has about ten invoices.
	busyInvoices, busyUsage = 120, 30_000
	// Of the generated rows, so many accounts owe, so many payments failed and so many invoices were reversed.
	debtors, failedPayments, reversedInvoices = 150, 2, 200
	// versionsEach is how many versions each generated account's one subscription has.
	versionsEach = 2
)

func accountNumber(n int) string      { return fmt.Sprintf("G%08d", n) }
func subscriptionNumber(n int) string { return fmt.Sprintf("G-S%08d", n) }

// largeTenant generates rows that are newer than the sample company's, so that a scan meets them first.
func largeTenant() *sandbox.Tenant {
	books := sandbox.New(sandbox.Options{Record: true})
	accounts, invoices := largeAccounts-len(books.Rows("Account")), largeInvoices-len(books.Rows("Invoice"))
	plan := books.Rows("ProductRatePlan")[0]
	for _, row := range books.Rows("ProductRatePlan") {
		if row["name"] == "Prepaid AI Credits" {
			plan = row
		}
	}
	put := func(kind, prefix string, count int, fields func(int) sandbox.Row) {
		rows := make([]sandbox.Row, count)
		for i := range rows {
			rows[i] = fields(i)
			rows[i]["id"], rows[i]["updatedDate"] = rowID(prefix, i), epoch.AddDate(1, 0, 0).Add(-time.Duration(i)*time.Second).Format(time.RFC3339)
		}
		books.Put(kind, rows...)
	}
	ownerOf := func(invoice int) int {
		if invoice < busyInvoices {
			return 0
		}
		return 1 + invoice%(accounts-1)
	}
	// few picks so many of the rows, evenly.
	few := func(i, count, of int) bool { return i%(of/count) == 1 && i/(of/count) < count }
	day := func(i int) string { return epoch.AddDate(0, 0, i%300).Format(time.DateOnly) }

	put("Account", "a", accounts, func(i int) sandbox.Row {
		return sandbox.Row{"name": fmt.Sprint("Account ", i), "accountNumber": accountNumber(i), "currency": "USD", "status": "Active"}
	})
	put("ZuoraSubscription", "b", versionsEach*accounts, func(i int) sandbox.Row {
		latest := i%versionsEach == 0
		return sandbox.Row{
			"accountId": rowID("a", i/versionsEach), "name": subscriptionNumber(i / versionsEach), "version": versionsEach - i%versionsEach,
			"isLatestVersion": latest, "status": map[bool]string{true: "Active", false: "Expired"}[latest],
			"subscriptionStartDate": "2025-01-01", "contractEffectiveDate": "2025-01-01",
		}
	})
	put("RatePlan", "c", versionsEach*accounts, func(i int) sandbox.Row {
		return sandbox.Row{"subscriptionId": rowID("b", i), "productRatePlanId": plan["id"], "productId": plan["productId"]}
	})
	put("RatePlanCharge", "d", versionsEach*accounts, func(i int) sandbox.Row {
		return sandbox.Row{"subscriptionId": rowID("b", i), "ratePlanId": rowID("c", i), "effectiveStartDate": "2025-01-01"}
	})
	put("Invoice", "e", invoices, func(i int) sandbox.Row {
		owes := i >= busyInvoices && i < accounts && few(i-busyInvoices, debtors, accounts-busyInvoices)
		return sandbox.Row{
			"accountId": rowID("a", ownerOf(i)), "invoiceNumber": fmt.Sprintf("GINV%08d", i), "status": "Posted", "currency": "USD",
			"reversed": i >= busyInvoices && few(i-busyInvoices, reversedInvoices, invoices-busyInvoices), "invoiceDate": day(i), "dueDate": day(i),
			"amount": 100, "balance": map[bool]int{true: 100}[owes],
		}
	})
	put("InvoiceItem", "f", invoices, func(i int) sandbox.Row {
		return sandbox.Row{
			"invoiceId": rowID("e", i), "subscriptionId": rowID("b", versionsEach*ownerOf(i)), "subscriptionNumber": subscriptionNumber(ownerOf(i)),
			"sku": "SKU-G", "chargeAmount": 100,
		}
	})
	put("Payment", "1", invoices, func(i int) sandbox.Row {
		status := map[bool]string{true: "Error", false: "Processed"}[few(i, failedPayments, invoices)]
		return sandbox.Row{"accountId": rowID("a", ownerOf(i)), "status": status, "amount": 100, "currency": "USD"}
	})
	put("Usage", "2", busyUsage, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": rowID("a", 0), "uom": []string{"GB", "Each"}[i%2], "quantity": 1, "startDateTime": day(i) + "T00:00:00Z"}
	})
	put("ProcessedUsage", "3", busyUsage, func(i int) sandbox.Row {
		return sandbox.Row{"accountId": rowID("a", 0), "usageId": rowID("2", i), "quantity": 1}
	})
	return books
}
