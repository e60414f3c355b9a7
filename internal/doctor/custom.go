package doctor

import (
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"

	"zuora-graphql/internal/tenantfile"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const (
	checkDefinitions = "Custom field definitions"
	checkTenantFile  = "Tenant file"

	maxCustomObjects = 10
)

// definitions returns the names of the objects in the namespace, in order.
func (d *doctor) definitions(ctx context.Context, namespace string) ([]string, error) {
	reply, err := readWhole(ctx, func(ctx context.Context) (zuora.Row, error) { return d.client.Definitions(ctx, namespace) })
	var byName map[string]json.RawMessage
	_ = json.Unmarshal(reply["definitions"], &byName) // the client has checked that it is an object
	return slices.Sorted(maps.Keys(byName)), err
}

func (d *doctor) describeAccount(ctx context.Context) error {
	ctx, cancel := context.WithTimeout(ctx, callTimeout)
	defer cancel()
	_, err := d.client.Describe(ctx, "Account")
	return err
}

// customFields probes the two routes from which discover learns of custom fields. Serving needs neither.
func (d *doctor) customFields(ctx context.Context) []finding {
	objects, err := d.definitions(ctx, "com_zuora")
	if err != nil && !isRejection(err) {
		return []finding{callFailed(checkDefinitions, err)}
	}
	describeErr := d.describeAccount(ctx)
	switch {
	case len(objects) > 0 && describeErr == nil:
		return []finding{pass(checkDefinitions, fmt.Sprintf("given for %d objects; /v1/describe answers too", len(objects)))}
	case len(objects) > 0:
		return []finding{pass(checkDefinitions, fmt.Sprintf("given for %d objects; /v1/describe fails, and is not needed", len(objects))).because(describeErr)}
	case describeErr == nil:
		return []finding{warn(checkDefinitions, "Zuora gives none, but /v1/describe answers",
			`discover then cannot tell which fields are indexed. Add "indexed": true to those in the tenant file.`).because(err)}
	case isRejection(describeErr):
		return []finding{warn(checkDefinitions, "Zuora gives none, and refuses /v1/describe",
			"discover will fail. Write the tenant file by hand, or read custom fields with customFields(names:).").because(describeErr)}
	}
	return []finding{callFailed(checkDefinitions, describeErr)}
}

// customObjects reads a row of each custom object. Zuora documents a route as the name and an s, and shows no irregular plural.
func (d *doctor) customObjects(ctx context.Context) []finding {
	o := catalog.CustomObject
	names, err := d.definitions(ctx, "default")
	switch {
	case isRefusal(err):
		return []finding{lack(o.Feature, "Zuora refuses to list them", o.Name).because(err)}
	case err != nil:
		return []finding{callFailed(o.Feature, err)}
	case len(names) == 0:
		return []finding{pass(o.Feature, "the tenant defines none")}
	}
	regular := func(name string) bool { return englishPlural(name) == name+"s" }
	tried := slices.Concat(slices.DeleteFunc(slices.Clone(names), regular), slices.DeleteFunc(slices.Clone(names), func(name string) bool { return !regular(name) }))
	tried = tried[:min(len(tried), maxCustomObjects)]
	readOne := func(path string) error {
		_, err := d.list(ctx, &catalog.Object{Path: path}, zuora.Query{Fields: []string{"id"}, PageSize: 1})
		return err
	}
	var refused []string
	var cause error
	for _, name := range tried {
		path := catalog.CustomObjectPath(name)
		err := readOne(path)
		if isRefusal(err) {
			if other := strings.TrimSuffix(path, name+"s") + englishPlural(name); other != path && readOne(other) == nil {
				return []finding{fail(o.Feature, fmt.Sprintf("Zuora serves %s at %s, and the gateway asks for %s", name, other, path),
					"Queries for this custom object will fail. "+reportIt).because(err)}
			}
			refused, cause = append(refused, name), err
		} else if err != nil {
			return []finding{callFailed(o.Feature, err)}
		}
	}
	if refused != nil {
		return []finding{lack(o.Feature, "Object Query refuses "+strings.Join(refused, ", "), o.Name).because(cause)}
	}
	return []finding{pass(o.Feature, fmt.Sprintf("read %d of the tenant's %d", len(tried), len(names)))}
}

func englishPlural(name string) string {
	endsIn := func(endings ...string) bool {
		return slices.ContainsFunc(endings, func(ending string) bool { return strings.HasSuffix(name, ending) })
	}
	switch {
	case endsIn("s", "x", "z", "ch", "sh"):
		return name + "es"
	case endsIn("y") && !endsIn("ay", "ey", "oy", "uy"):
		return strings.TrimSuffix(name, "y") + "ies"
	}
	return name + "s"
}

func (d *doctor) compareTenantFile(ctx context.Context) []finding {
	if d.TenantFile == nil {
		return nil
	}
	// Without definitions it takes a call for each object.
	ctx, cancel := context.WithTimeout(ctx, 4*callTimeout)
	defer cancel()
	found, err := tenantfile.Discover(ctx, d.client)
	if err != nil {
		return []finding{cannotTell(checkTenantFile, "the tenant's custom fields could not be read: "+describe(err)).because(err)}
	}
	differences, caveats := tenantfile.Diff(d.TenantFile, found), found.Caveats()
	f := pass(checkTenantFile, "GATEWAY_TENANT_FILE agrees with the tenant")
	switch {
	case differences != nil:
		f = warn(checkTenantFile, "GATEWAY_TENANT_FILE differs from the tenant:",
			"Unless you meant these, write the file again with `zuora-graphql discover`, and restart the gateway.")
	case caveats != nil:
		f = cannotTell(checkTenantFile, "GATEWAY_TENANT_FILE agrees with as much as the tenant tells")
	}
	f.notes = slices.Concat(differences, caveats, found.LeftOut())
	return []finding{f}
}
