package source

import (
	"context"
	"slices"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

func onlyLatest(o *catalog.Object) plan.Condition {
	return plan.Condition{Field: o.Field(o.Latest), Operator: zuora.EQ, Values: []string{"true"}}
}

// latestVersions has Zuora leave out old versions. A tenant with single-version subscriptions
// lacks the flag, and refuses that filter or matches nothing, so then the list is read without it.
type latestVersions struct{ query Query }

func (l latestVersions) read(ctx context.Context, m *Moment, at cursor.Token, want int) (Page, error) {
	o, refusals, atStart := l.query.Need.Object, m.session.tenant.refusals, at.Page == ""
	flagged := l.query.And(onlyLatest(o))
	if !atStart && !at.Unflagged {
		return objectQuery{flagged}.read(ctx, m, at, want)
	}
	var empty *Page
	if atStart && !refusals.holds(latestRefused(o)) {
		flagged.exact = true
		page, err := objectQuery{flagged}.read(ctx, m, at, want)
		// The cache may hold only the read without the flag, and looking there costs no call.
		worthGoingOn := mayMend(err) || zuora.IsOutage(err) && m.seeksStandIns()
		if err == nil && len(page.Records) > 0 || err != nil && !worthGoingOn {
			return page, err
		}
		if err == nil {
			empty = &page
		}
	}
	page, err := objectQuery(l).read(ctx, m, at, want)
	if err != nil {
		return page, err
	}
	hasFlag := slices.ContainsFunc(page.Records, func(record *row.Record) bool { return record.Named(o.Latest) != "" })
	if hasFlag && empty != nil {
		return *empty, nil
	}
	if !hasFlag && len(page.Records) > 0 && atStart {
		refusals.rememberOnce(latestRefused(o))
	}
	page.Unsure, page.Next.Unflagged = hasFlag, true
	return page, nil
}
