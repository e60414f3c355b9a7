package plan

import (
	"slices"
	"time"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/value"
	"zuora-graphql/resolvers/internal/caveat"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// History is several ordinary lists of one parent, merged by date. Its cursor is that of one part's row, and the other parts resume from that row's date.
type History struct {
	// Parts are in the order that their rows have within a day.
	Parts []*HistoryPart
	First int
	// Resumed is the part whose cursor was given, or nil.
	Resumed *HistoryPart
	// Wants has aggregates of catalog.Transaction. Each part's list has their like, in the same order.
	Wants   Wants
	Unsized bool
}

// HistoryPart is the list of one kind.
type HistoryPart struct {
	Kind *catalog.TransactionKind
	Link *Link
}

// HistoryNotInEffectText is the warning of a history that says nothing of inEffect.
const HistoryNotInEffectText = "This history can take in rows that never took effect or were undone, such as drafts, failed payments and reversed invoices. " +
	"Give `inEffect: true` to leave them out, or `inEffect: null` if you mean them all."

func (p *planner) history(parent *Selection, f *field, at location) *Link {
	arguments, rows := p.arguments(f), at
	paging, size := p.size(at, arguments)
	rows.copies = at.copies.times(size)
	h := &History{First: paging.First}
	link := &Link{Path: at.path, History: h}
	link.Err = firstOf(p.Policy.Member(parent.Object, catalog.Transactions), p.historyParts(h, parent, rows, arguments))

	var showsMore bool
	h.Wants, showsMore = p.page(f, at, catalog.Transaction, rows.copies, func(set ast.SelectionSet, at location) ast.SelectionSet {
		return p.transaction(h, parent, set, at)
	})
	if h.Unsized = size.asked != size.most && !showsMore; h.Unsized {
		p.foreseeMoreRows(at)
	}
	partsWant := make([]Wants, len(h.Parts))
	for i, part := range h.Parts {
		partsWant[i] = p.wantsOfPart(h, part)
	}
	if link.Err = firstOf(link.Err, p.resumeHistory(h, at, arguments["after"])); link.Err != nil {
		return link
	}
	p.judgeHistory(h, parent, at, arguments)
	for i, part := range h.Parts {
		part.Link.read(partsWant[i], parent)
		part.Link.Node.readSortKey(part.Link.List.Order)
		parent.readLink(part.Link)
		parent.reach(part.Link.Node)
		if unsettled := parent.Object.Field(part.Kind.Unsettled); unsettled != nil {
			parent.optional.add(unsettled)
		}
		p.lists++
	}
	return link
}

// historyParts plans a list for each kind that is asked for. Without kinds, those that the caller may not read are left out.
func (p *planner) historyParts(h *History, parent *Selection, at location, arguments map[string]any) (failed *problem.Error) {
	from, to := p.optionalDay(at, arguments, "from"), p.optionalDay(at, arguments, "to")
	if from > to && to != "" && !isUnknown(arguments["from"]) && !isUnknown(arguments["to"]) {
		return p.reject(at, "from must not be after to")
	}
	named := arguments["kinds"] != nil && !holdsUnknown(arguments["kinds"])
	p.addSteps(len(asList(arguments["kinds"])))
	var forbidden *problem.Error
	names := []string{catalog.Transactions}
	for i := range slices.Backward(parent.Object.History) {
		kind := &parent.Object.History[i]
		r := parent.Object.Relation(kind.Relation)
		if !p.View.Serves(r.To) || named && !slices.ContainsFunc(asList(arguments["kinds"]), func(item any) bool { return isEnum(item, kind.EnumName()) }) {
			continue
		}
		if denied := p.Policy.TransactionKind(parent.Object, kind); denied != nil {
			forbidden = denied
			continue
		}
		date := r.To.Field(kind.Date)
		days := slices.DeleteFunc([]Condition{{Field: date, Operator: zuora.GE, Values: []string{from}}, {Field: date, Operator: zuora.LE, Values: []string{to}}},
			func(c Condition) bool { return c.Values[0] == "" })
		p.addSteps(stepsPerSet)
		link := p.list(at, listSpec{object: r.To, parent: parent, under: r, paging: Paging{First: h.First}, filter: days, arguments: map[string]any{
			"inEffect": arguments["inEffect"], "sort": map[string]any{"field": date.EnumName(), "direction": "DESC"},
		}})
		h.Parts, names, failed = append(h.Parts, &HistoryPart{kind, link}), append(names, kind.Name), firstOf(failed, link.Err)
	}
	for _, part := range h.Parts {
		// No cursor of the plain list, or of a history of other kinds, is good here.
		part.Link.List.Paging.Digest ^= cursor.Digest(names...)
	}
	if named || h.Parts == nil {
		return firstOf(failed, forbidden)
	}
	return failed
}

// transaction plans a history's row, as fields of each part's own rows.
func (p *planner) transaction(h *History, parent *Selection, set ast.SelectionSet, at location) ast.SelectionSet {
	return p.each(set, catalog.Transaction.Name, at, func(f *field, at location) {
		if catalog.Transaction.Field(f.Name) == nil {
			if i := slices.IndexFunc(h.Parts, func(part *HistoryPart) bool { return part.Kind.Name == f.Name }); i >= 0 {
				f.SelectionSet = p.rowsOf(h.Parts[i].Link.Node, f.SelectionSet, at)
			} else {
				f.SelectionSet = ast.SelectionSet{}
			}
			return
		}
		for _, part := range h.Parts {
			rows := part.Link.Node
			if source := part.Kind.Source(rows.Object, f.Name); source != nil {
				p.scalar(rows, source, at)
			}
		}
		// A row that names no currency has its account's.
		if currency := parent.Object.Field("currency"); f.Name == currency.Name && p.Policy.Field(parent.Object, currency) == nil {
			parent.fields.add(currency)
		}
	})
}

// wantsOfPart puts what is wanted of the history in terms of the part's own rows. A sum that the part refuses is refused for the history.
func (p *planner) wantsOfPart(h *History, part *HistoryPart) Wants {
	o := part.Link.Node.Object
	sources := func(fields ...*catalog.Field) (own []*catalog.Field) {
		for _, f := range fields {
			if source := part.Kind.Source(o, f.Name); source != nil {
				own = append(own, source)
			}
		}
		return own
	}
	wants := Wants{Rows: h.Wants.Rows, More: h.Wants.More || h.Unsized, Count: h.Wants.Count}
	for _, whole := range h.Wants.Aggregates {
		a := &Aggregate{Path: whole.Path, Keys: sources(whole.Keys...), By: whole.By, Sums: sources(whole.Sums...), MaxGroups: whole.MaxGroups}
		if whole.Time != nil {
			a.Time = sources(whole.Time)[0]
		}
		p.finishAggregate(a, o)
		whole.Err = firstOf(whole.Err, p.refuse(location{path: whole.Path, position: whole.position}, a.Err))
		wants.Aggregates = append(wants.Aggregates, a)
	}
	return wants
}

// resumeHistory gives each part the place that follows the cursor's row.
func (p *planner) resumeHistory(h *History, at location, input any) *problem.Error {
	after, err := p.openCursor(at, "after", input)
	if after == nil {
		return err
	}
	own := slices.IndexFunc(h.Parts, func(part *HistoryPart) bool { return part.Link.List.Paging.Digest == after.List })
	if own < 0 {
		return p.reject(at, "after is a cursor of another list, or of other kinds, days or inEffect. Keep them the same while paging, or start again")
	}
	if day, err := value.Parse(catalog.Date, after.Value); err != nil || day != after.Value {
		return p.reject(at, "after is not a cursor of this list. Start again from the first page")
	}
	day, _ := time.Parse(time.DateOnly, after.Value)
	h.Resumed = h.Parts[own]
	for i, part := range h.Parts {
		switch paging := &part.Link.List.Paging; {
		case i < own:
			paging.After = &cursor.Cursor{Bound: day.AddDate(0, 0, -1).Format(time.DateOnly)}
		case i > own:
			paging.After = &cursor.Cursor{Bound: after.Value}
		default:
			paging.After = after
		}
	}
	return nil
}

// judgeHistory judges each part as its own list would be, and warns once for them all.
func (p *planner) judgeHistory(h *History, parent *Selection, at location, arguments map[string]any) {
	var ofTotals, ofPage bool
	for _, part := range h.Parts {
		link := part.Link
		use := caveat.Use{Kind: caveat.Total, Object: link.Node.Object, Relation: link.Relation, Arguments: scopeArguments(arguments)}
		ofTotals = ofTotals || h.Wants.Totals() && use.Open(p.Policy) != nil
		use.Kind, use.Shown = caveat.Page, shownFields{link.Node}
		for _, open := range use.Open(p.Policy) {
			ofPage, link.List.Cautions.Watches = h.Wants.Rows, append(link.List.Cautions.Watches, p.watch(use.Object, open))
		}
		p.readWatches(link, parent, nil)
	}
	if ofTotals {
		p.warn(at, "", problem.NotInEffect, HistoryNotInEffectText)
	} else if ofPage {
		p.foresee(at, problem.NotInEffect, func() string { return HistoryNotInEffectText })
	}
	for _, a := range h.Wants.Aggregates {
		p.judgeCurrency(a)
	}
}
