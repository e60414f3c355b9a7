package caveat

import (
	"slices"
	"strings"

	"zuora-graphql/internal/access"
	"zuora-graphql/zuora/catalog"
)

// Kind is what a query does with rows.
type Kind uint8

// The kinds.
const (
	// Page shows a list's rows, and Total counts or sums them all.
	Page Kind = iota
	Total
	// ListCondition is some or none on a to-many relation.
	ListCondition
	// Row shows one row, and RowCondition tests the row of a to-one relation.
	Row
	RowCondition
)

// Use is one page, count, aggregate, condition or single row of a query. Each is judged alone.
type Use struct {
	Kind Kind
	// Name is what a message calls a total or a condition: its alias, or its place in the arguments.
	Name   string
	Object *catalog.Object
	// Relation leads to the rows. It is nil at the root.
	Relation *catalog.Relation
	Reach    Reach

	// Arguments, Conditions and Shown are what the use says of its rows. Each may be nil.
	Arguments  Arguments
	Conditions Conditions
	// Shown is the selection of a page or a row, or the group keys of an aggregate.
	Shown Fields
	// Sums are the fields that a Total adds up.
	Sums []*catalog.Field
	// ReadsState says that a single row is shown, or tested, by something that changes from version to version.
	ReadsState bool
}

// Arguments are those of a list or of a condition on one.
type Arguments interface {
	Said(catalog.ScopeArgument) Said
}

// Said is how an argument is given.
type Said uint8

// The ways.
const (
	Unsaid Said = iota
	// Unset is a variable that has no value, or may have none.
	Unset
	// Null is a literal null, which means all the rows, on purpose.
	Null
	Given
)

// Fields are some fields of a row, and of the rows that it leads to.
type Fields interface {
	Has(Sign) bool
}

// Conditions have a field if no row can pass without a test of it.
type Conditions interface {
	Fields
	// Pins returns the values to which the field is narrowed, and whether it is.
	Pins(Sign) ([]string, bool)
	// Allows returns those of the field's known values that a row can pass with.
	Allows(*catalog.Field) []string
}

// Reach is how a query came to one version of a subscription, or to the plans and charges of one.
type Reach uint8

// The ways.
const (
	// Chosen versions come from a number, from latest, or from a list, which answers for its own versions.
	Chosen Reach = iota
	// ByID is a lookup, node or _entities. The version may be an old one, though its author most likely means today's.
	ByID
	// ByKey is another row's foreign key, which names the version of that row's day.
	ByKey
)

// Along returns the reach of the rows that the relation leads to. It is nil for a root list.
func (from Reach) Along(r *catalog.Relation) Reach {
	versioned := func(o *catalog.Object) bool { return o.Latest != "" || o.VersionOf != "" }
	switch {
	case r == nil, !versioned(r.To), r.ByNumber, r.Versions == catalog.LatestVersion:
		return Chosen
	case versioned(r.From) && r.From != r.To:
		return from
	case r.Many:
		return Chosen
	}
	return ByKey
}

// Open is a caveat that a use does not settle. Its Reasons are those that remain.
type Open struct {
	Caveat
	kind Kind
	name string
	said Said
}

// Open returns the caveats that the use leaves open, without those that rest on something the caller may not read.
func (u *Use) Open(policy access.Policy) (open []Open) {
	judge := func(c *Caveat, asked *catalog.Object) {
		if !u.meets(c) || u.said(c.Argument) >= Null || policy.Member(asked, c.question) != nil {
			return
		}
		left := Open{*c, u.Kind, u.Name, u.said(c.Argument)}
		if c.Argument == catalog.ArgActiveOn && u.sumsOverSpan() {
			left.wording = &spanWording
		} else {
			left.Reasons = u.unsettled(c.Reasons, policy)
		}
		if left.Reasons != nil {
			open = append(open, left)
		}
	}
	if u.Kind == Row || u.Kind == RowCondition {
		for _, c := range ofRows[u.Object.Index] {
			judge(c, u.Object)
		}
		return open
	}
	for _, c := range ofLists[u.Object.Index] {
		judge(c, u.Object)
	}
	if u.Relation != nil {
		judge(ownVersionOnly, u.Relation.From)
	}
	return open
}

func (u *Use) said(argument catalog.ScopeArgument) Said {
	if u.Arguments == nil || argument == "" {
		return Unsaid
	}
	return u.Arguments.Said(argument)
}

// meets reports whether rows that are reached and used in this way can have the caveat at all.
func (u *Use) meets(c *Caveat) bool {
	o, r := u.Object, u.Relation
	if c.Argument == "" {
		earlierOnPurpose := r != nil && r.From == o
		return u.ReadsState && u.Reach != Chosen && !earlierOnPurpose
	}
	if !o.Takes(c.Argument, r) {
		return false
	}
	switch c.Argument {
	case catalog.ArgInEffect:
		onlyActivated := o.InService != nil && u.said(catalog.ArgActiveOn) == Given
		return !onlyActivated && (u.Kind != Page || !o.Effect.Quiet)
	case catalog.ArgVersions:
		history := r != nil && r.ByNumber
		return !history && !u.pins(Sign{Field: o.ID()})
	case catalog.ArgActiveOn:
		return u.Kind != Page || u.Reach != ByKey // what was on the subscription that day is not taken for today's
	}
	return true
}

// unsettled returns the reasons that nothing in the use deals with.
func (u *Use) unsettled(reasons []Reason, policy access.Policy) (open []Reason) {
	for _, reason := range reasons {
		if u.asksFor(reason) {
			return nil
		}
		if !slices.ContainsFunc(reason.Signs, u.settles) && !reason.isHidden(policy) {
			open = append(open, reason)
		}
	}
	return open
}

// isHidden reports whether the caller may not know of a reversal. inEffect then passes over it too.
func (r Reason) isHidden(policy access.Policy) bool {
	if r.Fault != Reversal {
		return false
	}
	sign := r.Signs[0]
	return !policy.Reads(sign.Through[len(sign.Through)-1], sign.Field.Name)
}

// asksFor reports whether the conditions let through only rows with the fault, as one for drafts does.
func (u *Use) asksFor(reason Reason) bool {
	isSound := func(value string) bool {
		return !slices.ContainsFunc(reason.faulty, func(faulty string) bool { return strings.EqualFold(faulty, value) })
	}
	return u.Conditions != nil && slices.ContainsFunc(reason.Signs, func(sign Sign) bool {
		values, _ := u.Conditions.Pins(sign)
		return len(values) > 0 && !slices.ContainsFunc(values, isSound)
	})
}

func (u *Use) settles(sign Sign) bool {
	return u.Shown != nil && u.Shown.Has(sign) || u.Conditions != nil && u.Conditions.Has(sign) || u.placed(sign)
}

// placed reports whether the query has chosen the row that holds the sign, or one on the way to it, as it does for the lines of one invoice.
func (u *Use) placed(sign Sign) bool {
	for i, r := range sign.Through {
		if r.Many {
			return false
		}
		before, there := sign.Through[:i], sign.Through[:i+1]
		isParent := u.Relation != nil && u.Relation.Many && u.Relation.From == r.To && u.Relation.Key == r.Key
		numberIsOneRow := r.To.Latest == "" && r.To.Number != ""
		if isParent || u.pins(Sign{before, r.ForeignKey}) || u.pins(Sign{there, r.To.ID()}) || numberIsOneRow && u.pins(Sign{there, r.To.Field(r.To.Number)}) {
			return true
		}
	}
	return false
}

func (u *Use) pins(sign Sign) (pinned bool) {
	if u.Conditions != nil {
		_, pinned = u.Conditions.Pins(sign)
	}
	return pinned
}
