// Package tenantfile finds, writes and reads the file that lists a tenant's custom fields and custom objects.
package tenantfile

import (
	"bytes"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"zuora-graphql/zuora/catalog"
)

// format is the version that is written. Stored files of every version must keep opening.
const format = 1

// File is what a tenant has added to Zuora's objects.
type File struct {
	// Objects holds custom fields by Zuora's name for their object, such as Subscription.
	Objects map[string][]Field
	// CustomObjects holds the fields of each custom object, by its name.
	CustomObjects map[string][]Field

	// These are set by Discover, and are not stored.
	unknown gaps
	leftOut []string
}

// Field is one custom field.
type Field struct {
	// Name is in Zuora's spelling, such as Region__c.
	Name  string `json:"name"`
	Type  Type   `json:"type"`
	Label string `json:"label,omitempty"`
	// Indexed fields are those that Zuora can filter on.
	Indexed bool `json:"indexed,omitempty"`
	// Values are the choices of a picklist or multiselect.
	Values []string `json:"values,omitempty"`
}

// Type is Zuora's type of a custom field.
type Type string

// The types.
const (
	Text        Type = "text"
	URL         Type = "url"
	Picklist    Type = "picklist"
	Multiselect Type = "multiselect"
	Integer     Type = "integer"
	Number      Type = "number"
	Boolean     Type = "boolean"
	Date        Type = "date"
	DateTime    Type = "datetime"
	// JSON stands for any other type, whose values pass as Zuora sends them.
	JSON Type = "json"
)

var kinds = map[Type]catalog.Kind{
	Text: catalog.Text, URL: catalog.Text, Picklist: catalog.Text, Multiselect: catalog.Text,
	// Zuora's integers have 64 bits, and GraphQL's Int has 32.
	Integer: catalog.Decimal, Number: catalog.Decimal,
	Boolean: catalog.Boolean, Date: catalog.Date, DateTime: catalog.DateTime, JSON: catalog.JSON,
}

// Kind returns how the gateway reads values of the type.
func (t Type) Kind() catalog.Kind { return kinds[t] }

// ObjectName returns the key in File.Objects of the object's custom fields.
func ObjectName(o *catalog.Object) string {
	if o.Source == catalog.UsageV1 {
		return "Usage" // the same records by another route
	}
	return strings.TrimPrefix(o.Name, "Zuora")
}

// Bytes returns the file as it is stored. It is sorted, with a line to a field, so that a change is a small diff.
func (f *File) Bytes() []byte {
	return fmt.Appendf(nil, "{\n  \"format\": %d,\n  \"objects\": %s,\n  \"customObjects\": %s\n}\n",
		format, writeObjects(f.Objects), writeObjects(f.CustomObjects))
}

func writeObjects(objects map[string][]Field) string {
	var members []string
	for _, name := range slices.Sorted(maps.Keys(objects)) {
		var fields []string
		for _, field := range slices.SortedFunc(slices.Values(objects[name]), byName) {
			fields = append(fields, oneLine(field))
		}
		members = append(members, oneLine(name)+": "+block("[", fields, "]", "    "))
	}
	return block("{", members, "}", "  ")
}

func block(opening string, lines []string, closing, indent string) string {
	if len(lines) == 0 {
		return opening + closing
	}
	next := "\n  " + indent
	return opening + next + strings.Join(lines, ","+next) + "\n" + indent + closing
}

func oneLine(v any) string {
	var line bytes.Buffer
	encoder := json.NewEncoder(&line)
	encoder.SetEscapeHTML(false)
	_ = encoder.Encode(v) // text and flags always encode
	return strings.TrimSuffix(line.String(), "\n")
}

func byName(a, b Field) int { return strings.Compare(strings.ToLower(a.Name), strings.ToLower(b.Name)) }
