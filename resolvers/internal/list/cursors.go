package list

import (
	"context"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/zuora/catalog"
)

// An amendment replaces every row of a list of the latest version, so no place in the old rows has one among the new.

// tagVersion has the cursors of such a list say which version they are of.
func tagVersion(page stream.Page, list *plan.List, version ...string) stream.Page {
	if list.Scope.Versions != catalog.LatestVersion {
		return page
	}
	keys := cursor.KeysTag(version)
	for i := range page.Items {
		page.Items[i].At = page.Items[i].At.Tagged(keys)
	}
	if page.Reached != nil {
		page.Reached = new(page.Reached.Tagged(keys))
	}
	return page
}

// cursorsHold reports whether the list's cursors can still be followed, and otherwise fails its pages.
// A cursor is good under one parent only, so a batch with one has only that.
func (b *batch) cursorsHold(ctx context.Context) bool {
	p, order := b.parents.All[0], b.list.Order
	for _, c := range [...]*cursor.Cursor{b.list.Paging.After, b.list.Paging.Before} {
		var err error
		switch {
		case c != nil && b.list.Paging.SecretOrder && !c.WasSealed:
			// Anyone can write such a cursor, and could search for the hidden values with it. A stored one has its row's own.
			err = b.checkRow(ctx, c, order.Field, func(record *row.Record) bool { return paging.SideOf(record, c, order) == paging.Same })
		case c == nil || b.list.Scope.Versions != catalog.LatestVersion:
		case c.Token.Keys == "" && c.ID != "": // as released
			err = b.checkRow(ctx, c, b.parents.Key(), func(record *row.Record) bool { return b.parents.Holds(p, record) })
		case c.Token.Keys != "" && c.Token.Keys != cursor.KeysTag(p.Keys):
			err = paging.ErrPlaceLost
		}
		if err != nil {
			b.pages[p.Index] = stream.Page{Rows: stream.Fail(err)}
			return false
		}
	}
	return true
}

// checkRow reads the field of the cursor's own row, and expires the cursor unless that passes.
func (b *batch) checkRow(ctx context.Context, c *cursor.Cursor, field *catalog.Field, passes func(*row.Record) bool) error {
	o := b.query.Need.Object
	need := plan.NeedOf(plan.Fields(o, field.Name))
	found := b.reader.session.Loaders().Load(ctx, need, source.ExpandNone, o.ID(), []string{c.ID})[0]
	if found.Error == nil && (found.Data == nil || !passes(found.Data)) {
		return paging.ErrPlaceLost
	}
	return found.Error
}
