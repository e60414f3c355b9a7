package plan

import (
	"slices"

	"zuora-graphql/zuora/catalog"
)

// The fields that are no stored value and no relation, and whose answer can take a call.

// Service is the question whether a subscription is in service on a day. Its link's list is the charges, which show a suspension.
type Service struct {
	Day string
	// ByDates tells, for one that was never suspended.
	ByDates *Predicate
}

func (p *planner) inService(s *Selection, f *field, at location) *Link {
	o, day := s.Object, p.optionalDay(at, p.arguments(f), "on")
	if day == "" {
		day = p.today()
		if p.ZoneGuessed {
			s.Notices = append(s.Notices, Notice{Path: at.path})
		}
	}
	link := p.service(o, day)
	link.Path, s.showsState = at.path, true
	s.readPredicate(link.Service.ByDates)
	s.readForService()
	p.lists++
	return link
}

// service returns the link to a subscription's charges that asks whether it is in service on the day.
func (p *planner) service(o *catalog.Object, day string) *Link {
	charges := o.Relation(o.Service.Charges)
	link := ownList(charges, nil)
	link.Node.read(charges.To.InForce.Start, charges.To.InForce.End, charges.To.Lineage)
	link.Service = &Service{day, inService(o, day, p.today())}
	return link
}

// readForService adds what tells whether a subscription's charges have to be read.
func (s *Selection) readForService() {
	s.read("id")
	s.readVersion()
}

func (p *planner) pick(s *Selection, at location, pick *catalog.Pick) *Link {
	link := ownList(s.Object.Relation(pick.Relation), nil)
	link.Path, link.position, link.Pick, link.List.Wants.Rows = at.path, at.position, pick, true
	link.Node.read(pick.Source())
	if s.read("id"); pick.Rate != nil {
		s.read(pick.Rate.Fields()...)
	}
	p.lists++
	return link
}

// OnRequest is something that Zuora works out for a row when it is asked.
type OnRequest struct {
	// Day is a preview's target date, or the day of metrics. It may be "" for the latter.
	Day string
	// Latest, if set, leads to the version that metrics are of, which may be another account's.
	Latest *Link
	// Subscriptions, if set, leads to an account's subscriptions, whose currencies a Bill needs. It is only ever expanded.
	Subscriptions *Link
}

func (p *planner) preview(from *Selection, f *field, at location) *Link {
	from.read("id")
	p.lists++
	day := p.day(at, p.arguments(f), "targetDate")
	link := p.single(f, at, catalog.BillingPreview, nil)
	link.OnRequest = &OnRequest{Day: day}
	if slices.ContainsFunc(link.Node.Links, func(l *Link) bool { return l.Bill != nil && l.Err == nil }) {
		r := from.Object.Relation("subscriptions")
		own := ownList(r, nil)
		own.optional = true
		own.Node.read(r.To.Number)
		own.Node.optional.add(r.To.Field("currency"))
		from.read("currency")
		from.ownLinks, link.OnRequest.Subscriptions = append(from.ownLinks, own), own
	}
	return link
}

// bill plans a preview's aggregate.
func (p *planner) bill(preview *Selection, f *field, at location) *Link {
	a := p.grouping(f, at, catalog.BillingPreviewItem, preview.Object.Name)
	for _, lines := range catalog.PreviewLines {
		items := Select(catalog.BillingPreviewItem, NoCheck, lines.Amount, "subscriptionNumber")
		for _, key := range a.Keys {
			items.fields.add(key)
		}
		preview.ownLinks = append(preview.ownLinks, &Link{Relation: preview.Object.Relation(lines.Relation), Node: items})
	}
	p.judgeCurrency(a)
	return &Link{Path: at.path, Bill: a, Err: a.Err}
}

// previewItems plans a plain list, which Zuora gives whole.
func (p *planner) previewItems(f *field, at location, r *catalog.Relation) *Link {
	at.copies = at.copies.times(copies{most: catalog.MaxFirst, asked: 1})
	return p.single(f, at, r.To, r)
}

func (p *planner) metrics(from *Selection, f *field, at location) *Link {
	o := from.Object
	from.read(o.Number)
	p.lists++
	request := &OnRequest{Day: p.optionalDay(at, p.arguments(f), "on")}
	if owned, _ := p.Policy.Row(o); owned {
		from.optional.add(o.Field(o.Latest))
		request.Latest = &Link{Node: p.selection(o, nil, owned)}
	}
	link := p.single(f, at, catalog.SubscriptionMetrics, nil)
	link.OnRequest = request
	return link
}
