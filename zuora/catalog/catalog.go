// Package catalog describes Zuora's objects as data, one file an object. The
// schema, the models, the planner and the sandbox tenant are all driven by it.
package catalog

import (
	"fmt"
	"slices"
	"strings"
)

// MaxFields is the most fields that an object may have.
const MaxFields = 192

// The bounds of a connection's page.
const (
	DefaultFirst = 10
	MaxFirst     = 500
)

var objects []*Object

// register adds an object to the catalog. It runs among the variable
// initialisers, so every object is there before init links them.
func register(o Object) *Object { //nolint:unparam // a variable initialiser needs a value
	objects = append(objects, &o)
	return &o
}

func init() {
	slices.SortFunc(objects, func(a, b *Object) int { return strings.Compare(a.Name, b.Name) })
	for _, o := range objects {
		o.index()
	}
	for _, o := range objects {
		for i := range o.Relations {
			o.Relations[i].link(o)
		}
	}
}

// Objects returns every object, in order of name.
func Objects() []*Object { return objects }

// Named returns the object with this GraphQL type name, or nil.
func Named(name string) *Object {
	i, found := slices.BinarySearchFunc(objects, name, func(o *Object, name string) int {
		return strings.Compare(o.Name, name)
	})
	if !found {
		return nil
	}
	return objects[i]
}

func (o *Object) index() {
	if len(o.Fields) > MaxFields {
		panic(fmt.Sprintf("catalog: %s has more than MaxFields fields", o.Name))
	}
	o.fields = make(map[string]*Field, len(o.Fields))
	for i := range o.Fields {
		f := &o.Fields[i]
		f.Index = i
		if f.Wire == "" {
			f.Wire = f.Name
		}
		f.Param = strings.ToLower(f.Wire)
		o.fields[f.Name] = f
	}
}

func (r *Relation) link(from *Object) {
	r.From, r.To, r.Segment = from, Named(r.Target), strings.ToLower(r.Name)
	if r.To == nil {
		panic(fmt.Sprintf("catalog: %s.%s leads to %q, which is no object", from.Name, r.Name, r.Target))
	}
	if r.Key == "" {
		return
	}
	holder := from
	if r.Many {
		holder = r.To
	}
	if r.ForeignKey = holder.Field(r.Key); r.ForeignKey == nil {
		panic(fmt.Sprintf("catalog: %s.%s joins on %q, which %s lacks", from.Name, r.Name, r.Key, holder.Name))
	}
}
