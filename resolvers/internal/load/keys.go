package load

import (
	"context"
	"strings"

	"github.com/graph-gophers/dataloader/v7"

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
	takers []func(*request, *Record, error)
	rows   []dataloader.Result[*Record]
}

func (w *wave) addKey(link *plan.Link, key plan.Key, reload bool, take func(*request, *Record, error)) {
	kind := keyKind{key.Field, key.Node.Lists(), reload}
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
		w.addKey(e.link, key, false, func(r *request, record *Record, err error) {
			found[i] = answer.Found{Row: r.spawn(record, key.Node), Err: err}
		})
	}
}

func (w *wave) addToOne(e edge) {
	relation := e.link.Relation
	foreignKey := e.node.record.cell(relation.ForeignKey)
	if foreignKey.Unreadable() {
		e.answer(nil, unreadable(relation.From, relation.ForeignKey))
	}
	if foreignKey.Null() {
		return
	}
	key := plan.Key{Node: e.link.Node, Field: relation.To.ID(), Value: foreignKey.Text()}
	w.addKey(e.link, key, false, func(r *request, record *Record, err error) {
		e.answer(r.spawn(record, e.link.Node), err)
	})
}

// addReload reads the edge's own row again, for a relation that only its expansion can give.
func (w *wave) addReload(e edge) {
	relation := e.link.Relation
	key := plan.Key{Node: e.link.Through(), Field: relation.From.ID(), Value: e.node.record.id()}
	w.addKey(e.link, key, true, func(r *request, record *Record, err error) {
		switch {
		case err != nil:
			e.answer(nil, err)
		case record == nil:
			e.answer(nil, problem.New(problem.UpstreamError, "This %s was deleted while it was being read. Try again.", relation.From.Name))
		case record.expanded(relation) == nil:
			e.answer(nil, refused(relation.To))
		default:
			// The next round of settling finds the expansion here.
			again := &Node{record: record, selection: e.node.selection, answers: e.node.answers}
			r.fresh = append(r.fresh, &step{selection: key.Node, nodes: []*Node{again}})
		}
	})
}

func (b *keyBatch) fetch(ctx context.Context, r *request) {
	b.rows = r.rowsByKey(ctx, r.cache, keyedRead{b.kind, b.need}, b.keys)
	if !b.need.Selections[0].Checked {
		return
	}
	var records []*Record
	for _, row := range b.rows {
		if row.Data != nil {
			records = append(records, row.Data)
		}
	}
	owners := r.checkOwners(ctx, records)
	for i, row := range b.rows {
		if v := owners[row.Data]; row.Data != nil && !v.owned {
			b.rows[i] = dataloader.Result[*Record]{Error: v.err}
		}
	}
}

func (b *keyBatch) deliver(r *request) {
	for i, take := range b.takers {
		take(r, b.rows[i].Data, b.rows[i].Error)
	}
}

// sameKey is the form in which Zuora compares keys.
func sameKey(key string) string { return strings.ToLower(key) }
