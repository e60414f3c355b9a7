package gatewaytest

import (
	"strconv"

	"zuora-graphql/zuora/sandbox"
)

// Cheap queries for tests that are not about the answer, and the data that ShowcaseQuery gives.
const (
	TypenameQuery = `{ __typename }`
	ShowcaseQuery = `{ account(number: "` + sandbox.ShowcaseAccount + `") { accountNumber } }`
	ShowcaseData  = `{"account":{"accountNumber":"` + sandbox.ShowcaseAccount + `"}}`
)

// OrdersQuery returns a query of one call, which differs for each i below 99 so that calls are not shared.
func OrdersQuery(i int) string {
	return `{ orders(first: ` + strconv.Itoa(i+1) + `) { nodes { id } } }`
}
