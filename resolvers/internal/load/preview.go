package load

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/schedule"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/zuora/catalog"
)

// readPreviews takes a call for each account.
func readPreviews(ctx context.Context, r *request, b *computedBatch) func(*lane, int) {
	var accounts []string
	indexes := map[string]int{}
	for _, e := range b.edges {
		if _, known := indexes[e.node.record().ID()]; !known {
			indexes[e.node.record().ID()], accounts = len(accounts), append(accounts, e.node.record().ID())
		}
	}
	previews := make([]source.Found, len(accounts))
	schedule.Parallel(ctx, len(accounts), func(ctx context.Context, i int) {
		var preview *row.Record
		err := schedule.Wait(ctx)
		if err == nil {
			preview, err = r.session.Preview(ctx, b.need, accounts[i], b.edges[0].link.OnRequest.Day)
		}
		previews[i] = source.One(preview, err)
	})
	lists := stream.Check(ctx, r.checker, previews)
	previewOf := func(e edge) stream.Rows { return lists[indexes[e.node.record().ID()]] }
	subscriptions := r.billedSubscriptions(ctx, b.edges, previewOf)
	return func(l *lane, i int) {
		e := b.edges[i]
		l.answerOne(e, previewOf(e))
		if preview, _ := e.node.answers[e.link.Slot].value.(*Node); preview != nil && preview.answers != nil {
			answerBills(preview, e.node.record(), subscriptions)
		}
	}
}

// billedSubscriptions returns, by number, the subscriptions whose currencies the previews' sums need: Zuora gives none on a line.
// It takes a call only for those that the accounts' own expansions lack. The rows are shown to no one.
func (r *request) billedSubscriptions(ctx context.Context, es edges, previewOf func(edge) stream.Rows) map[string]source.Lookup {
	found, wanted := map[string]source.Lookup{}, map[string]bool{}
	var o *catalog.Object
	for _, e := range es {
		link, preview := e.link.OnRequest.Subscriptions, previewOf(e)
		if link == nil || len(preview.Items) == 0 {
			continue
		}
		o = link.Node.Object
		if x, _ := e.node.record().Holds(link); x != nil {
			for _, record := range x.Records {
				found[record.Named(o.Number)] = source.Lookup{Data: record}
			}
		}
		for _, lines := range catalog.PreviewLines {
			for _, line := range preview.Items[0].Record().Expansion(catalog.BillingPreview.Relation(lines.Relation)).Records {
				wanted[line.Named("subscriptionNumber")] = true
			}
		}
	}
	numbers := slices.DeleteFunc(slices.Sorted(maps.Keys(wanted)), func(number string) bool { return number == "" || found[number].Data != nil })
	if len(numbers) > 0 {
		for i, lookup := range r.session.Loaders().Load(ctx, plan.NeedOf(plan.Fields(o, "currency")), source.ExpandNone, o.Field(o.Number), numbers) {
			found[numbers[i]] = lookup
		}
	}
	return found
}

// answerBills answers the preview's aggregates.
func answerBills(preview *Node, account *row.Record, subscriptions map[string]source.Lookup) {
	for _, link := range preview.selection.Links {
		if link.Bill == nil || link.Err != nil {
			continue
		}
		lines, err := signedLines(preview.record(), link.Bill, account, subscriptions)
		groups, tooMany := stream.Regroup(lines, link.Bill.MaxGroups)
		if preview.tree.grow(groupBytes(len(groups), link.Bill)) {
			edge{preview, link}.answer(shownGroups(groups, link.Bill), cmp.Or(err, tooMany))
		}
	}
}

// signedLines returns each line as a group of one, with credits below zero.
func signedLines(preview *row.Record, bill *plan.Aggregate, account *row.Record, subscriptions map[string]source.Lookup) (groups []stream.Group, err error) {
	for _, lines := range catalog.PreviewLines {
		r := catalog.BillingPreview.Relation(lines.Relation)
		x, amount := preview.Expansion(r), r.To.Field(lines.Amount)
		if err := stream.Unreadable(&plan.Link{Relation: r}, x); err != nil {
			return nil, err
		}
		for _, line := range x.Records {
			one, err := stream.GroupOf(&plan.Aggregate{Keys: bill.Keys, Sums: []*catalog.Field{amount}}, line, nil)
			subscription := subscriptions[line.Named("subscriptionNumber")]
			if err = cmp.Or(err, subscription.Error); err != nil {
				return nil, err
			}
			if !one.Sums[0].Valued {
				return nil, problem.New(problem.UpstreamError, "Zuora gave no %s on one of the preview's %s, so their sum is unknown.", amount.Name, r.Name)
			}
			if lines.Credit {
				one.Sums[0].Decimal = one.Sums[0].Neg()
			}
			if one.Units[catalog.Money] = account.Named("currency"); subscription.Data != nil {
				one.Units[catalog.Money] = cmp.Or(subscription.Data.Named("currency"), one.Units[catalog.Money])
			}
			groups = append(groups, one)
		}
	}
	return groups, nil
}
