package load

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/go-faster/jx"
	"github.com/shopspring/decimal"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// shares reads rows such as an invoice's payment applications, which Zuora cannot filter by the invoice.
// It tries the parent's expansion, then the rows of the parent's account, and last the route that
// takes a call for each parent. The parent's own total shows when rows are still missing.
type shares struct {
	*request
	relation *catalog.Relation
	listing  listing
	found    map[*subject]*shareRows
}

type shareRows struct {
	records []*Record
	// whole is set once Zuora has named every row. unread is set where no route has been read to its end.
	whole, unread bool
	// served is set once the rows' own route has answered, so that a later refusal does not mean that the tenant lacks them.
	served bool
	err    error
}

func (r *request) newShares(relation *catalog.Relation, need plan.Need, all []*subject) *shares {
	o := relation.To
	share := o.Share
	need = need.With(o.ID(), relation.ForeignKey, o.Relation(share.Of).ForeignKey, o.Field(share.Amount))
	if share.Status != "" {
		need = need.With(o.Field(share.Status))
	}
	s := &shares{request: r, relation: relation, listing: listing{need: need}, found: map[*subject]*shareRows{}}
	for _, subject := range all {
		s.found[subject] = &shareRows{unread: true}
	}
	return s
}

// listShares answers a connection of the shares themselves.
func (b *listBatch) listShares(ctx context.Context) {
	s := b.newShares(b.relation, b.need, b.all)
	s.read(ctx, b.all)
	s.complete(ctx, b.all, s.readOtherPlace(ctx, b.all))
	for _, subject := range b.all {
		records, err := b.matching(s.found[subject].records, b.list.Tests())
		if subject.run = (run{err: cmp.Or(s.found[subject].err, err)}); subject.run.err == nil {
			subject.run = b.inHand(ctx, records)
		}
	}
}

// readOtherPlace explains in one call the totals of parents that were paid before the tenant kept these rows,
// which would otherwise take a call each. It returns nil where that would save nothing.
func (s *shares) readOtherPlace(ctx context.Context, all []*subject) *shares {
	from, open := s.relation.From, s.incomplete(all, nil)
	i := slices.IndexFunc(from.Derived, func(r catalog.Relation) bool { return r.Join != nil && r.Join.Usual == s.relation.Name })
	if i < 0 || len(open) < 2 {
		return nil
	}
	r := from.Relation(from.Derived[i].Join.Other)
	other := s.newShares(r, plan.Need{Object: r.To}, all)
	other.read(ctx, open)
	return other
}

func (s *shares) read(ctx context.Context, all []*subject) {
	if s.relation.Detour == nil {
		found := s.readByKey(ctx, s.listing, s.relation.ForeignKey, keysOf(all))
		for _, subject := range all {
			rows := found.at(subject.keys[0])
			*s.found[subject] = shareRows{records: rows.records, whole: true, err: rows.err}
		}
		return
	}
	s.fromExpansion(ctx, all)
	s.fromAccounts(ctx, slices.DeleteFunc(slices.Clone(all), func(subject *subject) bool { return s.found[subject].whole }))
}

// fromExpansion asks in a call of its own, since many tenants lack this expansion and would refuse the parents' call with it.
func (s *shares) fromExpansion(ctx context.Context, all []*subject) {
	if !(&form{request: s.request}).Expands(s.relation) {
		return
	}
	from := s.relation.From
	need := plan.Need{Object: from, Inside: &plan.Inside{Relation: s.relation, Need: s.listing.need}}
	parents := s.readByKey(ctx, listing{need: need, exact: true}, from.ID(), keysOf(all))
	for _, subject := range all {
		parent := parents.at(subject.keys[0])
		if failure := failureOf(parent.err); failure != nil && rejected(failure) && failure.Mentions(s.relation.Segment) {
			s.rememberOnce(expansionRefused(s.relation))
		}
		if len(parent.records) > 0 {
			if records, whole := parent.records[0].wholeList(s.relation); whole {
				*s.found[subject] = shareRows{records: records, whole: true}
			}
		}
	}
}

// fromAccounts gives up once it has cost as many calls as asking for each parent would.
func (s *shares) fromAccounts(ctx context.Context, all []*subject) {
	groups := evenly(all, zuora.MaxIn)
	inParallel(len(groups), func(i int) {
		var accounts []string
		for _, subject := range groups[i] {
			accounts = append(accounts, whereToLook(s.relation, subject)...)
		}
		if len(accounts) == 0 {
			return
		}
		l := s.listing.where(oneOf(s.relation.To.Field(s.relation.Detour.Within), distinct(accounts)))
		l.expansions = expandNoLists
		records, err := s.drain(ctx, l, zuora.MaxPageSize, len(groups[i])+1, nil)
		for _, subject := range groups[i] {
			if errors.Is(err, errTooLong) {
				s.found[subject].served = true
			} else {
				*s.found[subject] = shareRows{records: s.rowsOf(subject, records), served: err == nil, err: err}
			}
		}
	})
}

func (s *shares) rowsOf(subject *subject, records []*Record) []*Record {
	return slices.DeleteFunc(slices.Clone(records), func(record *Record) bool { return !subject.owns(record, s.relation.ForeignKey) })
}

func (s *shares) incomplete(all []*subject, other *shares) []*subject {
	return slices.DeleteFunc(slices.Clone(all), func(subject *subject) bool {
		rows := s.found[subject]
		return rows.whole || rows.err != nil || !rows.unread && !fallsShort(subject, s, other)
	})
}

// complete asks Zuora for each parent whose rows may be incomplete, such as one that another account paid.
func (s *shares) complete(ctx context.Context, all []*subject, other *shares) {
	open := s.incomplete(all, other)
	keys := make([][]string, len(open))
	of := s.relation.To.Relation(s.relation.To.Share.Of).ForeignKey
	inParallel(len(open), func(i int) {
		page, err := s.client.ApplicationParts(zuora.WithAllowance(ctx, s.memory.rows), open[i].keys[0])
		keys[i], s.found[open[i]].err = textsOf(page.Rows, of.Wire), explain(s.relation.To, err)
	})
	found := s.readByKey(ctx, s.listing, of, slices.Concat(keys...))
	for i, subject := range open {
		rows := s.found[subject]
		// The parts need not name what was taken back in full, so rows already found stay unless they were read again.
		rows.records = slices.DeleteFunc(rows.records, func(record *Record) bool {
			return slices.ContainsFunc(keys[i], func(key string) bool { return sameKey(key) == sameKey(record.text(of)) })
		})
		for _, key := range distinct(keys[i]) {
			rows.records, rows.err = append(rows.records, s.rowsOf(subject, found.at(key).records)...), cmp.Or(rows.err, found.at(key).err)
		}
	}
}

// textsOf returns the named member of each row that has it as text.
func textsOf(rows []zuora.Row, name string) (texts []string) {
	for _, row := range rows {
		s := scanner{json: row}
		s.peek()
		for s.enter(); s.more(); {
			if key, raw := s.key(), s.value(); string(key) == name && raw[0] == '"' {
				text, _ := jx.DecodeBytes(raw).Str() // the client has checked it
				texts = append(texts, text)
			}
		}
	}
	return texts
}

// counts reports whether the row's amount stands.
func counts(record *Record) bool {
	share := record.shape.Object.Share
	return !slices.ContainsFunc(share.Void, func(void string) bool { return sameKey(void) == sameKey(record.hint(share.Status)) })
}

func amountOf(record *Record) decimal.Decimal {
	o := record.shape.Object
	return record.cell(o.Field(o.Share.Amount)).Number()
}

// fallsShort reports whether the rows found add up to less than the parent says. other may be nil.
func fallsShort(subject *subject, usual, other *shares) bool {
	var sum decimal.Decimal
	for _, record := range standing(subject, usual, other) {
		sum = sum.Add(amountOf(record))
	}
	return sum.LessThan(subject.parent.cell(usual.relation.From.Field(usual.relation.To.Share.Total)).Number())
}

// standing returns the subject's rows that count.
func standing(subject *subject, sources ...*shares) (records []*Record) {
	for _, s := range sources {
		if s != nil {
			records = append(records, s.found[subject].records...)
		}
	}
	return slices.DeleteFunc(records, func(record *Record) bool { return !counts(record) })
}
