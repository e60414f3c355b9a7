package plan

import (
	"slices"

	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// State is one way for a row to have the payment state with this name. No row has two of them.
type State struct {
	Name       string
	Conditions []Condition
}

// statesOf is the one rule behind the field paymentState and the conditions on it. Each state's first condition is on the status.
func statesOf(o *catalog.Object, today string) []State {
	is := func(name string, operator zuora.Operator, values ...string) Condition {
		return Condition{Field: o.Field(name), Operator: operator, Values: slices.Sorted(slices.Values(values)), implied: true}.Prepared()
	}
	effect, debt := o.Effect, o.Debt
	void := slices.DeleteFunc(effect.Nothing(), func(status string) bool { return slices.Contains(debt.Drafts, status) })
	posted, kept, owed := is(effect.Status, zuora.IN, effect.Stands...), is(effect.Undone, zuora.NE, "true"), is(debt.Balance, zuora.GT, "0")
	return []State{
		{"DRAFT", []Condition{is(effect.Status, zuora.IN, debt.Drafts...), kept}},
		{"VOID", []Condition{is(effect.Status, zuora.IN, void...), kept}},
		{"VOID", []Condition{is(effect.Status, zuora.NE), is(effect.Undone, zuora.EQ, "true")}},
		{"PAID", []Condition{posted, kept, is(debt.Balance, zuora.LE, "0")}},
		{"OVERDUE", []Condition{posted, kept, owed, is(debt.DueDate, zuora.LT, today)}},
		{"OPEN", []Condition{posted, kept, owed, is(debt.DueDate, zuora.GE, today)}},
		{"OPEN", []Condition{posted, kept, owed, is(debt.DueDate, zuora.EQ)}},
	}
}

// paymentState plans the field, which takes no call.
func (p *planner) paymentState(s *Selection, f *field, at location, denied *problem.Error) {
	o, leaf := s.Object, &Leaf{Err: p.refuse(at, denied)}
	f.Definition = withArguments
	if s.addLeaf(&f.Field, leaf); denied != nil {
		return
	}
	leaf.States = statesOf(o, p.today())
	s.read(o.Effect.Status, o.Effect.Undone, o.Debt.Balance, o.Debt.DueDate)
	// It tells the rows that are not in effect as well as these two do.
	s.shown.add(o.Field(o.Effect.Status))
	s.shown.add(o.Field(o.Effect.Undone))
	if p.ZoneGuessed {
		s.Notices = append(s.Notices, Notice{Path: at.path})
	}
}

// inStates adds to a scan what its operators on paymentState stand for.
func (p *planner) inStates(scan *Predicate, o *catalog.Object, at location, argument string, given map[string]any) *problem.Error {
	argument += "." + catalog.PaymentState
	states, narrowed := statesOf(o, p.today()), false
	names := memberNames(given)
	for _, name := range names {
		input := given[name]
		if input == nil || input == mayBeUnset {
			continue
		}
		wanted := asList(input)
		if p.addSteps(len(wanted)); holdsUnknown(input) {
			wanted = []any{"OVERDUE"}
		}
		narrowed, states = true, slices.DeleteFunc(states, func(s State) bool {
			return !slices.ContainsFunc(wanted, func(item any) bool { return isEnum(item, s.Name) })
		})
	}
	if !narrowed && len(names) > 0 && !holdsUnknown(given) {
		return p.reject(at, "%s.%s is null. Leave it out to match every state", argument, names[0])
	}
	if narrowed {
		common, choices := factored(o, states)
		scan.Conditions, scan.And = append(scan.Conditions, common...), choices
	}
	if narrowed && slices.ContainsFunc(states, func(s State) bool { return s.Name == "OVERDUE" || s.Name == "OPEN" }) {
		p.mentionZone(at, argument)
	}
	return p.Policy.Member(o, catalog.PaymentState)
}

// factored returns the conditions that all the states have, which Zuora may be able to apply, and the choice between the rest.
func factored(o *catalog.Object, states []State) (common []Condition, choices *Predicate) {
	statuses := Condition{Field: o.Field(o.Effect.Status), Operator: zuora.IN, implied: true}
	if len(states) == 0 {
		return []Condition{statuses.Prepared()}, nil
	}
	if len(states) == 1 {
		return states[0].Conditions, nil
	}
	common, choices = slices.Clone(states[0].Conditions[1:]), &Predicate{}
	listed := true
	for _, state := range states {
		common = slices.DeleteFunc(common, func(c Condition) bool { return !slices.ContainsFunc(state.Conditions, c.Equal) })
		statuses.Values, listed = append(statuses.Values, state.Conditions[0].Values...), listed && state.Conditions[0].Operator == zuora.IN
		choices.Or = append(choices.Or, &Predicate{Conditions: state.Conditions})
	}
	if listed {
		statuses.Values = slices.Compact(slices.Sorted(slices.Values(statuses.Values)))
		common = append(common, statuses.Prepared())
	}
	return common, choices
}
