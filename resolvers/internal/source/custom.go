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

// lacks asks Zuora, with nothing else in the call, whether the object has the field. The error says that it gave no answer.
func (s *Session) lacks(ctx context.Context, o *catalog.Object, path, name string) (bool, error) {
	refusals, present := s.tenant.refusals, fieldPresent(path, name)
	if o.Source != catalog.ObjectQuery || refusals.present.Contains(present) {
		return false, nil
	}
	failure := s.probe(ctx, o, zuora.Query{Path: path, Fields: []string{o.ID().Param, name}})
	if failure == nil {
		refusals.present.Add(present, struct{}{})
	} else if !rejected(failure) {
		return false, failure
	}
	return failure != nil && failure.Mentions(name), nil
}

func fieldPresent(path, name string) string { return path + " " + name }

func pathOf(level *plan.Shape, call zuora.Query) string {
	if level.Relation == nil {
		return call.Path
	}
	return level.Object.Path
}

// attribute settles which object Zuora meant, where it refused a custom field that the call asked of several.
func (s *Session) attribute(ctx context.Context, blamed []refusal, shape *plan.Shape, call zuora.Query) (settled []refusal, _ error) {
	for _, r := range blamed {
		shared := r.part == fieldsPart && !r.guess && catalog.IsCustomName(r.names) &&
			slices.ContainsFunc(blamed, func(other refusal) bool { return other.names == r.names && other.object != r.object })
		if !shared {
			settled = append(settled, r)
			continue
		}
		levels := shape.Levels()
		level := levels[slices.IndexFunc(levels, func(l *plan.Shape) bool { return l.Object.Name == r.object })]
		switch lacks, err := s.lacks(ctx, level.Object, pathOf(level, call), r.names); {
		case err != nil:
			return nil, err
		case lacks:
			settled = append(settled, r)
		case level.Object.Source != catalog.ObjectQuery:
			settled = append(settled, narrowingRefused(level))
		}
	}
	return settled, nil
}

// lackedTests returns the custom fields that pick rows and that the tenant lacks, though the call worked:
// it asked for whole rows, and so gave Zuora no name to refuse.
func (s *Session) lackedTests(ctx context.Context, shape *plan.Shape, call zuora.Query, records []*row.Record) (lacked []refusal, _ error) {
	if !shape.TestsCustom() || len(records) == 0 {
		return nil, nil
	}
	for _, level := range shape.Levels() {
		named := call.Fields != nil
		if level.Relation != nil {
			named = slices.ContainsFunc(call.Narrow, func(n zuora.Narrowing) bool { return strings.EqualFold(n.Segment, level.Relation.Segment) })
		}
		for _, name := range level.TestedCustom {
			known := named || slices.Contains(level.Lacking, name) ||
				slices.ContainsFunc(records, func(r *row.Record) bool { return r.HoldsCustom(level.Object, name) })
			if known {
				continue
			}
			if lacks, err := s.lacks(ctx, level.Object, pathOf(level, call), name); err != nil {
				return nil, err
			} else if lacks {
				lacked = append(lacked, fieldRefused(level.Object, name))
			}
		}
	}
	return lacked, nil
}
