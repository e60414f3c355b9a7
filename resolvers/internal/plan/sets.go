package plan

import "zuora-graphql/zuora/catalog"

// fieldSet holds indexes of one object's fields.
type fieldSet [catalog.MaxFields / 64]uint64

func (s *fieldSet) add(f *catalog.Field) { s[f.Index/64] |= 1 << (f.Index % 64) }
func (s *fieldSet) has(index int) bool   { return s[index/64]&(1<<(index%64)) != 0 }

func (s *fieldSet) addAll(other fieldSet) {
	for i := range s {
		s[i] |= other[i]
	}
}

// ObjectSet holds some of the catalog's types.
type ObjectSet [catalog.MaxTypes / 64]uint64

// Add adds one type.
func (s *ObjectSet) Add(o *catalog.Object) { s[o.Index/64] |= 1 << (o.Index % 64) }

// AddAll adds the other's types.
func (s *ObjectSet) AddAll(other ObjectSet) {
	for i := range s {
		s[i] |= other[i]
	}
}

// Common returns the types that are in both sets.
func (s ObjectSet) Common(other ObjectSet) ObjectSet {
	for i := range s {
		s[i] &= other[i]
	}
	return s
}
