package plan

import (
	"slices"
	"strings"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// Shape is what one call brings of each row: the fields of one level, and the levels expanded below it.
type Shape struct {
	Object *catalog.Object
	// Relation and Path say how the level is expanded. They are empty at the top.
	Relation *catalog.Relation
	Path     string
	Fields   []*catalog.Field
	// Custom names the custom fields wanted, unless AllCustom is set.
	Custom    []string
	AllCustom bool
	Children  []*Shape

	// slots holds one more than each field's place in Fields, by its index.
	slots []uint8
	// longest is the page size at which every expanded list can answer its connection.
	longest int
}

// Need is what one call is to serve.
type Need struct {
	Object     *catalog.Object
	Selections []*Selection
	// Extra fields are for the gateway's own use, such as a key to group by.
	Extra []*catalog.Field
}

// Shape unites the selections, and expands each relation that Zuora can, that
// could answer its field, and that allow agrees to.
func (n Need) Shape(allow func(*catalog.Relation) bool) *Shape {
	s := &Shape{Object: n.Object}
	s.fill(n, n.Object, allow)
	return s
}

func (s *Shape) fill(need Need, route *catalog.Object, allow func(*catalog.Relation) bool) {
	var fields fieldSet
	fields.add(s.Object.ID())
	for _, f := range need.Extra {
		fields.add(f)
	}
	var below []Need
	// expand returns what is needed of the relation's rows, or nil if it does not expand here.
	expand := func(r *catalog.Relation) *Need {
		i := s.ChildIndex(r)
		if i < 0 {
			path := strings.TrimPrefix(s.Path+"."+r.Segment, ".")
			if !route.CanExpand(path) || !allow(r) {
				return nil
			}
			i = len(below)
			s.Children = append(s.Children, &Shape{Object: r.To, Relation: r, Path: path})
			below = append(below, Need{Object: r.To})
		}
		return &below[i]
	}

	for _, selection := range need.Selections {
		fields.addAll(selection.fields)
		s.addCustom(selection)
		if selection.Checked {
			addOwner(&fields, s.Object, expand)
		}
		for _, link := range selection.Links {
			var child *Need
			if link.Expandable() {
				child = expand(link.Relation)
			}
			if child != nil {
				child.Selections = append(child.Selections, link.Node)
				if link.List != nil {
					child.Extra = append(child.Extra, link.List.Order.Field)
					s.longest = max(s.longest, link.List.rowsToProve())
				}
			} else if r := link.Relation; link.Err == nil && !r.Many && r.ForeignKey != nil {
				fields.add(r.ForeignKey)
			}
		}
	}

	s.slots = make([]uint8, len(s.Object.Fields))
	for i := range s.Object.Fields {
		if fields.has(i) {
			s.Fields = append(s.Fields, &s.Object.Fields[i])
			s.slots[i] = uint8(len(s.Fields))
		}
	}
	slices.Sort(s.Custom)
	s.Custom = slices.Compact(s.Custom)
	for i, child := range s.Children {
		child.fill(below[i], route, allow)
		s.longest = max(s.longest, child.longest)
	}
}

func (s *Shape) addCustom(selection *Selection) {
	for _, custom := range selection.custom {
		if custom.Err != nil {
			continue
		}
		s.AllCustom = s.AllCustom || !custom.AsAsked
		for _, name := range custom.Names {
			s.Custom = append(s.Custom, strings.ToLower(name))
		}
	}
}

// addOwner adds what it takes to tell whose a row is.
func addOwner(fields *fieldSet, o *catalog.Object, expand func(*catalog.Relation) *Need) {
	if o.Owner.Field != "" {
		fields.add(o.Field(o.Owner.Field))
	}
	for _, name := range o.Owner.Parents {
		parent := o.Relation(name)
		fields.add(parent.ForeignKey)
		if o.Owner.Field != "" {
			continue
		}
		if child := expand(parent); child != nil {
			child.Selections = append(child.Selections, OwnerOf(parent.To))
		}
	}
}

// OwnerOf returns a selection of just what tells whose a row is.
func OwnerOf(o *catalog.Object) *Selection { return &Selection{Object: o, Checked: true} }

// Through returns a selection of the link alone, on the rows that it starts from.
func (l *Link) Through() *Selection {
	if l.through == nil {
		l.through = &Selection{Object: l.Relation.From, Links: []*Link{l}}
	}
	return l.through
}

// Lists names the lists that a call for the selection would expand.
func (s *Selection) Lists() string {
	if s.lists == nil {
		paths := s.listPaths(s.Object, "")
		slices.Sort(paths)
		s.lists = new(strings.Join(slices.Compact(paths), ","))
	}
	return *s.lists
}

func (s *Selection) listPaths(route *catalog.Object, prefix string) (paths []string) {
	for _, link := range s.Links {
		if !link.Expandable() || !route.CanExpand(prefix+link.Relation.Segment) {
			continue
		}
		path := prefix + link.Relation.Segment
		if link.List != nil {
			paths = append(paths, path)
		}
		paths = append(paths, link.Node.listPaths(route, path+".")...)
	}
	return paths
}

// Expandable reports whether an expansion could answer the link. Expanded lists cannot be filtered or resumed.
func (l *Link) Expandable() bool {
	switch {
	case l.Err != nil, l.Relation == nil, l.Totals != nil:
		return false
	case l.List == nil:
		return true
	case l.List.Empty:
		return false
	}
	return l.Relation.OnlyExpands() || l.List.After == nil && len(l.List.Filter) == 0 && l.List.Order.Known()
}

// rowsToProve is how long an expanded list must be allowed to grow to show whether there is a next page.
func (l *List) rowsToProve() int {
	if l.After != nil {
		return zuora.MaxPageSize
	}
	return min(l.First+1, zuora.MaxPageSize)
}

// Slot returns the place in Fields of the field with this index, or -1.
func (s *Shape) Slot(index int) int { return int(s.slots[index]) - 1 }

// ChildIndex returns the place in Children of the relation's level, or -1.
func (s *Shape) ChildIndex(r *catalog.Relation) int {
	return slices.IndexFunc(s.Children, func(child *Shape) bool { return child.Relation == r })
}
