package plan

import (
	"slices"
	"strconv"
	"strings"

	"zuora-graphql/zuora"
)

// Levels returns the shape and every level below it, parents first.
func (s *Shape) Levels() []*Shape {
	levels := []*Shape{s}
	for _, child := range s.Children {
		levels = append(levels, child.Levels()...)
	}
	return levels
}

// Size returns how many levels the shape has, and how many fields in them all.
func (s *Shape) Size() (levels, fields int) {
	levels, fields = 1, len(s.Fields)
	for _, child := range s.Children {
		l, f := child.Size()
		levels, fields = levels+l, fields+f
	}
	return levels, fields
}

// Params returns the level's fields as a request names them.
func (s *Shape) Params() []string {
	params := make([]string, 0, len(s.Fields)+len(s.Custom))
	for _, f := range s.Fields {
		params = append(params, s.Object.ParamOf(f))
	}
	for _, name := range s.Custom {
		if !slices.Contains(params[:len(s.Fields)], name) {
			params = append(params, name)
		}
	}
	return params
}

// Query returns the call's fields[] and expand[]. Levels for which whole is true are not narrowed.
func (s *Shape) Query(whole func(*Shape) bool) zuora.Query {
	narrows := func(level *Shape) bool { return !level.AllCustom && !whole(level) }
	query := zuora.Query{Path: s.Object.Path, Catalog: s.public()}
	if narrows(s) {
		query.Fields = s.Params()
	}
	expanded := s.Levels()[1:]
	for i, level := range expanded {
		if len(level.Children) == 0 {
			query.Expand = append(query.Expand, level.Path)
		}
		// Zuora narrows a level by its last segment, which several paths may share.
		segment := level.Relation.Segment
		sameSegment := func(other *Shape) bool { return other.Relation.Segment == segment }
		if slices.ContainsFunc(expanded[:i], sameSegment) {
			continue
		}
		var params []string
		for _, other := range expanded[i:] {
			if !sameSegment(other) {
				continue
			}
			if other.Object != level.Object || !narrows(other) {
				params = nil
				break
			}
			params = union(params, other.Params())
		}
		if params != nil {
			query.Narrow = append(query.Narrow, zuora.Narrowing{Segment: segment, Fields: params})
		}
	}
	return query
}

// public reports whether every level is of the product catalog.
func (s *Shape) public() bool {
	return s.Object.Owner.Public && !slices.ContainsFunc(s.Children, func(child *Shape) bool { return !child.public() })
}

func union(a, b []string) []string {
	if a == nil {
		return b
	}
	for _, name := range b {
		if !slices.Contains(a, name) {
			a = append(a, name)
		}
	}
	return a
}

// PageSize returns the page size for a list of which the given rows are wanted.
// It also cuts expanded lists, so it is raised for their sake, but by no more
// than ten rows or the rows wanted: past that, a second call is cheaper.
func (s *Shape) PageSize(rows int) int {
	return min(max(rows, s.longest, 1), rows+max(rows, 10), zuora.MaxPageSize)
}

// KeyedPageSize returns the page size for a call whose keys bound its rows, where raising it is free.
func (s *Shape) KeyedPageSize(keys int) int {
	return min(max(keys, s.longest), zuora.MaxPageSize)
}

// ExpandsLists reports whether the page size matters to any level.
func (s *Shape) ExpandsLists() bool { return s.longest > 0 }

// String is the same for two shapes only if their rows can stand for each other.
func (s *Shape) String() string {
	var text strings.Builder
	for _, level := range s.Levels() {
		text.WriteString(level.Path + "(" + strings.Join(level.Params(), ","))
		if level.AllCustom {
			text.WriteString(",*")
		}
		text.WriteString(")" + strconv.Itoa(int(level.Checks)) + " ")
	}
	return text.String() + strconv.Itoa(s.longest)
}
