package doctor

import (
	"cmp"
	"context"
	"maps"
	"slices"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const (
	// Fewer children than this show nothing about their order or a cut; ample ends the search.
	enoughChildren, ampleChildren = 3, 6
	maxSamples                    = 5
	newestFirst                   = "updateddate.DESC"
)

// family is rows of the tenant on which to probe a to-many relation.
type family struct {
	relation *catalog.Relation
	// sample is the newest page of all children.
	sample []row
	// parents are those of the sample, from most children to fewest.
	parents []string
	most    int
}

func (f *family) key() string { return f.relation.ForeignKey.Param }

func (f *family) name() string { return f.relation.From.Name + "." + f.relation.Name }

// twoWayRelations returns the to-many relations that can be both expanded and listed, so that the two can be compared.
func (d *doctor) twoWayRelations() []*catalog.Relation {
	var relations []*catalog.Relation
	for _, o := range catalog.Objects() {
		for i := range o.Relations {
			r := &o.Relations[i]
			if r.Many && r.Detour == nil && !r.OnlyExpands() && o.CanExpand(r.Segment) && d.filled(o) && d.filled(r.To) &&
				r.To.DefaultSort() != nil && r.To.DefaultSort().Name == "updatedDate" {
				relations = append(relations, r)
			}
		}
	}
	return relations
}

// largestFamily samples the relations in turn. It returns an empty family if there are none.
func (d *doctor) largestFamily(ctx context.Context, relations []*catalog.Relation) (*family, error) {
	best := &family{}
	for _, relation := range relations[:min(len(relations), maxSamples)] {
		f := &family{relation: relation}
		got, err := d.list(ctx, relation.To, zuora.Query{Fields: []string{"id", "updateddate", f.key()}, Sort: newestFirst, PageSize: zuora.MaxPageSize})
		if err != nil {
			return nil, err
		}
		children := map[string]int{}
		for _, child := range got.rows {
			if parent := child.text(f.key()); parent != "" {
				children[parent]++
				f.most = max(f.most, children[parent])
			}
		}
		f.sample = got.rows
		f.parents = slices.SortedFunc(maps.Keys(children), func(a, b string) int { return cmp.Or(children[b]-children[a], cmp.Compare(a, b)) })
		if f.most > best.most {
			best = f
		}
		if best.most >= ampleChildren && len(best.parents) > 2 {
			break
		}
	}
	return best, nil
}

// children lists those of the parent with the most, in the order in which an expansion should come.
func (d *doctor) children(ctx context.Context, f *family) ([]row, error) {
	got, err := d.list(ctx, f.relation.To, zuora.Query{
		Fields: []string{"id"}, Filter: where(f.key(), f.parents[0]), Sort: newestFirst, PageSize: zuora.MaxPageSize,
	})
	return got.rows, err
}
