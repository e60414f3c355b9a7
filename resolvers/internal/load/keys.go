package load

import (
	"cmp"
	"context"

	"zuora-graphql/internal/answer"
	"zuora-graphql/resolvers/internal/list"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
	"zuora-graphql/zuora/catalog"
)

// keyKind is what keys must have in common to share a call.
type keyKind struct {
	field      *catalog.Field
	customName string
	// lists keeps a row from bringing lists that only another key asked for.
	lists  string
	expand source.Expansions
}

// keyBatch loads rows of one object by id or by number: lookups, entities and to-one relations alike.
type keyBatch struct {
	demand
	kind keyKind
	keys []string
	// takers receive the keys' rows. With an error they get no lane.
	takers []taker
	found  stream.InHand
}

type taker func(*lane, visible.Row, error)

func (w *wave) addKey(link *plan.Link, key plan.Key, expand source.Expansions, take taker) {
	kind := keyKind{key.Field, key.Node.CustomName, key.Node.Lists(), expand}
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
		w.addKey(e.link, key, source.ExpandAny, func(l *lane, shown visible.Row, err error) {
			if found[i] = (answer.Found{Err: err}); err != nil {
				return
			}
			if found[i].Row = l.spawn(shown, key.Node, nil); found[i].Row == nil {
				e.node.tree.warnings.ofKey(e.link.Path, key)
			}
		})
	}
}

func (w *wave) addToOne(e edge) {
	relation, record := e.link.Relation, e.node.record()
	if !record.Has(relation.ForeignKey) {
		w.addReload(e, source.ExpandNone)
		return
	}
	foreignKey := record.Cell(relation.ForeignKey)
	if foreignKey.Unreadable() {
		e.answer(nil, row.Unreadable(relation.From, relation.ForeignKey))
	}
	if foreignKey.Null() {
		return
	}
	key := plan.Key{Node: e.link.Node, Field: relation.TargetKey(), Value: foreignKey.Text()}
	w.addKey(e.link, key, source.ExpandAny, func(l *lane, shown visible.Row, err error) {
		if e.answer(nil, err); err == nil {
			e.answer(l.spawn(shown, e.link.Node, e.node), nil)
		}
	})
}

// addReload reads the edge's own row again: for a relation that only its expansion can give, or for a key that was not read.
func (w *wave) addReload(e edge, expand source.Expansions) {
	relation := e.link.Relation
	key := plan.Key{Node: e.link.Reload(), Field: relation.From.ID(), Value: e.node.record().ID()}
	w.addKey(e.link, key, expand, func(l *lane, shown visible.Row, err error) {
		if err = cmp.Or(err, list.ReloadError(e.link, shown.Record(), expand == source.ExpandFully)); err != nil {
			e.answer(nil, err)
			return
		}
		// The copy shares the node's answers, and settling it finds what the link needs.
		again := *e.node
		again.row = shown
		l.fresh = append(l.fresh, &siblings{selection: key.Node, nodes: []*Node{&again}})
	})
}

func (b *keyBatch) fetch(ctx context.Context, l *lane) {
	b.found = l.request.checked(ctx, l.loaders.Load(ctx, b.need, b.kind.expand, b.kind.field, b.keys))
}

func (b *keyBatch) deliver(_ context.Context, l *lane) {
	for i, take := range b.takers {
		var shown visible.Row
		if items := b.found[i].Items; len(items) > 0 {
			shown = items[0].Row
		}
		take(l, shown, b.found[i].Why)
	}
}

func (b *keyBatch) fail(err error) {
	for _, take := range b.takers {
		take(nil, visible.Row{}, err)
	}
}
