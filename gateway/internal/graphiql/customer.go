package graphiql

import (
	"zuora-graphql/internal/sampletenant"
	"zuora-graphql/zuora/sandbox"
)

// customer is whom "View as customer" signs in as.
type customer struct {
	AccountID     string `json:"accountId"`
	AccountNumber string `json:"accountNumber"`
	Token         string `json:"token"`
}

func sampleCustomer() *customer {
	for _, account := range sandbox.New(sandbox.Options{}).Rows("Account") {
		if account["accountNumber"] == sandbox.ShowcaseAccount {
			id := account["id"].(string)
			return &customer{id, sandbox.ShowcaseAccount, must(sampletenant.Token([]string{id}))}
		}
	}
	return nil
}
