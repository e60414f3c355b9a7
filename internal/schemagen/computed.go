package main

import (
	"cmp"
	"fmt"

	"github.com/99designs/gqlgen/codegen/templates"

	"zuora-graphql/zuora/catalog"
)

// The types of a billing history, of a payment state and of a preview's sums.

const (
	kindEnum  = "ZuoraTransactionKind"
	stateEnum = "ZuoraPaymentState"
)

// computedFields writes those that the object has.
func (s *sdl) computedFields(o *catalog.Object) {
	if o.History != nil {
		s.field(catalog.Transactions, []argument{
			{"from: Date", "The first day."},
			{"to: Date", "The last day, which is included."},
			{"kinds: [" + kindEnum + "!]", "Keeps these kinds, and spares the calls for the others. An empty list matches nothing."},
			{"inEffect: Boolean", "True keeps the rows that took effect and stand, and false the others. A literal `null` keeps them all, on purpose."},
			firstArgument,
			{"after: String", "Resumes after this cursor, which must come from the same history with the same arguments."},
		}, catalog.Transaction.Name+"Connection",
			"The account's billing history: its invoices, memos, payments and refunds in one list, newest first. It reads one list for each kind.",
			"A kind that the tenant lacks, or that you may not read, is left out.")
	}
	if o.Debt != nil {
		s.member(catalog.PaymentState+": "+stateEnum, "Whether it is paid, open or overdue today. Null under a `status` that the gateway does not know.")
	}
	if o == catalog.BillingPreview {
		s.field(catalog.PreviewSums, []argument{{"groupBy: [BillingPreviewGroupField!]", "A group for each combination of these values."}}, "[BillingPreviewAggregate!]",
			"The bill before tax: charges less credits, with a group for each currency. It has no group where nothing would be billed.")
	}
}

// computedTypes writes the types of those fields.
func (s *sdl) computedTypes(o *catalog.Object) {
	if o.History != nil {
		s.historyTypes(o)
	}
	if o.Debt != nil {
		s.open("enum "+stateEnum, "How far a document is paid.")
		for _, state := range catalog.PaymentStates {
			s.member(state.Name, state.Doc)
		}
		s.line("}")
		s.open("input "+stateEnum+"Scan", "Conditions on a payment state. All that are given must hold.")
		s.member("eq: "+stateEnum, "Is this.")
		s.member("in: ["+stateEnum+"!]", "Is one of these. An empty list matches nothing.")
		s.line("}")
	}
	if o == catalog.BillingPreview {
		s.previewTypes()
	}
}

func (s *sdl) historyTypes(account *catalog.Object) {
	o := catalog.Transaction
	s.open("type "+o.Name, o.Doc)
	for _, f := range o.Fields {
		required := map[string]string{"id": "ID!", "kind": kindEnum + "!"}
		s.member(f.Name+": "+cmp.Or(required[f.Name], f.Kind.Scalar()), f.Doc)
	}
	for _, kind := range account.History {
		s.member(kind.Name+": "+account.Relation(kind.Relation).Target, fmt.Sprintf("The row, where `kind` is `%s`.", kind.EnumName()))
	}
	s.line("}")
	s.open("enum "+kindEnum, "What a line of a billing history is.")
	for _, kind := range account.History {
		s.member(kind.EnumName(), fmt.Sprintf("One of the account's `%s`.", kind.Relation))
	}
	s.line("}")
	s.connectionTypes(o)
}

func (s *sdl) previewTypes() {
	s.open("type BillingPreviewAggregate", "A group of a preview's lines. Groups come by keys and currency, with nulls first.")
	s.member("keys: [String]!", "The values of `groupBy`, in its order.")
	s.member("currency: String", "The currency of the sum: the subscription's own, or else the account's.")
	s.member("count: Int!", "How many lines there are, credits included.")
	s.member("sum: BillingPreviewSum!", "Their exact sum.")
	s.line("}")
	s.open("type BillingPreviewSum", "The sum of a preview's lines.")
	s.member("amount: Decimal!", "Charges less credits, before tax, in `currency`.")
	s.line("}")
	s.open("enum BillingPreviewGroupField", "The fields by which a preview's lines can be grouped.")
	for _, name := range catalog.PreviewKeys {
		s.member(catalog.BillingPreviewItem.Field(name).EnumName(), fmt.Sprintf("By `%s`.", name))
	}
	s.line("}")
}

func (t *text) historyModels(account *catalog.Object) {
	o := catalog.Transaction
	t.line("\ntype %s row\n", o.Name)
	t.rowMethods(o)
	for _, kind := range account.History {
		t.line("func (r *%s) %s(ctx context.Context) (*%[3]s, error) {\nreturn toOne[%[3]s](ctx, r.row)\n}", o.Name, templates.ToGo(kind.Name), account.Relation(kind.Relation).Target)
	}
	t.connectionModels(o)
	t.aggregateModels(o)
}
