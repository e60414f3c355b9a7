package plan

import "zuora-graphql/zuora/catalog"

func (p *planner) preview(from *Selection, f *field, at location) *Link {
	from.read("id")
	p.lists++
	date := p.day(at, p.arguments(f), "targetDate")
	link := p.single(f, at, catalog.BillingPreview, nil)
	link.Preview = date
	return link
}

// previewItems plans a plain list, which Zuora gives whole.
func (p *planner) previewItems(f *field, at location, r *catalog.Relation) *Link {
	at.copies = at.copies.times(copies{most: catalog.MaxFirst, asked: 1})
	return p.single(f, at, r.To, r)
}
