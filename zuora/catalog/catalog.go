// Package catalog describes Zuora's objects as data, one file an object. The
// schema, the models, the planner and the sample tenant are all driven by it.
package catalog

import (
	"fmt"
	"slices"
	"strings"
)

// MaxFields is the most fields that an object may have, and MaxTypes the most types.
const (
	MaxFields = 192
	MaxTypes  = 128
)

// The bounds of a connection's page.
const (
	DefaultFirst = 10
	MaxFirst     = 500
)

var objects, types []*Object

// register adds an object to the catalog. It runs among the variable
// initialisers, so every object is there before init links them.
func register(o Object) *Object { //nolint:unparam // a variable initialiser needs a value
	objects = append(objects, &o)
	return &o
}

func init() {
	slices.SortFunc(objects, func(a, b *Object) int { return strings.Compare(a.Name, b.Name) })
	types = append(slices.Clone(objects), CustomObject, BillingPreview, BillingPreviewItem, SubscriptionMetrics)
	for i, o := range types {
		o.Index = i
		o.index()
		if o.Twin != nil {
			o.Twin.link(o)
		}
	}
	for _, o := range types {
		for r := range o.AllRelations() {
			r.link(o)
		}
	}
	for _, o := range types {
		o.linkEffect()
	}
}

// Types returns Objects, and after them the types that stand for no one table of Zuora's.
func Types() []*Object { return types }

// TypeNamed returns the one of Types with this name, or nil.
func TypeNamed(name string) *Object {
	if o := Named(name); o != nil {
		return o
	}
	for _, o := range types[len(objects):] {
		if o.Name == name {
			return o
		}
	}
	return nil
}

// Spelt returns the one of Types that an operator means by its name or its lookup's, in any case, or nil.
func Spelt(name string) *Object {
	for _, o := range types {
		if strings.EqualFold(o.Name, name) || o.HasRoots() && strings.EqualFold(o.Singular, name) {
			return o
		}
	}
	return nil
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

// NewUnlisted returns an object for rows that are read, and are no type of the schema.
func NewUnlisted(name string, fields ...Field) *Object {
	o := &Object{Name: name, Source: Preview, Fields: fields}
	o.index()
	return o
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
	r.From, r.To, r.Segment = from, TypeNamed(r.Target), strings.ToLower(r.Name)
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
	if !r.Many && r.ForeignKey.Doc == "" && r.Doc != "" {
		r.ForeignKey.Doc = fmt.Sprintf("The id of `%s`: %s%s", r.Name, strings.ToLower(r.Doc[:1]), r.Doc[1:])
	}
}
