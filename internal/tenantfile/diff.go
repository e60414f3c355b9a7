package tenantfile

import (
	"fmt"
	"maps"
	"slices"
	"strings"
)

// Diff says, a sentence to a difference, where a stored file differs from what Discover found.
// It ignores order, and what the tenant would not tell.
func Diff(stored, found *File) []string {
	d := differences{defined: found.unknown.indexes == nil}
	pairs(stored.Objects, found.Objects, func(object string, inFile, inTenant *[]Field) {
		if !found.unknown.hides(object) {
			d.fields(object, inFile, inTenant)
		}
	})
	if found.unknown.customObjects == nil {
		pairs(stored.CustomObjects, found.CustomObjects, func(object string, inFile, inTenant *[]Field) {
			if d.inBoth("The custom object "+object, inFile != nil, inTenant != nil) && !found.unknown.hides(object) {
				d.fields(object, inFile, inTenant)
			}
		})
	}
	return d.sentences
}

type differences struct {
	// defined is false for descriptions, which show no index and tell types apart less finely.
	defined   bool
	sentences []string
}

func (d *differences) inBoth(what string, inFile, inTenant bool) bool {
	if !inFile {
		d.sentences = append(d.sentences, what+" is in the tenant but not in the file.")
	} else if !inTenant {
		d.sentences = append(d.sentences, what+" is in the file but not in the tenant.")
	}
	return inFile && inTenant
}

func (d *differences) fields(object string, inFile, inTenant *[]Field) {
	pairs(indexByName(inFile), indexByName(inTenant), func(name string, stored, found *Field) {
		if name = object + "." + name; !d.inBoth(name, stored != nil, found != nil) {
			return
		}
		compare := func(key string, a, b any) {
			if a, b := oneLine(a), oneLine(b); a != b {
				d.sentences = append(d.sentences, fmt.Sprintf("%s has %q: %s in the file, but %s in the tenant.", name, key, a, b))
			}
		}
		sorted := func(values []string) []string { return append([]string{}, slices.Sorted(slices.Values(values))...) }
		compare("name", stored.Name, found.Name)
		if d.defined || stored.Type.Kind() != found.Type.Kind() {
			compare("type", stored.Type, found.Type)
		}
		compare("label", stored.Label, found.Label)
		compare("values", sorted(stored.Values), sorted(found.Values))
		if d.defined {
			compare("indexed", stored.Indexed, found.Indexed)
		}
	})
}

func indexByName(fields *[]Field) map[string]Field {
	index := map[string]Field{}
	if fields != nil {
		for _, f := range *fields {
			index[f.Name] = f
		}
	}
	return index
}

// pairs visits, in order, each name that either side has in any case. A side that lacks it is nil.
func pairs[V any](a, b map[string]V, visit func(name string, a, b *V)) {
	type pair struct {
		name  string
		sides [2]*V
	}
	byLower := map[string]pair{}
	for side, values := range [...]map[string]V{a, b} {
		for name, v := range values {
			p := byLower[strings.ToLower(name)]
			p.name, p.sides[side] = name, &v
			byLower[strings.ToLower(name)] = p
		}
	}
	for _, key := range slices.Sorted(maps.Keys(byLower)) {
		p := byLower[key]
		visit(p.name, p.sides[0], p.sides[1])
	}
}
