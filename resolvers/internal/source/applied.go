package source

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/shopspring/decimal"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// applications reads the rows of one relation that each set an amount against their parent, such as an invoice's
// payment applications. Where Zuora cannot filter them by the parent, it tries the parent's expansion, then the rows of
// the parent's account, and last the route that takes a call for each parent. The parent's own total shows when rows are missing.
type applications struct {
	moment   *Moment
	relation *catalog.Relation
	query    Query
	// other is the rows' to-one relation to their other end, and totalField the parent's field that they add up to.
	other, totalField string
	// void holds the keys of the other ends that are known to count for nothing. Zuora keeps the applications of a payment that failed.
	void map[string]bool
	// found, tried and asked follow the parents' All. tried marks those that were read here, and asked those that had a call of their own.
	found        []applied
	tried, asked []bool
}

// applied is what has been found for one parent.
type applied struct {
	Records []*row.Record
	Err     error
	// whole is set once Zuora has named every row, and read once some route has been read to its end.
	whole, read bool
	// served is set once the rows' own route has answered, so that a later refusal does not mean that the tenant lacks them.
	served bool
}

// lacked reports whether Zuora refused the rows as a whole, which is how a tenant says that it keeps them elsewhere.
func (a applied) lacked() bool { return !a.served && rejected(a.Err) }

func (m *Moment) applications(relation *catalog.Relation, need plan.Need, parents *Parents, other, total string) *applications {
	o := relation.To
	need = need.With(o.ID(), relation.ForeignKey, o.Relation(other).ForeignKey, o.Field(o.Share.Amount))
	if o.Effect.Status != "" {
		need = need.With(o.Field(o.Effect.Status))
	}
	count := len(parents.All)
	return &applications{
		moment: m, relation: relation, query: Query{Need: need}, other: other, totalField: total,
		void: map[string]bool{}, found: make([]applied, count), tried: make([]bool, count), asked: make([]bool, count),
	}
}

// Applied returns all of each parent's rows, for a relation whose rows have a Share. They follow the parents' All.
func (m *Moment) Applied(ctx context.Context, need plan.Need, parents *Parents) []Found {
	share := parents.relation.To.Share
	a := m.applications(parents.relation, need, parents, share.Of, share.Total)
	a.read(ctx, parents.All)
	other := a.readOther(ctx, parents)
	a.findVoid(ctx, parents.All, other)
	a.complete(ctx, parents.All, other)
	found := make([]Found, len(a.found))
	for i := range found {
		found[i] = All(a.found[i].Records, a.found[i].Err)
	}
	return found
}

// readOther explains in one call the totals of parents that were paid before the tenant kept these rows,
// which would otherwise take a call each. It returns nil where that would save nothing.
func (a *applications) readOther(ctx context.Context, parents *Parents) *applications {
	from, open := a.relation.From, a.incomplete(parents.All, nil)
	i := slices.IndexFunc(from.Derived, func(r catalog.Relation) bool { return r.Join != nil && r.Join.Usual == a.relation.Name })
	if i < 0 || len(open) < 2 {
		return nil
	}
	r := from.Relation(from.Derived[i].Join.Other)
	other := a.moment.applications(r, plan.Need{Object: r.To}, parents, a.other, a.totalField)
	other.read(ctx, open)
	a.findCopies(ctx, open, other)
	return other
}

// findCopies looks here for the rows that the other place has, since a tenant may keep some in both. Another account's would otherwise be missed.
func (a *applications) findCopies(ctx context.Context, parents []*Parent, other *applications) {
	keys := make([][]string, len(parents))
	for i, p := range parents {
		for _, record := range standing(p, a, other) {
			if record.Object() != a.relation.To {
				keys[i] = append(keys[i], otherKey(record, a.other))
			}
		}
	}
	for i, copies := range a.moment.ByKeys(ctx, a.query, a.relation.To.Relation(a.other).ForeignKey, keys) {
		found := &a.found[parents[i].Index]
		records, err := copies.Records()
		found.Records, found.Err = append(found.Records, a.against(parents[i], records)...), cmp.Or(found.Err, err)
	}
}

// findVoid reads the status of the other ends whose amounts seem to explain a parent's total, where Zuora has not named all its rows.
func (a *applications) findVoid(ctx context.Context, parents []*Parent, other *applications) {
	var keys []string
	for _, p := range parents {
		if found := a.found[p.Index]; found.whole || found.Err != nil || !found.read || fallsShort(p, a, other) {
			continue
		}
		for _, record := range standing(p, a, other) {
			keys = append(keys, otherKey(record, a.other))
		}
	}
	o := a.relation.To.Relation(a.other).To
	byID := a.moment.ByKey(ctx, Query{Need: plan.Need{Object: o}.With(o.Field(o.Effect.Status))}, o.ID(), keys)
	for _, key := range keys {
		// One that cannot be read explains nothing.
		records, err := byID.Of(key)
		a.void[sameKey(key)] = err != nil || len(records) > 0 && records[0].Void()
	}
}

// read passes over the parents that it has read before.
func (a *applications) read(ctx context.Context, parents []*Parent) {
	parents = slices.DeleteFunc(slices.Clone(parents), func(p *Parent) bool { return a.tried[p.Index] })
	for _, p := range parents {
		a.tried[p.Index] = true
	}
	if a.relation.Detour == nil {
		found := a.moment.ByKey(ctx, a.query, a.relation.ForeignKey, keysOf(parents))
		for _, p := range parents {
			records, err := found.Of(p.Keys[0])
			a.found[p.Index] = applied{Records: records, Err: err, whole: true}
		}
		return
	}
	a.fromExpansion(ctx, parents)
	a.fromAccounts(ctx, slices.DeleteFunc(slices.Clone(parents), func(p *Parent) bool { return a.found[p.Index].whole }))
}

// fromExpansion asks in a call of its own, since many tenants lack this expansion and would refuse the parents' call with it.
func (a *applications) fromExpansion(ctx context.Context, parents []*Parent) {
	tenant, from := a.moment.session.tenant, a.relation.From
	if !(attempt{tenant: tenant}).Expands(a.relation) {
		return
	}
	need := plan.Need{Object: from, Inside: &plan.Inside{Relation: a.relation, Need: a.query.Need}}
	found := a.moment.ByKey(ctx, Query{Need: need, exact: true}, from.ID(), keysOf(parents))
	for _, p := range parents {
		again, err := found.Of(p.Keys[0])
		if failure := failureOf(err); failure != nil && rejected(failure) && failure.Mentions(a.relation.Segment) {
			tenant.refusals.rememberOnce(expansionRefused(a.relation))
		}
		if len(again) == 0 {
			continue
		}
		if records, whole := again[0].WholeList(a.relation); whole {
			a.found[p.Index] = applied{Records: records, whole: true}
		}
	}
}

// fromAccounts gives up once it has cost as many calls as asking for each parent would.
func (a *applications) fromAccounts(ctx context.Context, parents []*Parent) {
	groups := schedule.Evenly(parents, zuora.MaxIn)
	a.moment.Parallel(ctx, len(groups), func(ctx context.Context, m *Moment, i int) {
		var accounts []string
		for _, p := range groups[i] {
			accounts = append(accounts, whereToLook(a.relation, p)...)
		}
		if len(accounts) == 0 {
			return
		}
		q := a.query.Where(oneOf(a.relation.To.Field(a.relation.Detour.Within), distinct(accounts)))
		q.Expand = ExpandNoLists
		records, err := m.drain(ctx, q, zuora.MaxPageSize, len(groups[i])+1, nil)
		for _, p := range groups[i] {
			if errors.Is(err, errTooLong) {
				a.found[p.Index].served = true
			} else {
				a.found[p.Index] = applied{Records: a.against(p, records), Err: err, read: true, served: err == nil}
			}
		}
	})
}

// against returns the records that are set against the parent.
func (a *applications) against(p *Parent, records []*row.Record) []*row.Record {
	return slices.DeleteFunc(slices.Clone(records), func(record *row.Record) bool {
		return sameKey(record.Text(a.relation.ForeignKey)) != sameKey(p.Keys[0])
	})
}

func (a *applications) incomplete(parents []*Parent, other *applications) []*Parent {
	return slices.DeleteFunc(slices.Clone(parents), func(p *Parent) bool {
		found := a.found[p.Index]
		return a.relation.Detour == nil || a.asked[p.Index] || found.whole || found.Err != nil || found.read && !fallsShort(p, a, other)
	})
}

// complete asks Zuora for each parent whose rows may be incomplete, such as one that another account paid.
func (a *applications) complete(ctx context.Context, parents []*Parent, other *applications) {
	open, o := a.incomplete(parents, other), a.relation.To
	of := o.Relation(o.Share.Of).ForeignKey
	part := plan.Need{Object: o}.With(of).Shape(noExpansions{})
	keys := make([][]string, len(open))
	a.moment.Parallel(ctx, len(open), func(ctx context.Context, m *Moment, i int) {
		page, err := m.fetch(ctx, part, func(ctx context.Context) (zuora.Page, error) {
			return m.session.tenant.client.ApplicationParts(ctx, open[i].Keys[0])
		})
		for _, record := range page.Records {
			keys[i] = append(keys[i], record.Text(of))
		}
		keys[i], a.found[open[i].Index].Err = distinct(keys[i]), err
	})
	byKey := a.moment.ByKey(ctx, a.query, of, slices.Concat(keys...))
	for i, p := range open {
		found := &a.found[p.Index]
		a.asked[p.Index] = true
		// The parts need not name what was taken back in full, so rows already found stay unless they were read again.
		found.Records = slices.DeleteFunc(found.Records, func(record *row.Record) bool {
			return slices.ContainsFunc(keys[i], func(key string) bool { return sameKey(key) == sameKey(record.Text(of)) })
		})
		records, err := byKey.Of(keys[i]...)
		found.Records, found.Err = append(found.Records, a.against(p, records)...), cmp.Or(found.Err, err)
	}
}

func amountOf(record *row.Record) decimal.Decimal {
	o := record.Object()
	return record.Cell(o.Field(o.Share.Amount)).Number()
}

// total returns what the parent says its rows add up to, and false if it does not say.
func (a *applications) total(p *Parent) (decimal.Decimal, bool) {
	cell := p.Record.Cell(a.relation.From.Field(a.totalField))
	return cell.Number(), !cell.Null()
}

// fallsShort reports whether the rows found add up to less than the parent says. other may be nil.
func fallsShort(p *Parent, usual, other *applications) bool {
	var sum decimal.Decimal
	for _, record := range standing(p, usual, other) {
		if !usual.void[sameKey(otherKey(record, usual.other))] {
			sum = sum.Add(amountOf(record))
		}
	}
	total, _ := usual.total(p)
	return sum.LessThan(total)
}

// otherKey returns the key of the row at the record's other end.
func otherKey(record *row.Record, other string) string {
	return record.Text(record.Object().Relation(other).ForeignKey)
}

// standing returns the parent's rows whose amounts count. What both places have counts once, as the usual one has it. other may be nil.
func standing(p *Parent, usual, other *applications) []*row.Record {
	records := slices.Clone(usual.found[p.Index].Records)
	inUsual := map[string]bool{}
	for _, record := range records {
		inUsual[sameKey(otherKey(record, usual.other))] = true
	}
	if other != nil {
		for _, record := range other.found[p.Index].Records {
			if !inUsual[sameKey(otherKey(record, usual.other))] {
				records = append(records, record)
			}
		}
	}
	return slices.DeleteFunc(records, (*row.Record).Void)
}
