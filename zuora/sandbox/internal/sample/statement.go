package sample

import (
	"strconv"
	"time"
)

// planStatements sends a quarterly statement to each account that owes something.
func (c *company) planStatements() {
	for _, month := range []time.Month{time.April, time.July, time.October} {
		c.at(date(month, 1), 5*time.Hour, func() {
			var owing []*customer
			for _, a := range c.customers {
				if a.owed > 0 {
					owing = append(owing, a)
				}
			}
			c.sendStatements("AccountsWithOpenInvoices", owing...)
		})
	}
}

func (c *company) sendStatements(target string, to ...*customer) *record {
	month := c.today - day(c.today.time().Day()-1)
	run := c.add("SummaryStatementRun", Row{
		"statementRunNumber": c.serial("SSR-"), "runType": "AdHoc", "status": completed, "targetAccountCategory": target,
		"dateRangeType": "PreviousThreeCalendarMonth", "startDate": month.addMonths(-3), "endDate": month - 1, "statementDate": c.today,
		"numberOfAccounts": strconv.Itoa(len(to)), "description": "Statement of the last three months", "autoEmailEnabled": true, "success": true,
	})
	for _, a := range to {
		c.add("SummaryStatement", Row{
			"accountId": a.row, "statementNumber": c.serial("SS-"), "statementRunId": run, "fileId": c.newID(), "emailStatus": "Sent",
		}, run)
	}
	return run
}
