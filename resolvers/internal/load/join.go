package load

import (
	"cmp"
	"context"
	"slices"

	"github.com/shopspring/decimal"

	"zuora-graphql/resolvers/internal/plan"
)

// join answers a relation such as an invoice's payments. A tenant keeps what ties the two in one of two places, and one that
// has switched on Invoice Settlement has both. So it reads the likelier place first, and the other for the parents that need it.
func (b *listBatch) join(ctx context.Context) {
	from := b.relation.From
	open := func(name string) *shares {
		r := from.Relation(name)
		return b.newShares(r, plan.Need{Object: r.To}, b.all)
	}
	usual, other := open(b.relation.Join.Usual), open(b.relation.Join.Other)
	first, second := usual, other
	lacked := routeRefused(usual.relation.To)
	knownToLack := b.refusals.holds(lacked)
	if knownToLack {
		first, second = other, usual
	}
	first.read(ctx, b.all)
	// With no row at all there is no sign that the first place is in use.
	inUse := knownToLack || slices.ContainsFunc(b.all, func(s *subject) bool { return len(first.found[s].records) > 0 })
	unsettled := slices.DeleteFunc(slices.Clone(b.all), func(s *subject) bool {
		rows := first.found[s]
		untold := len(rows.records) == 0 && s.parent.hint(usual.relation.To.Share.Total) == ""
		return inUse && rows.err == nil && !untold && !fallsShort(s, usual, other)
	})
	second.read(ctx, unsettled)
	if knownToLack {
		usual.complete(ctx, unsettled, other)
	} else {
		usual.complete(ctx, b.all, other)
	}

	keys := make([][]string, len(b.all))
	for i, s := range b.all {
		if usual.found[s].lacked() && len(other.found[s].records) > 0 {
			b.rememberOnce(lacked)
		}
		if s.run.err = joinError(s, usual, other); s.run.err == nil {
			keys[i] = sharedOut(standing(s, usual, other))
		}
	}
	found := b.readByKey(ctx, listing{need: b.need, tests: b.list.Tests()}, b.need.Object.ID(), slices.Concat(keys...))
	for i, s := range b.all {
		var records []*Record
		for _, key := range keys[i] {
			records, s.run.err = append(records, found.at(key).records...), cmp.Or(s.run.err, found.at(key).err)
		}
		if s.run.err == nil {
			s.run = b.inHand(ctx, records)
		}
	}
}

// joinError returns the failure of either place that may have cost the subject a row.
func joinError(s *subject, usual, other *shares) error {
	a, b := usual.found[s], other.found[s]
	short, none := fallsShort(s, usual, other), len(standing(s, usual, other)) == 0
	untold := s.parent.hint(usual.relation.To.Share.Total) == ""
	for _, rows := range [...]*shareRows{a, b} {
		if rows.err != nil && (a.err != nil && b.err != nil || short && none || !rows.lacked() && (short || untold)) {
			return rows.err
		}
	}
	return nil
}

// lacked reports whether Zuora refused the place as a whole, which is how a tenant says that it uses the other.
func (rows *shareRows) lacked() bool { return !rows.served && rejected(rows.err) }

// sharedOut returns the keys of the rows that the shares are of, without those that were taken back in full.
func sharedOut(records []*Record) (keys []string) {
	net, takenBack := map[string]decimal.Decimal{}, map[string]bool{}
	for _, record := range records {
		o := record.shape.Object
		key := record.text(o.Relation(o.Share.Of).ForeignKey)
		amount := amountOf(record)
		keys, net[key], takenBack[key] = append(keys, key), net[key].Add(amount), takenBack[key] || amount.IsNegative()
	}
	return slices.DeleteFunc(distinct(keys), func(key string) bool { return takenBack[key] && net[key].IsZero() })
}
