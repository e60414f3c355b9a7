package stream_test

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/paging"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/resolvers/internal/stream"
	"zuora-graphql/resolvers/internal/stream/visible"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

func TestVisible(t *testing.T) {
	for _, c := range []struct {
		pages  string
		checks plan.Checks
		want   string
		end    stream.End
	}{
		{"a1 B2 | C3 d4", plan.NoCheck, "aBCd", stream.Whole},
		{"a1 B2 | C3 d4", plan.Owned, "ad", stream.Whole},
		{"a1 | spent", plan.Owned, "a", stream.Stopped},
	} {
		f, in := pagesOf(c.pages)
		f.checks = c.checks
		rows := drain(in)
		assert.Equal(t, c.want, ids(rows.Items), c)
		assert.Equal(t, c.end, rows.End, c)
	}
	unchecked, err := visible.Verdicts{}.Row(invoices(plan.Owned, "a1")[0])
	assert.NoError(t, err)
	assert.Nil(t, unchecked.Record(), "a record that needs a check is no row without one")
}

func TestWhatNobodyDecidedIsRefused(t *testing.T) {
	lists := stream.Check(t.Context(), checker, []source.Found{source.All(invoices(0, "a1"), nil), {}, source.Nothing})
	assert.ErrorContains(t, lists[0].Why, "who may see")
	assert.Empty(t, lists[0].Items)
	assert.Equal(t, stream.Fail(source.ErrUnread), lists[1])
	assert.Equal(t, stream.Whole, lists[2].End)
}

func TestPlacedTakesZuorasCursorOnlyForARowThatIsShown(t *testing.T) {
	for _, c := range []struct {
		pages  string
		sealed bool
		want   string
	}{
		{"a1 b2 | c3", false, "a:+1 b:1+0 c:1+1"},
		{"a1 B2 | c3", false, "a:+1 c:+2"},
		{"a1 B2 | c3", true, "a:1+0 c:1+1"},
	} {
		f, in := pagesOf(c.pages)
		f.checks = plan.Owned
		var got []string
		for _, r := range drain(&stream.Placed{In: in, Order: byAmount, Sealed: c.sealed}).Items {
			var token cursor.Token
			if r.At.From != nil {
				token = r.At.From.Token
			}
			got = append(got, fmt.Sprintf("%s:%s+%d", r.Record().ID(), token, r.At.Skip))
		}
		assert.Equal(t, c.want, strings.Join(got, " "), c)
	}
}

func TestBetween(t *testing.T) {
	at := func(word string, skip int) *cursor.Cursor {
		return &cursor.Cursor{ID: word[:1], Value: word[1:], Skip: skip}
	}
	for name, c := range map[string]struct {
		pages         string
		after, before *cursor.Cursor
		want          string
		why           error
	}{
		"after":                     {"a1 b2 | c3 d4", at("b2", 2), nil, "cd", nil},
		"after a row that has gone": {"a1 | c3 d4", at("b2", 2), nil, "cd", nil},
		"before":                    {"a1 b2 | c3 d4 | down", nil, at("c3", 3), "ab", nil},
		"before, among ties":        {"a1 b2 | c2 d2", nil, at("d2", 4), "abc", nil},
		"before a tie that is gone": {"a1 b2 | c2 e3", nil, at("d2", 4), "", paging.ErrPlaceLost},
		"both":                      {"a1 b2 c3 d4", at("a1", 1), at("d4", 4), "bc", nil},
		"out of calls before after": {"a1 | spent", at("b2", 2), nil, "", errSpent},
	} {
		_, in := placed(c.pages)
		rows := drain(&stream.Between{In: in, Order: byAmount, After: c.after, Before: c.before})
		assert.Equal(t, c.want, ids(rows.Items), name)
		assert.Equal(t, c.why, rows.Why, name)
	}
}

func TestKeepAndWhere(t *testing.T) {
	either := &plan.Predicate{Or: []*plan.Predicate{amountIs(zuora.LT, "2"), amountIs(zuora.GT, "3")}}
	for name, c := range map[string]struct {
		pages     string
		predicate *plan.Predicate
		want      string
		end       stream.End
	}{
		"a condition":         {"a1 b2 | c3 z9", amountIs(zuora.GE, "2"), "bc", stream.Whole},
		"or":                  {"a1 b2 | c3 d4", either, "ad", stream.Whole},
		"not":                 {"a1 b2 | c3 d4", &plan.Predicate{Not: either}, "bc", stream.Whole},
		"and":                 {"a1 b2 | c3 d4", &plan.Predicate{Or: either.Or, And: amountIs(zuora.GT, "1")}, "d", stream.Whole},
		"an unreadable value": {"a2 bx c3", amountIs(zuora.GE, "2"), "a", stream.Stopped},
	} {
		_, in := placed(c.pages)
		in = stream.Keep{In: in, Test: func(record *row.Record) bool { return record.ID() != "z" }}
		rows := drain(stream.Where{In: in, Predicate: c.predicate, Tester: tester})
		assert.Equal(t, c.want, ids(rows.Items), name)
		assert.Equal(t, c.end, rows.End, name)
	}
}

// foundByCalls says that every list has a row, and that no to-one relation does.
type foundByCalls struct {
	stream.Calls
	asked int
}

func (c *foundByCalls) Any(_ context.Context, _ *plan.Link, from []visible.Row) []stream.Truth {
	c.asked += len(from)
	return slices.Repeat([]stream.Truth{{Holds: true}}, len(from))
}

func (c *foundByCalls) Rows(_ context.Context, _ *plan.Link, from []visible.Row) []source.Found {
	c.asked += len(from)
	return slices.Repeat([]source.Found{source.Nothing}, len(from))
}

func TestRelatedReadsOnlyWhatExpansionsLeaveOpen(t *testing.T) {
	account, active := catalog.Named("Account"), &plan.Predicate{}
	active.Conditions = []plan.Condition{{Field: account.Field("status"), Operator: zuora.EQ, Values: []string{"active"}}}
	big := amountIs(zuora.GT, "5")
	some := plan.Related{Where: big, Link: &plan.Link{
		Relation: account.Relation("invoices"), Node: plan.Select(invoice, plan.NoCheck, "amount"), List: &plan.List{Conditions: plan.Conditions{Where: big}, Order: byAmount},
	}}
	none := some
	none.None = true
	owner := plan.Related{Where: active, Link: &plan.Link{Relation: invoice.Relation("account"), Node: plan.Select(account, plan.Owned, "id", "status")}}
	for _, c := range []struct {
		related     plan.Related
		json        string
		holds, read bool
	}{
		{some, `"invoices": []`, false, false},
		{some, `"invoices": [{"amount": 1}]`, false, false},
		{some, `"invoices": [{"amount": 1}, {"amount": 9}]`, true, false},
		{some, `"invoices": [{"amount": 1}, {"amount": 2}]`, true, true},
		{some, `"invoices": null`, true, true},
		{none, `"invoices": []`, true, false},
		{none, `"invoices": [{"amount": 9}]`, false, false},
		{owner, `"account": {"id": "mine", "status": "Active"}`, true, false},
		{owner, `"account": {"id": "mine", "status": "Draft"}`, false, false},
		{owner, `"account": {"id": "theirs", "status": "Active"}`, false, false},
		{owner, `"accountId": null`, false, false},
		{owner, `"accountId": "mine"`, false, true},
	} {
		link := c.related.Link
		need := plan.NeedOf(plan.Select(link.Relation.From, plan.NoCheck))
		need.Inside = &plan.Inside{Relation: link.Relation, Need: plan.NeedOf(link.Node)}
		if !link.Relation.Many {
			need = need.With(link.Relation.ForeignKey)
		}
		rows := []visible.Row{stream.Shown(visible.Verdicts{}, decode(need, 2, "{"+c.json+"}")).Items[0].Row}
		predicate, calls, reading := &plan.Predicate{Related: []plan.Related{c.related}}, &foundByCalls{}, tester
		reading.Calls = calls
		assert.Equal(t, stream.Truth{Holds: c.holds}, reading.Test(t.Context(), predicate, rows)[0], c.json)
		assert.Equal(t, c.read, calls.asked > 0, c.json)
		assert.Equal(t, c.read, errors.Is(tester.Test(t.Context(), predicate, rows)[0].Err, stream.ErrNeedsCall), c.json)
	}
}

func TestAConditionStopsAtTheDeadline(t *testing.T) {
	ended, cancel := context.WithCancel(t.Context())
	cancel()
	_, in := pagesOf("a1 b2")
	rows := stream.Where{In: in, Predicate: amountIs(zuora.GT, "0"), Tester: tester}.Next(ended, 2).Lists[0]
	assert.Equal(t, stream.Rows{Why: context.Canceled}, rows)
}

func TestSortedAndPageOf(t *testing.T) {
	for _, c := range []struct {
		list plan.List
		want string
	}{
		{plan.List{Order: byAmount}, "cabd"},
		{plan.List{Order: byAmount.Reversed()}, "dbac"},
		{plan.List{Order: byAmount, Paging: plan.Paging{After: &cursor.Cursor{ID: "a", Value: "2"}}}, "bd"},
		{plan.List{Order: byAmount, Paging: plan.Paging{Before: &cursor.Cursor{ID: "x", Value: "9.5"}}}, "cab"},
	} {
		in := stream.Check(t.Context(), checker, []source.Found{source.All(invoices(plan.Owned, "b2 d10 E0 a2 c1"), nil), source.Failed(errDown)})
		lists := stream.Sorted{In: in, Order: c.list.Order}.Next(t.Context(), 0).Lists
		page := stream.PageOf(lists[0], &c.list)
		all, inHand := page.All()
		assert.Equal(t, c.want, ids(page.Items))
		assert.True(t, inHand)
		assert.Len(t, all, 4)
		assert.Equal(t, errDown, stream.PageOf(lists[1], &c.list).Err())
	}
}

func TestPages(t *testing.T) {
	big := amountIs(zuora.GT, "2")
	plain := plan.List{Paging: plan.Paging{First: 2}}
	scan := plan.List{Paging: plain.Paging, Conditions: plan.Conditions{Scan: big, Where: big}, Scans: true}
	for name, c := range map[string]struct {
		pages          string
		list           plan.List
		want           string
		wants          []int
		beyond, inHand bool
		err            error
	}{
		"Zuora's word that more follow": {"a1 b2 | down", plain, "ab", []int{2}, true, false, nil},
		"a short list":                  {"a1", plain, "a", []int{2}, false, true, nil},
		"a short page of Zuora's":       {"a1 | b2 | down", plain, "ab", []int{2, 1}, true, false, nil},
		"out of calls":                  {"a1 | spent", plain, "", []int{2, 1}, true, false, errSpent},
		"a scan":                        {"a1 b3 | c4 d1 | e2", scan, "bc", []int{99, 99, 99}, false, false, nil},
		"a scan out of calls":           {"a1 b3 | spent", scan, "b", []int{99, 99}, true, false, nil},
		"a scan that fails":             {"a1 b3 | down", scan, "", []int{99, 99}, true, false, errDown},
		"in reverse":                    {"d4 c3 b2 | down", plan.List{Paging: plan.Paging{First: 2, Backward: true}}, "bcd", []int{99}, true, false, nil},
	} {
		f, in := placed(c.pages)
		if c.list.Order = byAmount; c.list.Conditions.Where != nil {
			in = stream.Where{In: in, Predicate: c.list.Conditions.Where, Tester: tester}
		}
		pages := stream.NewPages(in, &c.list, stream.Size{First: 2, Enough: 3}, 1)
		pages.InReverse = c.list.Paging.Backward
		pages.Run(t.Context())
		page := pages.Page(0)
		_, inHand := page.All()
		assert.Equal(t, []any{c.want, c.wants, c.beyond, c.inHand, c.err}, []any{ids(page.Items), f.wants, page.Beyond(), inHand, page.Err()}, name)
	}
	assert.Error(t, stream.Page{}.Err(), "a page that was never read is no empty list")
}

func byAccount(in stream.Stream, others bool, accounts ...string) stream.ByParent {
	return stream.ByParent{In: in, Parents: len(accounts), Others: others, ParentOf: func(record *row.Record) int {
		for i, account := range accounts {
			if record.Named("accountId") == account {
				return i
			}
		}
		return -1
	}}
}

func TestByParentAndCounted(t *testing.T) {
	_, in := pagesOf("a1 B2 c3 | D4")
	counted := &stream.Counted{In: byAccount(in, false, "mine", "theirs"), Order: byAmount}
	first, second := counted.Next(t.Context(), 3).Lists, counted.Next(t.Context(), 3).Lists
	assert.Equal(t, []string{"ac", "B", "", "D"}, []string{ids(first[0].Items), ids(first[1].Items), ids(second[0].Items), ids(second[1].Items)})
	assert.Equal(t, 2, second[1].Items[0].At.Skip)
	assert.False(t, first[1].Sure, "the next row may be another parent's")

	_, in = pagesOf("a1 B2")
	assert.Equal(t, "a", ids(drain(byAccount(in, true, "mine")).Items))
	_, in = pagesOf("a1 B2")
	assert.ErrorIs(t, drain(byAccount(in, false, "mine", "third")).Why, stream.ErrNoParent)
}

func TestAggregate(t *testing.T) {
	monthly := &plan.Aggregate{Time: invoice.Field("invoiceDate"), By: plan.Month, Sums: []*catalog.Field{byAmount.Field}, MaxGroups: 3}
	monthly.Units[catalog.Money] = plan.Value{{Field: invoice.Field("currency")}}
	sumsOf := func(pages string) stream.Sums {
		_, in := pagesOf(pages)
		aggregate := stream.NewAggregate(in, stream.Summary{Aggregates: []*plan.Aggregate{monthly}}, tester, row.NewMemory(nil, 1<<20, time.UTC), 1)
		for aggregate.Lists()[0].End == stream.More {
			aggregate.Step(t.Context(), 2)
		}
		return aggregate.Lists()[0]
	}
	for name, c := range map[string]struct {
		sums stream.Sums
		want string
	}{
		"none":                  {sumsOf(""), ""},
		"by month and unit":     {sumsOf("a0.1 b5 | c0.2 A7"), "2026-01-01 USD 1 [5] 2026-02-01 EUR 1 [7] 2026-02-01 USD 2 [0.3] "},
		"two parts":             {sumsOf("a1").Plus(sumsOf("c2")), "2026-02-01 USD 2 [3] "},
		"stopped":               {sumsOf("a1 | spent"), "error"},
		"a part that stopped":   {sumsOf("a1").Plus(sumsOf("down")), "error"},
		"an unreadable value":   {sumsOf("a1 bx"), "error"},
		"too many groups":       {sumsOf("a1 b1 A1 B1"), "error"},
		"too many in two parts": {sumsOf("a1 b1").Plus(sumsOf("A1 B1")), "error"},
		"never read":            {stream.Sums{}, "error"},
	} {
		groups, err := c.sums.Groups(0)
		if c.want == "error" {
			assert.Error(t, err, name)
			continue
		}
		require.NoError(t, err, name)
		got := ""
		for _, g := range groups {
			got += fmt.Sprintln(g.Period, g.Units[catalog.Money], g.Count, g.Sums)
		}
		assert.Equal(t, c.want, strings.ReplaceAll(got, "\n", " "), name)
	}
}
