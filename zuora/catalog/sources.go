package catalog

import "strings"

// Member is a field of a type in the schema, one of the Questions about its rows, or with no Name the type itself.
type Member struct {
	Object *Object
	Name   string
}

// What can be asked of a type's rows besides its fields. No field can have these names.
const (
	AskInEffect = "(inEffect)"
	AskActiveOn = "(activeOn)"
	AskLatest   = "(versions)"
	AskCurrency = "(currency)"
	AskUnit     = "(uom)"
)

// Questions are all of those.
var Questions = [...]string{AskInEffect, AskActiveOn, AskLatest, AskCurrency, AskUnit}

// Ask returns the question for the unit of the dimension.
func (d Dimension) Ask() string { return [...]string{AskCurrency, AskUnit}[d] }

// Sources returns what the member is computed from. To hide one of them, the member must be hidden too.
func (m Member) Sources() []Member {
	o, s := m.Object, &sources{}
	if original := TypeNamed(o.Copies); original != nil && (m.Name == "" || original.Field(m.Name) != nil) {
		s.all = append(s.all, Member{original, m.Name})
	}
	if f := o.Field(m.Name); f != nil {
		s.add(o, f.Otherwise)
	}
	if r := o.Relation(m.Name); r != nil {
		s.ofRelation(r)
	}
	if pick := o.Pick(m.Name); pick != nil {
		s.ofPick(o, pick)
	}
	for _, t := range o.Totals {
		if t.Name == m.Name {
			s.through(o, t.Relation, t.Time, t.Quantity, t.Second, AskInEffect, AskCurrency, AskUnit)
		}
	}
	s.ofQuestion(o, m.Name)
	return s.all
}

type sources struct{ all []Member }

// add passes over empty names.
func (s *sources) add(o *Object, names ...string) {
	for _, name := range names {
		if name != "" {
			s.all = append(s.all, Member{o, name})
		}
	}
}

// through adds a relation, its type, and members of that.
func (s *sources) through(o *Object, relation string, names ...string) {
	if r := o.Relation(relation); r != nil {
		s.all = append(s.all, Member{o, relation}, Member{r.To, ""})
		s.add(r.To, names...)
	}
}

func (s *sources) ofPick(o *Object, pick *Pick) {
	s.through(o, pick.Relation, pick.Source())
	if pick.Rate != nil {
		s.add(o, pick.Of)
		s.add(o, pick.Rate.Fields()...)
	}
}

func (s *sources) ofRelation(r *Relation) {
	if r.Many {
		s.add(r.To, r.Key)
	} else {
		s.add(r.From, r.Key)
	}
	if r.Versions == LatestVersion || r.ByNumber && !r.Many && r.From == r.To {
		s.add(r.From, AskLatest)
	}
	if r.InForceToday {
		s.add(r.To, AskActiveOn)
		s.add(r.From, r.From.InService.End, r.From.Effect.Status, r.From.Service.AutoRenew)
	}
	if join := r.Join; join != nil {
		s.through(r.From, join.Usual, join.To, join.Number)
		s.through(r.From, join.Other, join.To)
		if join.Number != "" {
			s.add(r.To, AskLatest)
		}
		// Where no number leads to the rows between, the parent's flag says whether it has other versions.
		if usual := r.From.Relation(join.Usual); r.Versions == AllVersions && !usual.ByNumber && usual.NumberKey == "" {
			s.add(r.From, AskLatest)
		}
	}
}

func (s *sources) ofQuestion(o *Object, name string) {
	switch {
	case name == AskInEffect && o.Effect != nil:
		s.add(o, o.Effect.Status, o.Effect.Undone)
		for _, relation := range o.Effect.Deciders() {
			s.through(o, relation, AskInEffect)
		}
	case name == AskActiveOn && o.InForce != nil:
		s.add(o, o.InForce.Start, o.InForce.End)
		s.through(o, o.InForce.AnyOf, AskActiveOn)
	case name == AskActiveOn && o.InService != nil:
		s.add(o, "inService")
	case name == AskLatest:
		s.add(o, o.Latest)
		s.through(o, o.VersionOf, AskLatest)
	case name == "inService" && o.InService != nil:
		s.add(o, o.InService.Start, o.InService.End, o.Effect.Status, o.Service.AutoRenew)
		s.through(o, o.Service.Charges, AskActiveOn)
	case name == PaymentState && o.Debt != nil:
		s.add(o, o.Effect.Status, o.Effect.Undone, o.Debt.Balance, o.Debt.DueDate)
	case name == PreviewSums && o == BillingPreview:
		for _, lines := range PreviewLines {
			s.through(o, lines.Relation, lines.Amount)
		}
		s.add(Named("Account"), "currency")
		s.add(Named("ZuoraSubscription"), "currency")
	case name == "metrics" && o.Metrics != nil:
		s.add(o, o.Number)
		s.add(o, o.Metrics...)
	}
	for _, d := range Dimensions {
		if m := o.Measure(d); m != nil && name == d.Ask() {
			for _, unit := range m.Unit {
				switch relation, field, inRows := strings.Cut(unit, "."); {
				case inRows:
					s.through(o, relation, field)
				case o.Field(unit) != nil:
					s.add(o, unit)
				default:
					s.through(o, unit, name)
				}
			}
		}
	}
}
