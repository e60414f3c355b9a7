package plan

import (
	"slices"

	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Watch is a warning to give if a list, a count or a sum takes in rows that would mislead the query's author. It costs no call.
type Watch struct {
	Code    problem.WarningCode
	Message string
	// Misleads holds for such a row. Where the rows in hand do not tell, there is no warning.
	Misleads *Predicate
	// Lineage and Version stand in for it: two rows with one Lineage and different Versions are copies.
	// A list that is not read whole may hold a copy whose other lies elsewhere, so it gets the warning too.
	Lineage, Version *catalog.Field
	// UnderLatest spares a list that lies under an old version.
	UnderLatest bool
}

// watcher works out a list's watches, from what the query shows its author.
type watcher struct {
	planner   *planner
	link      *Link
	arguments map[string]any
	// asked is all that the caller's filter and scan say.
	asked *Predicate
}

// tells reports whether the query selects, filters or groups by one of the named fields.
func (w watcher) tells(names ...string) bool {
	o := w.link.Node.Object
	return slices.ContainsFunc(names, func(name string) bool {
		f := o.Field(name)
		return f != nil && (tells(w.link.Node, w.asked, f) ||
			slices.ContainsFunc(w.link.List.Wants.Aggregates, func(a *Aggregate) bool { return slices.Contains(a.Keys, f) }))
	})
}

func tells(s *Selection, asked *Predicate, f *catalog.Field) bool {
	return s != nil && s.shown.has(f.Index) || slices.ContainsFunc(asked.all(), func(c Condition) bool { return c.Field == f })
}

// tellsOf is tells for the fields of the row that a to-one relation leads to.
func (w watcher) tellsOf(r *catalog.Relation, names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool {
		f := r.To.Field(name)
		for part := range w.asked.parts() {
			if slices.ContainsFunc(part.Related, func(related Related) bool { return related.Link.Relation == r && tells(nil, related.Where, f) }) {
				return true
			}
		}
		return slices.ContainsFunc(w.link.Node.Links, func(link *Link) bool { return link.Relation == r && tells(link.Node, nil, f) })
	})
}

// pins reports whether the list is narrowed to given values of one of the named fields.
func (w watcher) pins(names ...string) bool {
	return slices.ContainsFunc(w.asked.all(), func(c Condition) bool {
		return slices.Contains(names, c.Field.Name) && (c.Operator == zuora.EQ || c.Operator == zuora.IN)
	})
}

// add leaves out a watch that would tell of what the caller may not ask.
func (w watcher) add(question string, watch Watch) {
	if w.planner.Policy.Member(w.link.Node.Object, question) == nil {
		w.link.List.Cautions.Watches = append(w.link.List.Cautions.Watches, &watch)
	}
}

func (w watcher) watchEffect() {
	o := w.link.Node.Object
	if o.Effect == nil || o.Effect.Quiet || w.arguments["inEffect"] != nil {
		return
	}
	signs := signsOfNoEffect(o, w.tells)
	// The lines of one document are asked for on purpose.
	for _, name := range o.Effect.Parents {
		if r := o.Relation(name); !o.LiesUnder(w.link.Relation, o.Effect.Parents) && !w.pins(r.Key) {
			if above := signsOfNoEffect(r.To, func(names ...string) bool { return w.tellsOf(r, names...) }); above != nil {
				signs = append(signs, w.planner.whose(r, either(above...)))
			}
		}
	}
	if signs != nil {
		w.add(catalog.AskInEffect, Watch{Code: problem.NotInEffect, Misleads: either(signs...),
			Message: "This list takes in rows that never took effect or were undone, such as drafts, failed payments, reversed invoices or their lines. " +
				"Give `inEffect: true` to leave them out, or select what tells them apart, such as `status` and `reversed`."})
	}
}

// signsOfNoEffect returns the tests of a row's own fields that the query does not show the outcome of.
func signsOfNoEffect(o *catalog.Object, told func(...string) bool) (signs []*Predicate) {
	if e := o.Effect; e.Status != "" && !told(e.Status) {
		signs = append(signs, both(where(o.Field(e.Status), zuora.NE), not(statusStands(o))))
	}
	if e := o.Effect; e.Undone != "" && !told(e.Undone) {
		signs = append(signs, not(notUndone(o)))
	}
	return signs
}

func (w watcher) watchVersions() {
	o, under := w.link.Node.Object, w.link.Relation
	if w.arguments["versions"] != nil || w.link.List.Scope.Latest || w.pins("id") {
		return
	}
	if o.Latest != "" && (under == nil || !under.ByNumber) && !slices.ContainsFunc(w.asked.all(), func(c Condition) bool { return c.Field.Name == o.Latest || c.Field.Name == o.Version }) {
		w.add(catalog.AskLatest, Watch{Code: problem.OtherVersions, Misleads: w.planner.oldVersion(o),
			Message: "This list holds old versions of subscriptions, so some appear more than once. Give `versions: LATEST` for one row each, or `versions: ALL` if you mean every version."})
	}
	r := o.Relation(o.VersionOf)
	if r == nil || o.LiesUnder(under, o.Effect.Parents) || w.pins(r.Key, o.Relation(o.Effect.Parents[0]).Key) || w.tellsOf(r, r.To.Latest, r.To.Version) {
		return
	}
	watch := Watch{Code: problem.OtherVersions, Lineage: o.Field(o.Lineage), Version: r.ForeignKey,
		Message: "Each version of a subscription has its own copies of these rows, and this list is not under one version, so some may appear more than once. " +
			"Give `versions: LATEST` for those of the latest versions, or `versions: ALL` if you mean every copy."}
	if watch.Lineage == nil {
		watch.Misleads = w.planner.oldVersion(o)
	}
	w.add(catalog.AskLatest, watch)
}

// watchInForce looks out for rows that the query would take for current ones. version is the subscription that charges are of, if one is meant.
func (w watcher) watchInForce(version *Selection) {
	o, list := w.link.Node.Object, w.link.List
	span := o.InForce
	if span == nil || span.AnyOf != "" || list.Scope.ActiveOn != "" || w.tells(span.Start, span.End) {
		return
	}
	if o.Owner.Public {
		w.add(catalog.AskActiveOn, Watch{Code: problem.NotInForce,
			Misleads: both(where(o.Field(span.Start), zuora.NE), not(inForce(o, span, w.planner.today()))),
			Message: "Some of these are not on sale today. Give `activeOn` for those on sale on a day. " +
				"To tell them apart, select `effectiveStartDate` and `effectiveEndDate`."})
	} else if version != nil && list.Wants.Rows {
		version.optional.add(version.Object.Field(version.Object.Latest))
		w.add(catalog.AskActiveOn, Watch{Code: problem.NotInForce, Misleads: not(inForce(o, span, w.planner.today())), UnderLatest: true,
			Message: "Some of these charges have ended or have not begun. For those in force, use the subscription's `currentCharges` or give `activeOn`. " +
				"To tell them apart, select `effectiveStartDate` and `effectiveEndDate`."})
	}
}

func (s *Selection) readWatches(watches []*Watch) {
	for _, w := range watches {
		if s.readIfFree(w.Misleads); w.Lineage != nil {
			s.optional.add(w.Lineage)
			s.optional.add(w.Version)
		}
	}
}

// noticeOldVersion looks out for the state of a version that a foreign key names, which may be one that has been replaced.
func (p *planner) noticeOldVersion(link *Link) {
	s, r := link.Node, link.Relation
	o := s.Object
	if o.Latest == "" || r == nil || r.ByNumber || r.From == o || p.Policy.Member(o, catalog.AskLatest) != nil ||
		s.shown.has(o.Field(o.Latest).Index) || s.shown.has(o.Field(o.Version).Index) ||
		slices.ContainsFunc(s.Links, func(l *Link) bool { return l.Relation != nil && l.Relation.ByNumber && !l.Relation.Many }) {
		return
	}
	state := o.FieldsThat(func(f *catalog.Field) bool {
		_, summed := o.DimensionOf(f)
		return s.shown.has(f.Index) && (f.Name == o.Effect.Status || f.Kind == catalog.Date || summed)
	})
	if state != nil {
		s.optional.add(o.Field(o.Latest))
		s.Notices = append(s.Notices, Notice{Path: link.Path, OldVersion: true})
	}
}
