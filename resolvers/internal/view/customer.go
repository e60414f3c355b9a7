package view

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/access"
	"zuora-graphql/zuora/catalog"
)

// readable returns copies of the types, less what the policy forbids and what that leaves empty or unreachable.
func (v *View) readable(policy access.Policy) types {
	all := v.ours.copies()
	all.dropFields(queryType, func(f *ast.FieldDefinition) bool {
		listed := listedBy(f)
		return listed != nil && forbidsList(policy, listed, nil)
	})
	for _, o := range catalog.Types() {
		if _, err := policy.Row(o); err != nil {
			all.dropObject(o)
			continue
		}
		if o.History != nil && v.Serves(o) {
			all.hideInHistory(policy, o)
		}
		for _, suffix := range [...]string{"", "Filter", "Scan"} {
			all.dropFields(o.Name+suffix, func(f *ast.FieldDefinition) bool { return v.forbidsMember(policy, o, f.Name) })
		}
		all.dropFields(o.Name+"ConnectionSum", func(f *ast.FieldDefinition) bool {
			d, _ := o.DimensionOf(o.Field(f.Name))
			return v.forbidsMember(policy, o, f.Name) || policy.Member(o, d.Ask()) != nil
		})
		// With no sum left, the rows can still be counted.
		all.dropFields(o.Name+"ConnectionAggregate", func(f *ast.FieldDefinition) bool {
			return f.Name == "sum" && len(all[f.Type.Name()].Fields) == 0 || policy.Member(o, "("+f.Name+")") != nil
		})
		for suffix := range fieldEnums {
			all.dropValues(o.Name+suffix, func(enum string) bool { return v.forbidsMember(policy, o, fieldNamed(o, enum)) })
		}
	}
	all.dropValues("BillingPreviewGroupField", func(enum string) bool {
		return policy.Member(catalog.BillingPreviewItem, fieldNamed(catalog.BillingPreviewItem, enum)) != nil
	})
	for all.dropDangling() {
	}
	for _, d := range all {
		for _, f := range d.Fields { // dropDangling has made them copies
			f.Arguments = without(f.Arguments, func(a *ast.ArgumentDefinition) bool { return forbidsArgument(policy, f, a.Name) })
		}
	}
	reached := types{}
	all.reach(queryType, reached)
	for _, d := range reached {
		d.Interfaces = without(d.Interfaces, func(name string) bool {
			return reached[name] == nil || slices.ContainsFunc(reached[name].Fields, func(f *ast.FieldDefinition) bool { return d.Fields.ForName(f.Name) == nil })
		})
	}
	return reached
}

// hideInHistory drops the kinds that the policy forbids, and what it forbids of any kind that is left.
func (all types) hideInHistory(policy access.Policy, account *catalog.Object) {
	all.dropKinds(account, func(kind *catalog.TransactionKind) bool { return policy.TransactionKind(account, kind) != nil })
	// forbids takes a field of a transaction, or a question.
	forbids := func(name string) bool {
		return slices.ContainsFunc(account.History, func(kind catalog.TransactionKind) bool {
			rows, member := account.Relation(kind.Relation).To, name
			if source := kind.Source(rows, name); source != nil {
				member = source.Name
			}
			return policy.TransactionKind(account, &kind) == nil && policy.Member(rows, member) != nil
		})
	}
	line := catalog.Transaction
	all.dropFields(line.Name, func(f *ast.FieldDefinition) bool { return line.Field(f.Name) != nil && forbids(f.Name) })
	all.dropFields(line.Name+"ConnectionAggregate", func(f *ast.FieldDefinition) bool {
		return f.Name == "sum" && (forbids("amount") || forbids(catalog.AskCurrency))
	})
	if forbids(catalog.AskInEffect) {
		all[account.Name].Fields = mapShared(all[account.Name].Fields, func(f *ast.FieldDefinition) *ast.FieldDefinition {
			if f.Name != catalog.Transactions {
				return f
			}
			history := *f
			history.Arguments = without(f.Arguments, func(a *ast.ArgumentDefinition) bool { return a.Name == string(catalog.ArgInEffect) })
			return &history
		})
	}
}

// listedBy returns the object of which the field is a connection, or nil.
func listedBy(f *ast.FieldDefinition) *catalog.Object {
	if name, isList := strings.CutSuffix(f.Type.Name(), "Connection"); isList {
		return catalog.TypeNamed(name)
	}
	return nil
}

func forbidsList(policy access.Policy, o *catalog.Object, under *catalog.Relation) bool {
	_, err := policy.List(o, under)
	return err != nil
}

// fieldNamed returns the name of the field that an enum value stands for.
func fieldNamed(o *catalog.Object, enum string) string {
	if found := o.FieldsThat(func(f *catalog.Field) bool { return f.EnumName() == enum }); found != nil {
		return found[0].Name
	}
	return enum
}

// forbidsMember asks the policy what the planner asks when the field is selected.
func (v *View) forbidsMember(policy access.Policy, o *catalog.Object, name string) bool {
	switch f, r := o.Field(name), o.Relation(name); {
	case f != nil:
		return policy.Field(o, f) != nil
	case policy.Member(o, name) != nil:
		return true
	case r != nil:
		return r.Many && forbidsList(policy, r.To, r)
	case v.CustomField(o, name) != nil:
		return policy.Member(o, "customFields") != nil || policy.CustomField(name) != nil
	case name == "customFields":
		_, err := policy.AllCustomFields()
		return err != nil
	}
	return false
}

// forbidsArgument knows the arguments that ask about a field of the rows, and so are refused where it is hidden.
func forbidsArgument(policy access.Policy, f *ast.FieldDefinition, name string) bool {
	if listed := listedBy(f); listed != nil {
		return policy.Member(listed, "("+name+")") != nil
	}
	o := catalog.TypeNamed(f.Type.Name())
	return name == "number" && policy.Member(o, o.Number) != nil
}
