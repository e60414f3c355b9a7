package plan

import (
	"slices"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// listSpec is what a list is planned from.
type listSpec struct {
	object *catalog.Object
	// parent and under are nil at the root.
	parent    *Selection
	under     *catalog.Relation
	arguments map[string]any
	// paging has the size of the page, and no cursors.
	paging Paging
	// filter and where are conditions that the arguments do not hold: the first for Zuora, and the second for the gateway.
	filter []Condition
	where  *Predicate
}

// list plans which rows a list has, in what order, and how they are read. at has the copies of its rows.
// The link still has to read what is wanted of them.
func (p *planner) list(at location, spec listSpec) *Link {
	o, under := spec.object, spec.under
	scope, inScope, scopeDenied := p.scope(at, spec)
	rule, forbidden := p.Policy.List(o, spanning(under, scope.Versions))
	list := &List{Scope: scope, Order: Order{Field: o.DefaultSort()}, Paging: spec.paging, Via: p.join(spec.parent, under, scope.Versions)}
	link := &Link{Path: at.path, Relation: under, Node: p.selection(o, under, rule.Check), List: list, Err: forbidden}
	if forbidden == nil {
		spec.where = both(spec.where, inScope)
		link.Err = firstOf(p.readArguments(link, at, spec, rule), scopeDenied)
	}

	c := &list.Conditions
	c.Mixed = c.Mixed || link.Node.Checks&NotWithheld != 0
	list.Route = routeOf(list, under)
	list.Scans = !list.Order.Own && (c.Scan != nil || list.Route.AmongOthers || under == nil && c.Where != nil)
	passesHiddenRows := !p.Policy.Staff() && (list.Route.AmongOthers || list.Scans && c.Mixed || c.Finds != nil)
	list.Paging.Sealed = list.Paging.SecretOrder || passesHiddenRows
	return link
}

// readArguments gives the link's list its conditions, its order and its cursors.
func (p *planner) readArguments(link *Link, at location, spec listSpec, rule access.ListRule) *problem.Error {
	list, o, arguments := link.List, spec.object, spec.arguments
	filter, badFilter := p.conditions(at, o, "filter", asObject(arguments["filter"]))
	scan, badScan := p.scan(at, o, asObject(arguments["scan"]))
	badOrder := p.order(at, link, asObject(arguments["sort"]))
	if err := firstOf(badFilter, badScan, badOrder, p.customObject(at, link.Node, arguments)); err != nil {
		return err
	}
	filter = append(filter, spec.filter...)
	list.Conditions = conditionsOf(link, filter, scan, spec.where)
	if err := p.narrow(link, at, rule); err != nil {
		return err
	}
	list.Conditions.Finds = findsOf(link)
	list.Paging.Digest = digest(link, filter, scan)
	if err := p.checkListable(at, link, arguments); err != nil {
		return err
	}
	return p.cursors(at, link, arguments)
}

// conditionsOf shares out the caller's filter and scan, and the gateway's own conditions, between Zuora and the gateway.
func conditionsOf(link *Link, filter []Condition, scan, own *Predicate) Conditions {
	o := link.Node.Object
	scan = scan.pruned()
	c := Conditions{asked: scan, spelled: spell(link.List.Scope, filter, scan)}
	if filter != nil {
		c.asked = both(&Predicate{Conditions: filter}, scan)
	}
	if link.filters() {
		// Zuora's cursors are tied to their filter, and stored ones of a nested list with activeOn have none for it.
		c.Hints = slices.DeleteFunc(appliedByZuora(o, own.Required()), func(c Condition) bool {
			return link.Relation != nil && link.List.Scope.ActiveOn != "" && o.InForce != nil && c.Field.Name == o.InForce.Start
		})
	}
	c.Filter, c.Scan = divide(link, filter, scan)
	c.Where = both(c.Scan, own)
	if o.Source == catalog.ZOQL {
		c.Filter = WholeSeconds(c.Filter)
	}
	return c
}

// checkListable rejects a list that Zuora cannot be asked for.
func (p *planner) checkListable(at location, link *Link, arguments map[string]any) *problem.Error {
	o, c := link.Node.Object, &link.List.Conditions
	if c.matchNothing() {
		return nil
	}
	all := c.All()
	unfiltered := link.Relation == nil && len(all) == 0 && c.Finds == nil
	if o.FilterRequired && unfiltered && !holdsUnknown(arguments["filter"]) && !holdsUnknown(arguments["scan"]) {
		return p.reject(at, "Zuora lists %s only with a filter. Give one, or reach these rows through their parent", o.Name)
	}
	if err := p.expressible(o, slices.DeleteFunc(slices.Clone(all), Condition.Impossible)); err != nil {
		return p.reject(at, "%v", err)
	}
	return nil
}

// narrow adds the filter on the caller's accounts, keeping only those that the caller's own filter allows.
func (p *planner) narrow(link *Link, at location, rule access.ListRule) *problem.Error {
	c := &link.List.Conditions
	c.Mixed = rule.Mixed
	if rule.Narrow == nil {
		return nil
	}
	excluded := func(owner *value.Cell) bool {
		return slices.ContainsFunc(c.Filter, func(c Condition) bool { return c.Field == rule.Narrow && !c.Matches(owner) })
	}
	all := slices.DeleteFunc(slices.Clone(p.Policy.Accounts()), func(id string) bool { return !zuora.FitsInList(id) })
	accounts := slices.DeleteFunc(slices.Clone(all), func(id string) bool { return excluded(value.FromText(id)) })
	if len(accounts) <= zuora.MaxIn {
		c.Narrowing, c.Mixed = &Condition{Field: rule.Narrow, Operator: zuora.IN, Values: accounts}, false
	} else if link.Relation == nil {
		return p.reject(at, "Zuora lists at most %d accounts at once, and yours are more. Filter on %s with in", zuora.MaxIn, rule.Narrow.Name)
	}
	if c.Narrowing != nil && link.Node.Object.Owner.Parents != nil && len(all) > 0 && !excluded(&value.Cell{}) {
		c.Ownerless = all
	}
	return nil
}
