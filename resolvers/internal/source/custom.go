package source

import (
	"context"
	"slices"
	"strings"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// A custom field that the tenant lacks is null where it is shown, but an error where it picks rows.
// So it matters which object lacks it, and a call does not always tell.

// lacks asks Zuora, with nothing else in the call, whether the object has the field.
func (s *Session) lacks(ctx context.Context, o *catalog.Object, path, name string) bool {
	refusals, present := s.tenant.refusals, fieldPresent(path, name)
	if o.Source != catalog.ObjectQuery || refusals.present.Contains(present) {
		return false
	}
	failure := s.probe(ctx, o, zuora.Query{Path: path, Fields: []string{o.ID().Param, name}})
	if failure == nil {
		refusals.present.Add(present, struct{}{})
	}
	return failure != nil && rejected(failure) && failure.Mentions(name)
}

func fieldPresent(path, name string) string { return path + " " + name }

func pathOf(level *plan.Shape, call zuora.Query) string {
	if level.Relation == nil {
		return call.Path
	}
	return level.Object.Path
}

// attribute settles which object Zuora meant, where it refused a custom field that the call asked of several.
func (s *Session) attribute(ctx context.Context, blamed []refusal, shape *plan.Shape, call zuora.Query) []refusal {
	var settled []refusal
	for _, r := range blamed {
		shared := r.part == fieldsPart && !r.guess && catalog.IsCustomName(r.names) &&
			slices.ContainsFunc(blamed, func(other refusal) bool { return other.names == r.names && other.object != r.object })
		if !shared {
			settled = append(settled, r)
			continue
		}
		levels := shape.Levels()
		level := levels[slices.IndexFunc(levels, func(l *plan.Shape) bool { return l.Object.Name == r.object })]
		if s.lacks(ctx, level.Object, pathOf(level, call), r.names) {
			settled = append(settled, r)
		} else if level.Object.Source != catalog.ObjectQuery {
			settled = append(settled, narrowingRefused(level))
		}
	}
	return settled
}

// lackedTests returns the custom fields that pick rows and that the tenant lacks, though the call worked:
// it asked for whole rows, and so gave Zuora no name to refuse.
func (s *Session) lackedTests(ctx context.Context, shape *plan.Shape, call zuora.Query, records []*row.Record) (lacked []refusal) {
	if !shape.TestsCustom() || len(records) == 0 {
		return nil
	}
	for _, level := range shape.Levels() {
		named := call.Fields != nil
		if level.Relation != nil {
			named = slices.ContainsFunc(call.Narrow, func(n zuora.Narrowing) bool { return strings.EqualFold(n.Segment, level.Relation.Segment) })
		}
		for _, name := range level.TestedCustom {
			known := named || slices.Contains(level.Lacking, name) ||
				slices.ContainsFunc(records, func(r *row.Record) bool { return r.HoldsCustom(level.Object, name) })
			if !known && s.lacks(ctx, level.Object, pathOf(level, call), name) {
				lacked = append(lacked, fieldRefused(level.Object, name))
			}
		}
	}
	return lacked
}
