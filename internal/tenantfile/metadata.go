package tenantfile

import (
	"cmp"
	"context"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"slices"
	"strings"

	"zuora-graphql/zuora"
)

// property is a field in a definition, which is a JSON Schema.
type property struct {
	Origin, Type, Format, Label string
	Enum                        []json.RawMessage
	Multiselect                 bool
}

// readDefinitions returns the custom fields of every object in the namespace, in order of name.
func readDefinitions(ctx context.Context, client *zuora.Client, namespace string) (map[string][]Field, error) {
	body, err := client.Definitions(ctx, namespace)
	if err != nil {
		return nil, err
	}
	var reply struct {
		Definitions map[string]struct {
			Schema struct {
				Properties map[string]json.RawMessage
				Filterable []string
			}
		}
	}
	if err := json.Unmarshal(body, &reply); err != nil {
		return nil, fmt.Errorf("they have an unknown form: %w", err)
	}
	objects := map[string][]Field{}
	for object, definition := range reply.Definitions {
		var fields []Field
		for name, raw := range definition.Schema.Properties {
			// What does not decode stays empty, so a type of an unknown form is JSON, and Zuora's own fields may have any form.
			var p property
			if _ = json.Unmarshal(raw, &p); p.Origin == "custom" {
				indexed := slices.ContainsFunc(definition.Schema.Filterable, func(other string) bool { return strings.EqualFold(other, name) })
				fields = append(fields, Field{Name: name, Type: p.fieldType(), Label: p.Label, Indexed: indexed, Values: p.values()})
			}
		}
		slices.SortFunc(fields, byName)
		objects[object] = fields
	}
	return objects, nil
}

func (p property) fieldType() Type {
	switch {
	case p.Multiselect:
		return Multiselect
	case p.Type != "string":
		return typeNamed(p.Type)
	case len(p.Enum) > 0:
		return Picklist
	}
	return cmp.Or(formats[p.Format], Text)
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

var formats = map[string]Type{"date": Date, "date-time": DateTime, "url": URL, "uri": URL}

// otherNames are what Zuora also calls the types.
var otherNames = map[Type]Type{"string": Text, "textarea": Text, "longtext": Text, "relationship": Text, "decimal": Number, "timestamp": DateTime}

func typeNamed(name string) Type {
	t := Type(strings.ToLower(strings.TrimSpace(name)))
	if _, known := kinds[t]; known {
		return t
	}
	return cmp.Or(otherNames[t], JSON)
}

// readDescription returns the object's custom fields, in order of name. A description does not say which are indexed.
func readDescription(ctx context.Context, client *zuora.Client, object string) ([]Field, error) {
	body, err := client.Describe(ctx, object)
	if err != nil {
		return nil, err
	}
	var description struct {
		Fields []struct {
			Name    string   `xml:"name"`
			Label   string   `xml:"label"`
			Type    string   `xml:"type"`
			Custom  bool     `xml:"custom"`
			Options []string `xml:"options>option"`
		} `xml:"fields>field"`
	}
	if err := xml.Unmarshal(body, &description); err != nil {
		return nil, fmt.Errorf("it has an unknown form: %w", err)
	}
	var fields []Field
	for _, f := range description.Fields {
		if f.Custom {
			fields = append(fields, Field{Name: strings.TrimSpace(f.Name), Type: typeNamed(f.Type), Label: f.Label, Values: f.Options})
		}
	}
	slices.SortFunc(fields, byName)
	return fields, nil
}
