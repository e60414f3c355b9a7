package schema

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/catalog"
)

func selecting(env *gt.Env, typeName, selection string) gt.Reply {
	return gt.Try(env, fmt.Sprintf(`{ node(nodeId: "") @skip(if: true) { ... on %s { %s } } }`, typeName, selection))
}

func TestAHintLeadsToTheSameFactOrThereIsNone(t *testing.T) {
	env := gt.StartParallel(t)
	for guess, want := range map[string]string{
		"CreditMemo.amount":                 `Did you mean "totalAmount"?`,
		"DebitMemo.amount":                  `Did you mean "totalAmount"?`,
		"Invoice.amountDue":                 `Did you mean "balance"?`,
		"Invoice.amount_paid":               `Did you mean "paymentAmount"?`,
		"Invoice.amountOwed":                "",
		"InvoiceItem.amount":                `Did you mean "chargeAmount"?`,
		"InvoiceItem.paymentAmount":         "",
		"Account.email":                     "A related row has it: write `billTo { workEmail }`.",
		"Payment.balance":                   `Did you mean "unappliedAmount"?`,
		"Refund.balance":                    "",
		"ZuoraSubscription.mrr":             "A related row has it: write `metrics { asOfDayNetMrr }`.",
		"ZuoraSubscription.tcv":             "A related row has it: write `metrics { totalContractedValue }`.",
		"ZuoraSubscription.lastInvoiceDate": "",
		"ZuoraSubscription.balance":         "",
		"ZuoraSubscription.accountBalance":  "Write `account { balance }`.",
		"Invoice.overdue":                   `Did you mean "paymentState"?`,
		"ProductRatePlanCharge.price":       "A related row has it: write `productRatePlanChargeTiers { nodes { currency price } }`.",
	} {
		typeName, name, _ := strings.Cut(guess, ".")
		reply := selecting(env, typeName, name)
		require.Len(t, reply.Errors, 1, guess)
		assert.Equal(t, strings.TrimSpace(fmt.Sprintf("Cannot query field %q on type %q. %s", name, typeName, want)), reply.Errors[0].Message)
	}
	for query, want := range map[string]string{
		`{ creditMemos { aggregate { sum { amount } } } }`:            `Did you mean "totalAmount"?`,
		`{ creditMemos(scan: {amount: {gt: 1}}) { totalCount } }`:     `Did you mean "totalAmount"?`,
		`{ invoices(sort: {field: AMOUNT_DUE}) { totalCount } }`:      "Write `BALANCE`.",
		`{ accounts(filter: {email: {eq: "a@b.c"}}) { totalCount } }`: "write `scan: {billTo: {workEmail: {…}}}`",
	} {
		assert.Contains(t, gt.Try(env, query).Errors[0].Message, want)
	}
}

// Each field that a related row has, and the type lacks, is tried bare and after its relation's name.
func TestAHintAtARelatedRowIsAValidQueryAndNeverAnotherRowsMoney(t *testing.T) {
	env := gt.StartParallel(t, acmePrefix)
	advised := regexp.MustCompile("[Ww]rite `([^`]+ \\{ [^`]+)`")
	paths := 0
	for _, o := range catalog.Objects() {
		for r := range o.AllRelations() {
			for _, f := range append(r.To.Summed(), &r.To.Fields[len(r.To.Fields)-1]) {
				for _, name := range []string{f.Name, r.Name + "_" + f.Name} {
					if slices.Contains(o.Members(), name) {
						continue
					}
					reply := selecting(env, "Acme"+o.Name, name)
					require.Len(t, reply.Errors, 1)
					advice := advised.FindStringSubmatch(reply.Errors[0].Message)
					if advice == nil {
						continue
					}
					paths++
					spelled := strings.HasPrefix(name, strings.Fields(advice[1])[0])
					assert.True(t, spelled || o.Guess(name) != nil, reply.Errors[0].Message)
					assert.Empty(t, selecting(env, "Acme"+o.Name, advice[1]).Errors, advice[1])
				}
			}
		}
	}
	assert.Greater(t, paths, 100)
}
