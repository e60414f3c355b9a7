package load

import (
	"context"
	"strings"

	"zuora-graphql/internal/answer"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
)

// keyBatch loads rows of one object by id or by number: lookups, entities and to-one relations alike.
type keyBatch struct {
	wants
	kind keyKind
	keys []string
	// takers receive the keys' rows.
	takers []func(*lane, *Record, error)
	rows   []keyResult
}

func (w *wave) addKey(link *plan.Link, key plan.Key, mode expansionMode, take func(*lane, *Record, error)) {
	kind := keyKind{key.Field, key.Node.CustomName, key.Node.Lists(), mode, key.Node.Aside}
	b := batchFor(w, kind, func() *keyBatch { return &keyBatch{kind: kind} })
	b.add(link, key.Node)
	b.keys, b.takers = append(b.keys, key.Value), append(b.takers, take)
}

func (w *wave) addKeys(e edge) {
	found := make([]answer.Found, len(e.link.Keys))
	e.answer(found, nil)
	for i, key := range e.link.Keys {
		if key.Err != nil {
			found[i].Err = key.Err
			continue
		}
		w.addKey(e.link, key, expandAny, func(l *lane, record *Record, err error) {
			if found[i] = (answer.Found{Row: l.spawn(record, key.Node, nil), Err: err}); record == nil && err == nil {
				l.warnOfKey(e.link.Path, key)
			}
		})
	}
}

func (w *wave) addToOne(e edge) {
	relation, record := e.link.Relation, e.node.record
	if !record.has(relation.ForeignKey) {
		w.addReload(e, expandNone)
		return
	}
	foreignKey := record.cell(relation.ForeignKey)
	if foreignKey.Unreadable() {
		e.answer(nil, unreadable(relation.From, relation.ForeignKey))
	}
	if foreignKey.Null() {
		return
	}
	key := plan.Key{Node: e.link.Node, Field: relation.To.ID(), Value: foreignKey.Text()}
	if relation.ByNumber {
		key.Field = relation.To.Field(relation.To.Number)
	}
	w.addKey(e.link, key, expandAny, func(l *lane, record *Record, err error) {
		e.answer(l.spawn(record, e.link.Node, e.node), err)
	})
}

// addReload reads the edge's own row again: for a relation that only its expansion can give, or for a key that was not read.
func (w *wave) addReload(e edge, mode expansionMode) {
	relation := e.link.Relation
	key := plan.Key{Node: e.link.Through(), Field: relation.From.ID(), Value: e.node.record.id()}
	w.addKey(e.link, key, mode, func(l *lane, record *Record, err error) {
		switch {
		case err != nil:
			e.answer(nil, err)
		case record == nil:
			e.answer(nil, problem.New(problem.UpstreamError, "This %s was deleted while it was being read. Try again.", relation.From.Name))
		case mode == expandFully && record.expanded(relation) == nil:
			e.answer(nil, refused(relation.To))
		default:
			// The next round of settling finds what it needs here.
			again := *e.node
			again.record = record
			l.fresh = append(l.fresh, &step{selection: key.Node, nodes: []*Node{&again}})
		}
	})
}

func (b *keyBatch) fetch(ctx context.Context, t *task) {
	b.rows = t.loaders.get(t.request, b.kind, b.need).loadAll(ctx, b.keys)
	checks := b.need.Checks()
	if checks == 0 {
		return
	}
	var records []*Record
	for _, row := range b.rows {
		if row.Data != nil {
			records = append(records, row.Data)
		}
	}
	checked := t.check(ctx, records, checks)
	for i, row := range b.rows {
		if v := checked[row.Data]; row.Data != nil && !v.allowed {
			b.rows[i] = keyResult{Error: v.err}
		}
	}
}

func (b *keyBatch) deliver(l *lane) {
	for i, take := range b.takers {
		take(l, b.rows[i].Data, b.rows[i].Error)
	}
}

// sameKey is the form in which Zuora's filters compare keys.
func sameKey(key string) string { return strings.ToLower(key) }
