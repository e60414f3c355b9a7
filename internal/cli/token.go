package cli

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"zuora-graphql/internal/sampletenant"
	"zuora-graphql/zuora/sandbox"
)

func tokenCommand() command {
	return command{flags: newFlags("token"), operands: "[account number...]", summary: "Print a customer's token for the sample tenant.", run: printToken}
}

func printToken(_ context.Context, in invocation) error {
	accountNumbers := in.operands
	if len(accountNumbers) == 0 {
		accountNumbers = []string{sandbox.ShowcaseAccount}
	}
	accounts := sandbox.New(sandbox.Options{}).Rows("Account")
	var ids []string
	for _, number := range accountNumbers {
		i := slices.IndexFunc(accounts, func(account sandbox.Row) bool {
			return account["accountNumber"] == strings.ToUpper(number)
		})
		if i < 0 {
			return fmt.Errorf("the sample tenant has no account %q; try %s", number, sandbox.ShowcaseAccount)
		}
		ids = append(ids, accounts[i]["id"].(string))
	}
	token, err := sampletenant.Token(ids)
	if err != nil {
		return err
	}
	_, err = fmt.Fprintln(in.stdout, token)
	return err
}
