package plan

import (
	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora/catalog"
)

// scope reads versions, allVersions, activeOn and inEffect, and what a relation implies of them.
// passes holds for the rows in that scope, but for Latest and Versions, which decide how the list is read.
func (p *planner) scope(at location, spec listSpec) (scope Scope, passes *Predicate, denied *problem.Error) {
	o, under, arguments := spec.object, spec.under, spec.arguments
	ask := func(question string, holds *Predicate) {
		passes, denied = both(passes, holds), firstOf(denied, p.Policy.Member(o, question))
	}
	var join catalog.Join
	if under != nil && under.Join != nil {
		join = *under.Join
	}
	scope.Versions = versionsOfParent(under, arguments["allVersions"] == true)
	switch latest := isEnum(arguments["versions"], "LATEST"); {
	case o.Latest != "" && (latest || join.Number != ""):
		scope.Latest = true
		ask(catalog.AskLatest, nil)
	case latest:
		scope.OfLatest = true
		ask(catalog.AskLatest, not(p.oldVersion(o)))
	}
	switch day := p.optionalDay(at, arguments, "activeOn"); {
	case under != nil && under.InForceToday:
		scope.ActiveOn = p.today()
		ask(catalog.AskActiveOn, p.inForceToday(o, scope.ActiveOn))
	case day != "" && o.InService != nil:
		scope.ActiveOn = day
		charges := p.service(o, day)
		ask(catalog.AskActiveOn, both(charges.Service.ByDates, &Predicate{Running: charges}))
	case day != "":
		scope.ActiveOn = day
		ask(catalog.AskActiveOn, inForce(o, o.InForce, day))
	}
	switch wanted := arguments["inEffect"]; {
	case o.Effect == nil:
	case wanted == true, isUnknown(wanted):
		scope.InEffect = new(true)
		ask(catalog.AskInEffect, p.inEffect(o))
	case wanted == false:
		scope.InEffect = new(false)
		ask(catalog.AskInEffect, not(p.inEffect(o)))
	case join.AppliesTarget(under):
		ask(catalog.AskInEffect, notVoid(o))
	}
	return scope, passes, denied
}

// versionsOfParent settles which of its parent's versions a list is of.
func versionsOfParent(under *catalog.Relation, allVersions bool) catalog.Versions {
	switch {
	case under == nil:
		return catalog.OwnVersion
	case under.Versions != catalog.OwnOrAllVersions:
		return under.Versions
	case allVersions:
		return catalog.AllVersions
	}
	return catalog.OwnVersion
}

// spanning returns the relation as the access rules must see it, since a subscription's versions can have different owners.
func spanning(under *catalog.Relation, versions catalog.Versions) *catalog.Relation {
	if versions != catalog.AllVersions || under.Versions == versions {
		return under
	}
	widened := *under
	widened.Versions = versions
	return &widened
}
