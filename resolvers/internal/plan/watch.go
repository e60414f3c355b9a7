package plan

import (
	"strings"

	"zuora-graphql/resolvers/internal/caveat"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Watch is a caveat that a page leaves open. The page gets its warning unless the rows in hand rule it out, which costs no call.
type Watch struct {
	caveat.Open
	// Faults each hold for a row that misleads.
	Faults []*Predicate
	// Blind says that no row in hand could tell, so that any row calls for the warning.
	Blind bool
	// OfParent says that it is the list's parent that tells, by having other versions.
	OfParent bool
	// UnderLatest spares a page that lies under an old version, whose plans and charges nobody takes for today's.
	UnderLatest bool
}

func (p *planner) watch(o *catalog.Object, open caveat.Open) Watch {
	w := Watch{Open: open}
	for _, reason := range open.Reasons {
		switch {
		case reason.Fault == caveat.ParentAmended:
			w.OfParent = true
		case p.canSee(o, reason.Signs[0]):
			w.Faults = append(w.Faults, p.faulty(o, reason.Fault, reason.Signs[0]))
		case reason.Fault == caveat.Reversal:
			w.Faults = append(w.Faults, where(reason.Signs[0].Through[0].ForeignKey, zuora.NE)) // a memo that names no document reverses none
		default:
			return Watch{Open: open, Blind: true}
		}
	}
	return w
}

// canSee reports whether the call for the rows can bring the sign. A customer's warnings rest on the page's own rows alone:
// which other rows come with them can depend on rows that are hidden.
func (p *planner) canSee(o *catalog.Object, sign caveat.Sign) bool {
	if len(sign.Through) == 0 {
		return true
	}
	segments := make([]string, len(sign.Through))
	for i, r := range sign.Through {
		segments[i] = r.Segment
	}
	return p.Policy.Staff() && o.CanExpand(strings.Join(segments, "."))
}

// faulty holds for the object's rows that have the fault where the sign is.
func (p *planner) faulty(o *catalog.Object, fault caveat.Fault, sign caveat.Sign) *Predicate {
	switch {
	case fault == caveat.NotInForce:
		return not(inForce(o, o.InForce, p.today()))
	case len(sign.Through) > 0:
		return p.whose(sign.Through[0], p.faulty(sign.Through[0].To, fault, sign.Next()))
	case fault == caveat.NotStanding:
		return both(where(sign.Field, zuora.NE), not(statusStands(o)))
	case fault == caveat.Undone, fault == caveat.Reversal:
		return not(notUndone(o))
	}
	return p.oldVersion(o)
}

// readWatches has the link's rows read what the watches look at, as far as that takes no call.
// version is the subscription that the rows are under, if there is one.
func (p *planner) readWatches(link *Link, parent, version *Selection) {
	for i := range link.List.Cautions.Watches {
		w := &link.List.Cautions.Watches[i]
		for _, fault := range w.Faults {
			link.Node.readIfFree(fault)
		}
		if w.OfParent && p.Policy.Member(parent.Object, parent.Object.Version) != nil {
			w.OfParent, w.Blind = false, true
		}
		if w.OfParent {
			parent.readVersion()
		}
		w.UnderLatest = w.Argument == catalog.ArgActiveOn && link.Node.Object.VersionOf != "" && version != nil
		if w.UnderLatest {
			version.optional.add(version.Object.Field(version.Object.Latest))
		}
	}
}
