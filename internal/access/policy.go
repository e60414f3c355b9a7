package access

import (
	"cmp"
	"slices"
	"strings"

	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora/catalog"
)

// Policy holds every rule on what one caller may read. The planner asks it
// before any call, and the loader about each row that the plan marks for a check.
type Policy struct {
	staff bool
	// accounts are lower-cased and sorted.
	accounts     []string
	customFields []string
	hidden       Hidden
}

// For returns the caller's policy. customFields are those that customers may read.
func For(caller Caller, customFields []string) Policy {
	p := Policy{staff: caller.Staff, customFields: customFields}
	for _, id := range caller.AccountIDs {
		p.accounts = append(p.accounts, strings.ToLower(id))
	}
	slices.Sort(p.accounts)
	p.accounts = slices.Compact(p.accounts)
	return p
}

// Hiding returns the policy with more kept from a customer.
func (p Policy) Hiding(hidden Hidden) Policy {
	if !p.staff {
		p.hidden = hidden
	}
	return p
}

// Staff reports whether the caller reads the whole tenant.
func (p Policy) Staff() bool { return p.staff }

// Accounts returns the ids of a customer's accounts, sorted.
func (p Policy) Accounts() []string { return p.accounts }

// Owns reports whether the account is the caller's.
func (p Policy) Owns(accountID string) bool {
	_, found := slices.BinarySearch(p.accounts, strings.ToLower(accountID))
	return found
}

// Row says whether single rows of the object may be read, and whether each must have its owner checked.
func (p Policy) Row(o *catalog.Object) (check bool, err *problem.Error) {
	switch {
	case p.hidden.entries[o.Name]:
	case p.staff || o.Owner.Public || o.Source == catalog.Preview: // a preview is reached only from its account
		return false, nil
	case o.Owner.Field != "" || len(o.Owner.Parents) > 0:
		return true, nil
	}
	return false, problem.New(problem.Forbidden, "%s is for staff only.", o.Name)
}

// Withholds reports whether some of the object's rows are kept from the caller, whoever owns them.
// With a to-many relation it speaks of the rows under a parent that the caller may read.
func (p Policy) Withholds(o *catalog.Object, under *catalog.Relation) bool {
	rule := o.Withheld
	if rule == nil || !p.hidden.entries[rule.Word] {
		return false
	}
	return rule.Field != "" || !o.LiesUnder(under, rule.Parents())
}

// ListRule says how a list is kept to the caller's rows.
type ListRule struct {
	// Check asks for each row's owner to be checked.
	Check bool
	// Narrow is the field to filter on the caller's accounts, if Zuora can.
	Narrow *catalog.Field
	// Mixed lists may hold other accounts' rows unless they are narrowed.
	Mixed bool
}

// List returns the rule for a root list of the object or, with a relation, for the list under a row that the caller may read.
func (p Policy) List(o *catalog.Object, under *catalog.Relation) (ListRule, *problem.Error) {
	check, err := p.Row(o)
	if !check {
		return ListRule{}, err
	}
	if under != nil && sharesOwner(under) {
		// A ZOQL locator overrides the query, and a cursor can be forged around any locator.
		return ListRule{Check: o.Source == catalog.ZOQL}, nil
	}
	rule := ListRule{Check: true, Mixed: true}
	if f := o.Field(o.Owner.Field); f != nil && f.Is(catalog.Filter) {
		rule.Narrow = f
	}
	if under == nil || under.From.Owner.Public {
		if rule.Narrow == nil {
			return ListRule{}, problem.New(problem.Forbidden,
				"This list of %s is for staff only, since Zuora cannot narrow it to your accounts. Reach these rows from a row of your own.", o.Name)
		}
	} else if len(o.Owner.Parents) > 0 {
		rule.Narrow = nil // it would lose the rows whose owner only their parent knows
	}
	return rule, nil
}

// sharesOwner reports whether the to-many relation joins on the very key that decides its rows' owner.
func sharesOwner(r *catalog.Relation) bool {
	owner := r.To.Owner
	if r.Versions != catalog.OwnVersion && r.Versions != catalog.OwnOrAllVersions {
		return false // versions can have different owners
	}
	if owner.Field != "" {
		return r.Key == owner.Field
	}
	return len(owner.Parents) == 1 && r.Key == r.To.Relation(owner.Parents[0]).Key
}

// Field says whether the field may be read, filtered or sorted on.
func (p Policy) Field(o *catalog.Object, f *catalog.Field) *problem.Error {
	if !p.staff && f.Is(catalog.Staff) {
		return staffOnly(o, f.Name)
	}
	return p.Member(o, f.Name)
}

// Member says whether the operator lets the caller read the type's field of this name, be it a value or a relation,
// or ask one of the catalog's Questions.
func (p Policy) Member(o *catalog.Object, name string) *problem.Error {
	if len(p.hidden.entries) > 0 && p.hidden.entries[o.Name+"."+name] {
		return staffOnly(o, name)
	}
	return nil
}

// Reads reports whether the caller may follow the relation, and read the named field of the rows that it leads to.
func (p Policy) Reads(r *catalog.Relation, field string) bool {
	_, forbidden := p.Row(r.To)
	return forbidden == nil && p.Member(r.From, r.Name) == nil && p.Field(r.To, r.To.Field(field)) == nil
}

// TransactionKind says whether the kind's rows may be in the account's history, whose order shows their dates.
func (p Policy) TransactionKind(account *catalog.Object, kind *catalog.TransactionKind) *problem.Error {
	r := account.Relation(kind.Relation)
	_, forbidden := p.Row(r.To)
	return cmp.Or(forbidden, p.Member(account, r.Name), p.Member(r.To, kind.Date))
}

func staffOnly(o *catalog.Object, member string) *problem.Error {
	if argument, isQuestion := strings.CutPrefix(member, "("); isQuestion {
		return problem.New(problem.Forbidden, "%s on %s is for staff only, as what it rests on is.", strings.TrimSuffix(argument, ")"), o.Name)
	}
	return problem.New(problem.Forbidden, "%s.%s is for staff only.", o.Name, member)
}

// CustomField says whether the custom field may be read or filtered on.
func (p Policy) CustomField(name string) *problem.Error {
	if p.staff || slices.ContainsFunc(p.customFields, func(open string) bool { return strings.EqualFold(open, name) }) {
		return nil
	}
	return problem.New(problem.Forbidden, "The custom field %s is for staff only.", name)
}

// AllCustomFields returns what "all custom fields" means for the caller: nil for staff, else the open ones.
func (p Policy) AllCustomFields() ([]string, *problem.Error) {
	if p.staff {
		return nil, nil
	}
	if len(p.customFields) == 0 {
		return nil, problem.New(problem.Forbidden, "Custom fields are for staff only.")
	}
	return p.customFields, nil
}
