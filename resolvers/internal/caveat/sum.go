package caveat

import (
	"fmt"
	"slices"
	"strings"

	"zuora-graphql/internal/access"
	"zuora-graphql/zuora/catalog"
)

// The rules for what a Total adds up, whichever rows it takes in.

// Unlike says how the use adds up unlike things, or returns "" if it does not.
func (u *Use) Unlike(policy access.Policy) string {
	var sentences []string
	for _, f := range u.Sums {
		switch likeness := u.Object.LikenessOf(f); {
		case likeness.Meaningless:
			sentences = append(sentences, fmt.Sprintf("The sum of `%s` has no meaning. %s", f.Name, likeness.Why))
		case likeness.By != nil && !u.keepsApart(likeness) && policy.Field(u.Object, u.Object.Field(likeness.By[0])) == nil:
			sentences = append(sentences, fmt.Sprintf("The sum of `%s` mixes unlike rows. %s %s", f.Name, likeness.Why, cureFor(u.Object.Field(likeness.By[0]))))
		}
	}
	return strings.Join(sentences, " ")
}

func cureFor(by *catalog.Field) string {
	switch {
	case by.Dated():
		return fmt.Sprintf("Add a condition on `%s`, or make it the `period`.", by.Name)
	case by.Kind == catalog.ID:
		return fmt.Sprintf("Add a condition on `%s`, such as `isNull: false`.", by.Name)
	}
	return fmt.Sprintf("Give `groupBy: [%s]`, or a condition on `%s` that keeps one kind.", by.EnumName(), by.Name)
}

// keepsApart reports whether no group can hold two kinds of row.
func (u *Use) keepsApart(likeness *catalog.Likeness) bool {
	o := u.Object
	allInService := o.InService != nil && u.said(catalog.ArgActiveOn) == Given
	return allInService || slices.ContainsFunc(likeness.By, func(name string) bool {
		by := Sign{Field: o.Field(name)}
		switch {
		case u.Shown.Has(by), u.Relation != nil && u.Relation.ForeignKey == by.Field:
			return true
		case len(likeness.Apart) == 0:
			return u.Conditions.Has(by)
		}
		isApart := func(value string) bool { return slices.Contains(likeness.Apart, value) }
		allowed := u.Conditions.Allows(by.Field)
		return !slices.ContainsFunc(allowed, isApart) || len(slices.DeleteFunc(allowed, isApart)) == 0
	})
}

// sumsOverSpan reports whether the use adds up values that hold only while their rows are in force. Only a day makes those alike.
func (u *Use) sumsOverSpan() bool {
	return slices.ContainsFunc(u.Sums, func(f *catalog.Field) bool { return u.Object.LikenessOf(f).OverSpan })
}

// Splits reports whether the use's rows can differ in their currency or unit, with no group key that holds it.
func (u *Use) Splits(d catalog.Dimension, keysShown bool) bool {
	first := u.Object.Measure(d).Unit[0]
	if r := u.Object.Relation(first); r != nil {
		isParent := u.Relation != nil && u.Relation.From == r.To && u.Relation.ForeignKey == r.ForeignKey
		return !isParent && !u.pinsToOne(r.ForeignKey)
	}
	f := u.Object.Field(first)
	isKey := keysShown && u.Shown.Has(Sign{Field: f})
	return !isKey && !u.pinsToOne(f)
}

func (u *Use) pinsToOne(f *catalog.Field) bool {
	values, _ := u.Conditions.Pins(Sign{Field: f})
	return len(values) == 1
}
