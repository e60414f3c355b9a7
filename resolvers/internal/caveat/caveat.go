// Package caveat is the one rule for what can mislead. It crosses the ways in which a query uses rows
// with what the catalog says of those rows. It looks only at the query, and never at data.
package caveat

import (
	"slices"

	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora/catalog"
)

// Caveat is one way in which an object's rows can mislead someone who does not know Zuora.
type Caveat struct {
	Code problem.WarningCode
	// Argument settles the caveat. It is empty for a single row, which takes none.
	Argument catalog.ScopeArgument
	// Reasons each make a row misleading. The caveat is settled once they all are.
	Reasons []Reason

	// question is what a caller must be allowed to ask before they are told of the caveat.
	question string
	wording  *wording
}

// Reason is a fault that a row, or a row that it belongs to, can have.
type Reason struct {
	Fault Fault
	// Signs are where a query can see the fault. Any one is enough, and the first is where the gateway looks.
	Signs []Sign

	// faulty are the values of the signs that only such rows have.
	faulty []string
}

// Fault is what makes a row misleading.
type Fault uint8

// The faults.
const (
	// NotStanding is a status such as Draft or Error, and Undone a flag such as reversed.
	NotStanding Fault = iota
	Undone
	// Reversal is a memo that offsets a document which was undone.
	Reversal
	OldVersion
	NotInForce
	// ParentAmended is a fault of the list's parent: it has other versions, whose rows the list leaves out.
	ParentAmended
)

// Sign is a field of the row that the relations lead to. Without a Field, it is the last of the relations.
type Sign struct {
	Through []*catalog.Relation
	Field   *catalog.Field
}

// Next returns the sign as seen from the row that its first relation leads to.
func (s Sign) Next() Sign { return Sign{s.Through[1:], s.Field} }

func signs(o *catalog.Object, through []*catalog.Relation, names ...string) (all []Sign) {
	for _, name := range names {
		all = append(all, Sign{through, o.Field(name)})
	}
	return all
}

// ofLists holds the caveats of each object's lists, and ofRows those of one row of it, by the object's Index.
var ofLists, ofRows = func() (lists, rows [catalog.MaxTypes][]*Caveat) {
	for _, o := range catalog.Types() {
		lists[o.Index] = slices.Concat(notInEffect(o), oldVersions(o), notInForce(o))
		rows[o.Index] = outdated(o)
	}
	return lists, rows
}()

// ownVersionOnly is the caveat of a relation that leaves out the rows of its parent's other versions. Nothing in its rows tells of those.
var ownVersionOnly = &Caveat{
	Code: problem.OtherVersions, Argument: catalog.ArgAllVersions, Reasons: []Reason{{Fault: ParentAmended}},
	question: catalog.AskLatest, wording: &ownVersionWording,
}

func notInEffect(o *catalog.Object) []*Caveat {
	if o.Effect == nil {
		return nil
	}
	c := &Caveat{Code: problem.NotInEffect, Argument: catalog.ArgInEffect, Reasons: reasonsForNoEffect(o, o, nil), question: catalog.AskInEffect, wording: &documentWording}
	if o.Effect.Quiet {
		c.wording = &draftSubscriptionWording
	}
	return []*Caveat{c}
}

// reasonsForNoEffect returns those of the listed object that lie in o, which the relations lead to, and in what o belongs to.
func reasonsForNoEffect(listed, o *catalog.Object, through []*catalog.Relation) (reasons []Reason) {
	e := o.Effect
	if e.Status != "" {
		status := Reason{Fault: NotStanding, Signs: signs(o, through, e.Status), faulty: e.Nothing()}
		// A charge reaches its subscription through its plan, and also directly.
		if direct := listed.Relation(listed.VersionOf); direct != nil && direct.To == o && len(through) > 1 {
			status.Signs = append(status.Signs, signs(o, []*catalog.Relation{direct}, e.Status)...)
		}
		reasons = append(reasons, status)
	}
	if e.Undone != "" {
		reasons = append(reasons, Reason{Fault: Undone, Signs: signs(o, through, e.Undone), faulty: []string{"true"}})
	}
	if r := o.Relation(e.Offsets); r != nil {
		reasons = append(reasons, Reason{Fault: Reversal, Signs: signs(r.To, append(slices.Clip(through), r), r.To.Effect.Undone), faulty: []string{"true"}})
	}
	for _, name := range e.Deciders() {
		r := o.Relation(name)
		reasons = append(reasons, reasonsForNoEffect(listed, r.To, append(slices.Clip(through), r))...)
	}
	return reasons
}

func oldVersions(o *catalog.Object) []*Caveat {
	if o.Latest == "" && o.VersionOf == "" {
		return nil
	}
	c := &Caveat{
		Code: problem.OtherVersions, Argument: catalog.ArgVersions, Reasons: []Reason{{Fault: OldVersion, Signs: signsOfVersion(o, nil)}},
		question: catalog.AskLatest, wording: &versionWording,
	}
	if o.VersionOf != "" {
		c.wording = &copyWording
	}
	return []*Caveat{c}
}

// signsOfVersion returns the flag and the number of the version that o is, or is a copy for, by every way there.
func signsOfVersion(o *catalog.Object, through []*catalog.Relation) (all []Sign) {
	if o.Latest != "" {
		return signs(o, through, o.Latest, o.Version)
	}
	for _, name := range slices.Compact(append([]string{o.VersionOf}, o.Effect.Parents...)) {
		r := o.Relation(name)
		all = append(all, signsOfVersion(r.To, append(slices.Clip(through), r))...)
	}
	return all
}

func notInForce(o *catalog.Object) []*Caveat {
	span := o.InForce
	if span == nil {
		return nil
	}
	reason := Reason{Fault: NotInForce, Signs: []Sign{{Through: []*catalog.Relation{o.Relation(span.AnyOf)}}}}
	c := &Caveat{Code: problem.NotInForce, Argument: catalog.ArgActiveOn, question: catalog.AskActiveOn, wording: &planWording}
	if span.AnyOf == "" {
		reason.Signs, c.wording = signs(o, nil, span.Start, span.End), &chargeWording
	}
	if o.Owner.Public {
		c.wording = &productWording
	}
	c.Reasons = []Reason{reason}
	return []*Caveat{c}
}

// outdated is the caveat of one version that an id names. Whoever also asks for the latest knows the difference.
func outdated(o *catalog.Object) []*Caveat {
	if o.Latest == "" {
		return nil
	}
	reason := Reason{Fault: OldVersion, Signs: signsOfVersion(o, nil)}
	for r := range o.AllRelations() {
		if r.ByNumber && !r.Many {
			reason.Signs = append(reason.Signs, Sign{Through: []*catalog.Relation{r}})
		}
	}
	return []*Caveat{{Code: problem.OtherVersions, Reasons: []Reason{reason}, question: catalog.AskLatest, wording: &outdatedWording}}
}
