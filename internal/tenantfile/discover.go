package tenantfile

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"reflect"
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
	// unreadable holds the objects and custom objects whose definitions have an unknown form, by their names in a file.
	unreadable []string
}

// hides reports whether the tenant kept the object's fields from Discover.
func (g gaps) hides(object string) bool {
	return slices.ContainsFunc(slices.Concat(g.objects, g.unreadable), func(name string) bool { return strings.EqualFold(name, object) })
}

// Discover asks the tenant for its custom fields and custom objects, in two calls. Where Zuora gives no
// definitions, it costs a call or two for each object instead. Caveats and LeftOut say what the file lacks.
func Discover(ctx context.Context, client *zuora.Client) (*File, error) {
	file := &File{Objects: map[string][]Field{}, CustomObjects: map[string][]Field{}}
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
	for _, d := range defined {
		file.addObject(d)
	}

	defined, err = readDefinitions(ctx, client, "default")
	if file.unknown.customObjects = err; givesUp(err) {
		return nil, fmt.Errorf("reading the definitions of custom objects: %w", err)
	}
	seen := names{}
	for _, d := range defined {
		if seen.add(d.object) {
			file.CustomObjects[d.object] = file.merge(d.object, nil, d)
		} else {
			file.leaveOut("The custom object %.80q is left out, since another has its name in another case.", d.object)
		}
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

// plural is Zuora's other name for some objects, such as OrderLineItems.
func plural(name string) string {
	if stem, found := strings.CutSuffix(name, "y"); found {
		return stem + "ies"
	}
	return name + "s"
}

var separators = strings.NewReplacer("_", "", "-", "", " ", "")

// servedAs returns the served object that Zuora means by orders, OrderLineItems or order_line_item, or nil.
func servedAs(spelling string) *catalog.Object {
	spelling = separators.Replace(spelling)
	for name, o := range servedObjects() {
		if strings.EqualFold(spelling, name) || strings.EqualFold(spelling, plural(name)) {
			return o
		}
	}
	return nil
}

func (f *File) addObject(d definition) {
	o := servedAs(d.object)
	if o == nil {
		var fields []string
		for _, field := range d.fields {
			fields = append(fields, fmt.Sprintf("%.80q", field.Name))
		}
		if d.unreadable {
			fields = []string{"any that it has"}
		}
		if fields != nil {
			f.leaveOut("%.80q is no object whose custom fields the gateway reads. Left out: %s.", d.object, strings.Join(fields, ", "))
		}
		return
	}
	// The schema has some for every tenant, such as those of Zuora CPQ.
	d.fields = slices.DeleteFunc(d.fields, func(field reading) bool {
		return slices.ContainsFunc(o.Fields, func(own catalog.Field) bool { return strings.EqualFold(own.Wire, field.Name) })
	})
	name := ObjectName(o)
	if fields := f.merge(name, f.Objects[name], d); fields != nil {
		f.Objects[name] = fields
	}
}

// merge adds the definition's fields to those known, since Zuora may define an object under two spellings.
func (f *File) merge(object string, known []Field, d definition) []Field {
	if d.unreadable {
		f.unknown.unreadable = append(f.unknown.unreadable, object)
	}
	if d.badIndexes && len(d.fields) > 0 {
		f.leaveOut(`The list of indexed fields of %.80q has an unknown form. Add "indexed": true to those that are.`, object)
	}
	for _, field := range d.fields {
		twin := slices.IndexFunc(known, func(other Field) bool { return strings.EqualFold(other.Name, field.Name) })
		switch {
		case field.Name == "":
			f.leaveOut("A field of %.80q has no name, and is left out.", object)
		case twin < 0:
			known = append(known, field.Field)
			if field.doubt != "" {
				f.leaveOut("The field %.80q of %.80q %s.", field.Name, object, field.doubt)
			}
		case !reflect.DeepEqual(known[twin], field.Field):
			f.leaveOut("The field %.80q of %.80q is defined twice, in different ways. Left out: %s.", field.Name, object, oneLine(field.Field))
		}
	}
	slices.SortFunc(known, byName)
	return known
}

func (f *File) leaveOut(format string, args ...any) {
	f.leftOut = append(f.leftOut, fmt.Sprintf(format, args...))
}

// describeAll passes over an object that Zuora refuses under both its names, as it does one whose feature is off.
func (f *File) describeAll(ctx context.Context, client *zuora.Client) (described []definition, _ error) {
	isRefusal := func(err error) bool {
		return errors.Is(err, zuora.ErrRefused) || errors.Is(err, zuora.ErrNotFound) || errors.Is(err, zuora.ErrFailed)
	}
	var refusal error
	for _, name := range slices.Sorted(maps.Keys(servedObjects())) {
		d, err := readDescription(ctx, client, name)
		if isRefusal(err) || d.unreadable {
			if other, otherErr := readDescription(ctx, client, plural(name)); !isRefusal(otherErr) {
				d, err = other, otherErr
			}
		}
		switch {
		case err == nil:
			described = append(described, d)
		case isRefusal(err):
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

// LeftOut says, a sentence or two to each, what Zuora told Discover that the file does not hold.
func (f *File) LeftOut() []string { return f.leftOut }

// Caveats says, a sentence or two to each, what Discover could not learn.
func (f *File) Caveats() (caveats []string) {
	if err := f.unknown.indexes; err != nil {
		caveats = append(caveats, fmt.Sprintf(`Zuora gave no definitions of custom fields (%v), so no field is marked as indexed. `+
			`Add "indexed": true to those that are, to filter on them.`, err))
	}
	if objects := f.unknown.objects; len(objects) > 0 {
		caveats = append(caveats, fmt.Sprintf("Zuora would not describe %s, so any custom fields there are left out.", strings.Join(objects, ", ")))
	}
	for _, object := range f.unknown.unreadable {
		caveats = append(caveats, fmt.Sprintf("Zuora's definition of %.80q has an unknown form, so any custom fields there are left out.", object))
	}
	if err := f.unknown.customObjects; err != nil {
		caveats = append(caveats, fmt.Sprintf("Zuora gave no definitions of custom objects (%v), so none is listed.", err))
	}
	return caveats
}
