package tenantfile

import (
	"cmp"
	"context"
	"encoding/json"
	"encoding/xml"
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"zuora-graphql/zuora"
)

// definition is what Zuora says of one object.
type definition struct {
	// object is in Zuora's spelling, which may be plural or in any case.
	object string
	// fields are the custom ones.
	fields []reading
	// unreadable says that nothing could be learnt of the fields, and badIndexes the same of which are indexed.
	unreadable, badIndexes bool
}

// reading is a custom field, with what of it could not be read.
type reading struct {
	Field
	doubt string
}

var customSuffix = regexp.MustCompile(`(?i).__(c|qt|ns)$`)

// isCustom goes by the name too, since Zuora does not promise to mark every custom field.
func isCustom(name string, marked bool) bool { return marked || customSuffix.MatchString(name) }

// property is a field in a definition, which is a JSON Schema.
type property struct {
	Origin, Format, Label string
	// Type is a name, or a list of names.
	Type        any
	Enum        []json.RawMessage
	Multiselect bool
}

// readDefinitions returns every object in the namespace, in order of name.
func readDefinitions(ctx context.Context, client *zuora.Client, namespace string) ([]definition, error) {
	body, err := client.Definitions(ctx, namespace)
	if err != nil {
		return nil, err
	}
	var reply struct{ Definitions map[string]json.RawMessage }
	if err := json.Unmarshal(body, &reply); err != nil {
		return nil, fmt.Errorf("they have an unknown form: %w", err)
	}
	var all []definition
	for _, object := range slices.Sorted(maps.Keys(reply.Definitions)) {
		all = append(all, readDefinition(strings.TrimSpace(object), reply.Definitions[object]))
	}
	return all, nil
}

func readDefinition(object string, raw json.RawMessage) definition {
	var body struct {
		Schema *struct {
			Properties map[string]json.RawMessage
			Filterable json.RawMessage
		}
	}
	if json.Unmarshal(raw, &body) != nil || body.Schema == nil {
		return definition{object: object, unreadable: true}
	}
	var filterable []string
	d := definition{object: object, badIndexes: body.Schema.Filterable != nil && json.Unmarshal(body.Schema.Filterable, &filterable) != nil}
	for _, key := range slices.Sorted(maps.Keys(body.Schema.Properties)) {
		// A member that does not decode stays empty, and the others are still read.
		var p property
		name, err := strings.TrimSpace(key), json.Unmarshal(body.Schema.Properties[key], &p)
		if !isCustom(name, strings.EqualFold(p.Origin, "custom")) {
			continue
		}
		f := reading{Field: Field{Name: name, Label: p.Label, Values: p.values()}}
		f.Indexed = slices.ContainsFunc(filterable, func(other string) bool { return strings.EqualFold(strings.TrimSpace(other), name) })
		f.Type, f.doubt = p.fieldType()
		if misfit, ok := errors.AsType[*json.UnmarshalTypeError](err); ok && f.doubt == "" {
			f.doubt = fmt.Sprintf("is listed without its %q, which has an unknown form", strings.ToLower(misfit.Field))
		}
		d.fields = append(d.fields, f)
	}
	return d
}

func (p property) fieldType() (_ Type, doubt string) {
	if choices, isList := p.Type.([]any); isList {
		if choices = slices.DeleteFunc(slices.Clone(choices), func(t any) bool { return t == "null" }); len(choices) == 1 {
			p.Type = choices[0]
		}
	}
	name, isName := p.Type.(string)
	if !isName && p.Type != nil {
		name = oneLine(p.Type)
	}
	t, doubt := typeNamed(name)
	switch {
	case p.Multiselect:
		return Multiselect, ""
	case t != Text:
		return t, doubt
	case len(p.Enum) > 0:
		return Picklist, ""
	}
	return cmp.Or(formats[strings.ToLower(p.Format)], Text), ""
}

func (p property) values() (values []string) {
	for _, raw := range p.Enum {
		value := string(raw)
		if _ = json.Unmarshal(raw, &value); value != "null" || raw[0] == '"' { // a number stays as it is written
			values = append(values, value)
		}
	}
	return values
}

var formats = map[string]Type{"date": Date, "date-time": DateTime, "datetime": DateTime, "url": URL, "uri": URL}

// otherNames are what Zuora also calls the types.
var otherNames = map[Type]Type{
	"string": Text, "textarea": Text, "longtext": Text, "relationship": Text, "decimal": Number, "timestamp": DateTime, "date-time": DateTime,
}

func typeNamed(name string) (_ Type, doubt string) {
	t := Type(strings.ToLower(strings.TrimSpace(name)))
	t = cmp.Or(otherNames[t], t)
	switch _, known := kinds[t]; {
	case known:
		return t, ""
	case t == "":
		return JSON, "has no type, so it is listed as json"
	}
	return JSON, fmt.Sprintf("has the unknown type %.80q, so it is listed as json", name)
}

// readDescription returns what /v1/describe says of the object, which does not show which fields are indexed.
func readDescription(ctx context.Context, client *zuora.Client, object string) (definition, error) {
	body, err := client.Describe(ctx, object)
	if err != nil {
		return definition{}, err
	}
	var description struct {
		Fields []struct {
			Name    string   `xml:"name"`
			Label   string   `xml:"label"`
			Type    string   `xml:"type"`
			Custom  string   `xml:"custom"`
			Options []string `xml:"options>option"`
		} `xml:"fields>field"`
	}
	// Every object has fields of Zuora's own.
	d := definition{object: object, unreadable: xml.Unmarshal(body, &description) != nil || len(description.Fields) == 0}
	for _, f := range description.Fields {
		if name := strings.TrimSpace(f.Name); isCustom(name, strings.EqualFold(strings.TrimSpace(f.Custom), "true")) {
			t, doubt := typeNamed(f.Type)
			d.fields = append(d.fields, reading{Field{Name: name, Type: t, Label: f.Label, Values: f.Options}, doubt})
		}
	}
	return d, nil
}
