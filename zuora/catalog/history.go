package catalog

// TransactionKind is one of the lists that an account's billing history is made of.
type TransactionKind struct {
	// Name is a transaction's field for its row. As an enum value it is the kind.
	Name string
	// Relation is the account's list. Date and Amount are fields of its rows.
	Relation, Date, Amount string
	// Lowers marks a kind that lowers what is owed.
	Lowers bool
	// Unsettled is the account's sum of what is open on such rows. Unless it is zero, the tenant has the kind.
	Unsettled string
}

// EnumName returns the kind as the schema spells it.
func (k *TransactionKind) EnumName() string { return (&Field{Name: k.Name}).EnumName() }

// Source returns the field of the kind's rows that a field of Transaction repeats, or nil for `kind`.
func (k *TransactionKind) Source(rows *Object, name string) *Field {
	switch name {
	case "kind":
		return nil
	case "number":
		name = rows.Number
	case "date":
		name = k.Date
	case "amount":
		name = k.Amount
	case "status":
		name = rows.Effect.Status
	}
	return rows.Field(name)
}

// Transaction is a row of a billing history. Zuora has no such object, so it is none of Types.
var Transaction = func() *Object {
	o := NewUnlisted("ZuoraTransaction",
		Field{Name: "id", Kind: ID, Doc: "Zuora's id of the row."},
		Field{Name: "kind", Kind: Text, Doc: "What it is, and so which field has its row."},
		Field{Name: "number", Kind: Text, Doc: "The number that people know it by."},
		Field{Name: "date", Kind: Date, Doc: "The date on the invoice or memo, or the day that the payment or refund counts from."},
		Field{Name: "amount", Kind: Decimal, Doc: "The whole amount, tax included. It is positive where it raises what is owed, so payments and credit memos are negative."},
		Field{Name: "currency", Kind: Text, Doc: "The ISO 4217 code of the currency of `amount`."},
		Field{Name: "status", Kind: Text, Doc: "The row's own status, such as `Posted` or `Processed`."},
	)
	o.Doc = "An invoice, a memo, a payment or a refund, as a line of an account's billing history."
	o.Money, o.Sums = measure("amount", "currency"), []Likeness{alike("amount")}
	return o
}()
