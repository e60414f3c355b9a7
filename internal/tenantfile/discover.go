package tenantfile

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// gaps are what a tenant would not tell.
type gaps struct {
	// indexes and customObjects hold why the definitions could not be read.
	indexes, customObjects error
	// objects are those that Zuora would not describe.
	objects []string
}

// Discover asks the tenant for its custom fields and custom objects, in two calls. Where Zuora gives no
// definitions, it costs a call for each object instead, and Caveats says what the file then lacks.
func Discover(ctx context.Context, client *zuora.Client) (*File, error) {
	file := &File{Objects: map[string][]Field{}}
	// Throttling passes, so it is no reason to settle for less.
	givesUp := func(err error) bool { return err != nil && (ctx.Err() != nil || errors.Is(err, zuora.ErrThrottled)) }

	defined, err := readDefinitions(ctx, client, "com_zuora")
	if givesUp(err) {
		return nil, fmt.Errorf("reading the definitions of custom fields: %w", err)
	}
	if err == nil && len(defined) == 0 {
		err = errors.New("they list no object")
	}
	if file.unknown.indexes = err; err != nil {
		if defined, err = file.describeAll(ctx, client); err != nil {
			return nil, err
		}
	}
	objects := servedObjects()
	for name, fields := range defined {
		for zuoraName, o := range objects {
			if strings.EqualFold(name, zuoraName) {
				file.add(o, fields)
			}
		}
	}

	file.CustomObjects, err = readDefinitions(ctx, client, "default")
	if file.unknown.customObjects = err; givesUp(err) {
		return nil, fmt.Errorf("reading the definitions of custom objects: %w", err)
	}
	return file, nil
}

// servedObjects returns the objects whose custom fields the gateway reads, by Zuora's names.
func servedObjects() map[string]*catalog.Object {
	objects := map[string]*catalog.Object{}
	for _, o := range catalog.Objects() {
		if o.Custom != catalog.NoCustomFields && o.Source != catalog.UsageV1 {
			objects[ObjectName(o)] = o
		}
	}
	return objects
}

// add leaves out the fields that the schema has for every tenant, such as those of Zuora CPQ.
func (f *File) add(o *catalog.Object, fields []Field) {
	name, seen := ObjectName(o), names{}
	for _, known := range f.Objects[name] {
		seen.add(known.Name)
	}
	for _, known := range o.Fields {
		seen.add(known.Wire)
	}
	for _, field := range fields {
		if seen.add(field.Name) {
			f.Objects[name] = append(f.Objects[name], field)
		}
	}
}

// describeAll passes over an object that Zuora refuses, as it does one whose feature is off.
func (f *File) describeAll(ctx context.Context, client *zuora.Client) (map[string][]Field, error) {
	described := map[string][]Field{}
	var refusal error
	for _, name := range slices.Sorted(maps.Keys(servedObjects())) {
		fields, err := readDescription(ctx, client, name)
		switch {
		case err == nil:
			described[name] = fields
		case errors.Is(err, zuora.ErrRefused), errors.Is(err, zuora.ErrNotFound), errors.Is(err, zuora.ErrFailed):
			f.unknown.objects, refusal = append(f.unknown.objects, name), err
		default:
			return nil, fmt.Errorf("reading the description of %s: %w", name, err)
		}
	}
	if len(described) == 0 {
		return nil, fmt.Errorf("the tenant gave no definitions (%w) and described no object: %w", f.unknown.indexes, refusal)
	}
	return described, nil
}

// Caveats says, a sentence or two to each, what Discover could not learn.
func (f *File) Caveats() (caveats []string) {
	if err := f.unknown.indexes; err != nil {
		caveats = append(caveats, fmt.Sprintf(`Zuora gave no definitions of custom fields (%v), so no field is marked as indexed. `+
			`Add "indexed": true to those that are, to filter on them.`, err))
	}
	if objects := f.unknown.objects; len(objects) > 0 {
		caveats = append(caveats, fmt.Sprintf("Zuora would not describe %s, so any custom fields there are left out.", strings.Join(objects, ", ")))
	}
	if err := f.unknown.customObjects; err != nil {
		caveats = append(caveats, fmt.Sprintf("Zuora gave no definitions of custom objects (%v), so none is listed.", err))
	}
	return caveats
}
