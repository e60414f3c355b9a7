package sandbox

import (
	"maps"
	"slices"
	"strconv"
	"strings"

	"zuora-graphql/zuora/catalog"
)

const (
	definitionsPrefix = "/objects/definitions/"
	describePrefix    = "/v1/describe/"
)

// described is an object with the fields that the tenant has on it.
type described struct {
	object  *catalog.Object
	columns []*column
}

// standardObjects are those that take custom fields, by Zuora's own names for them.
func (t *Tenant) standardObjects() map[string]described {
	all, b := map[string]described{}, t.books()
	for _, o := range catalog.Objects() {
		if o.Custom != catalog.NoCustomFields && o.Source != catalog.UsageV1 && !t.disabled(o) {
			all[strings.TrimPrefix(o.Name, "Zuora")] = described{o, t.everyColumn(o, b.columns[o]())}
		}
	}
	return all
}

func (t *Tenant) customObjects() map[string]described {
	all := map[string]described{}
	for name, custom := range t.books().custom {
		all[name] = described{custom.object, t.everyColumn(custom.object, custom.columns)}
	}
	return all
}

// serveDefinitions answers /objects/definitions/{namespace}[/{object}].
func (t *Tenant) serveDefinitions(x *exchange) {
	namespace, name, one := strings.Cut(strings.TrimPrefix(x.path, definitionsPrefix), "/")
	objects := map[string]func() map[string]described{"com_zuora": t.standardObjects, "default": t.customObjects}[namespace]
	if objects == nil {
		x.refuseRoute()
		return
	}
	switch all := objects(); {
	case t.options.NoDefinitions:
		t.refuseDisabled(x, "Custom Objects")
	case !one:
		byName := object{}
		for name, d := range all {
			byName[name] = d.definition(name)
		}
		x.writeJSON(object{"definitions": byName})
	case all[name].object == nil:
		x.refuseRoute()
	default:
		x.writeJSON(all[name].definition(name))
	}
}

func (d described) definition(name string) object {
	properties, filterable := object{}, []string{}
	for _, c := range d.columns {
		field := definitionOf(d.object, c)
		property := object{"type": field.json, "label": field.label, "origin": "system"}
		if d.isCustom(c) {
			property["origin"] = "custom"
		}
		if field.format != "" {
			property["format"] = field.format
		}
		if field.options != nil {
			property["enum"] = field.options
		}
		if field.fieldType == multiselectType {
			property["multiselect"] = true
		}
		if properties[d.nameOf(c)] = property; c.filterable {
			filterable = append(filterable, d.nameOf(c))
		}
	}
	return object{"type": name, "schema": object{"object": name, "label": name, "type": "object", "properties": properties, "filterable": filterable}}
}

// isCustom is false for a field such as quoteNumber__QT, which Zuora adds itself.
func (d described) isCustom(c *column) bool {
	return catalog.IsCustomName(c.name) && d.object.Field(c.name) == nil
}

func (d described) nameOf(c *column) string {
	if d.isCustom(c) {
		return c.name
	}
	return strings.ToUpper(c.wire[:1]) + c.wire[1:]
}

// describe answers /v1/describe/{object}.
func (t *Tenant) describe(x *exchange) {
	all, asked := t.standardObjects(), strings.TrimPrefix(x.path, describePrefix)
	names := slices.Collect(maps.Keys(all))
	at := slices.IndexFunc(names, func(name string) bool { return strings.EqualFold(name, asked) })
	if at < 0 {
		x.refuseRoute()
		return
	}
	d := all[names[at]]
	x.contentType = "text/xml;charset=UTF-8"
	x.out.RawStr(`<?xml version="1.0" encoding="UTF-8"?><object>`)
	x.element("name", names[at])
	x.element("label", names[at])
	x.out.RawStr("<fields>")
	for _, c := range d.columns {
		field := definitionOf(d.object, c)
		x.out.RawStr("<field>")
		x.element("name", d.nameOf(c))
		x.element("label", field.label)
		x.element("type", field.described)
		x.element("custom", strconv.FormatBool(d.isCustom(c)))
		if field.options != nil {
			x.out.RawStr("<options>")
			for _, option := range field.options {
				x.element("option", option)
			}
			x.out.RawStr("</options>")
		}
		x.out.RawStr("</field>")
	}
	x.out.RawStr("</fields></object>")
}
