package doctor

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"

	"golang.org/x/sync/errgroup"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const (
	// maxFieldRetries bounds the calls spent on finding which fields a tenant lacks.
	maxFieldRetries = 5

	fieldAdvice = "Nothing, if the tenant lacks their feature. They read as null."
)

// reading is what came of asking for an object's rows.
type reading struct {
	finding
	rows []row
	err  error
}

// objects checks every object that Object Query serves. Those that a feature gates and Zuora refuses share a row for each feature.
func (d *doctor) objects(ctx context.Context) (findings []finding) {
	objects := slices.DeleteFunc(slices.Clone(catalog.Objects()), func(o *catalog.Object) bool {
		return o.Source != catalog.ObjectQuery && o.Source != catalog.Expansion
	})
	gated := map[string]finding{}
	for i, got := range d.readAll(ctx, objects) {
		o := objects[i]
		d.keep(o, got)
		if o.Feature == "" || !isRefusal(got.err) {
			findings = append(findings, got.finding)
			continue
		}
		f, known := gated[o.Feature]
		if !known {
			f = lack(o.Feature, "").because(got.err)
		}
		f.missing = append(f.missing, o.Name)
		gated[o.Feature] = f
	}
	for _, feature := range slices.Sorted(maps.Keys(gated)) {
		f := gated[feature]
		f.detail = strings.Join(f.missing, ", ")
		if slices.ContainsFunc(objects, func(o *catalog.Object) bool { return o.Feature == feature && d.serves(o) }) {
			f.notes = []string{"The feature's other objects can be read, so the cause may be a permission."}
		}
		findings = append(findings, f)
	}
	return findings
}

func (d *doctor) keep(o *catalog.Object, got reading) {
	if len(got.rows) > 0 {
		d.readable[o] = got.rows[0]
	} else if got.err == nil {
		d.readable[o] = nil
	}
}

// readAll prints a dot for each object.
func (d *doctor) readAll(ctx context.Context, objects []*catalog.Object) []reading {
	fmt.Fprintf(d.out, "Checking %d objects ", len(objects))
	readings, finished := make([]reading, len(objects)), make(chan struct{}, len(objects))
	go func() {
		var group errgroup.Group
		group.SetLimit(checksAtOnce)
		for i, o := range objects {
			group.Go(func() error {
				readings[i] = d.object(ctx, o)
				finished <- struct{}{}
				return nil
			})
		}
		_ = group.Wait() // failures are findings
		close(finished)
	}()
	for range finished {
		fmt.Fprint(d.out, ".")
	}
	fmt.Fprintln(d.out)
	return readings
}

// object asks for one row with every field.
func (d *doctor) object(ctx context.Context, o *catalog.Object) reading {
	fetch := d.fetcher(ctx, o)
	if fetch == nil {
		return reading{finding: cannotTell(o.Name, "no route expands to it")}
	}
	rows, refused, err := withAcceptedFields(o, fetch)
	// A 403 or 404 is about the object, so fewer fields would fare no better.
	if failure, _ := errors.AsType[*zuora.Error](err); isRejection(err) && failure.Status != http.StatusForbidden && failure.Status != http.StatusNotFound {
		if rows, err = fetch([]string{"id"}); err == nil {
			return reading{warn(o.Name, "readable, but Zuora rejects some of its fields", "Nothing. A query that selects one fetches whole rows.").because(failure), rows, nil}
		}
	}
	if err != nil {
		return reading{callFailed(o.Name, err), nil, err}
	}
	// Some tenants ignore a name that they lack. Since nulls were asked for, its absence shows it.
	lacking := fieldNames(o, func(f *catalog.Field) bool {
		return slices.Contains(refused, f.Param) || len(rows) > 0 && rows[0][f.Param] == nil
	})
	f, found := d.unreadable(o.Name, o, rows)
	switch {
	case found:
	case lacking != nil:
		f = warn(o.Name, "the tenant lacks "+strings.Join(lacking, ", "), fieldAdvice)
	case len(rows) == 0:
		f = pass(o.Name, fmt.Sprintf("%d fields accepted; no row to read", len(o.Fields)))
	default:
		f = pass(o.Name, fmt.Sprintf("%d fields read", len(o.Fields)))
	}
	return reading{f, rows, nil}
}

type fetcher func(fields []string) ([]row, error)

// withAcceptedFields asks for every field, and then again without those that Zuora's refusal names.
func withAcceptedFields(o *catalog.Object, fetch fetcher) (rows []row, refused []string, err error) {
	asked := params(o)
	rows, err = fetch(asked)
	for retries := 0; isRefusal(err) && retries < maxFieldRetries; retries++ {
		failure, _ := errors.AsType[*zuora.Error](err)
		rest := slices.DeleteFunc(slices.Clone(asked), failure.Mentions)
		if len(rest) == len(asked) {
			break
		}
		asked = rest
		rows, err = fetch(asked)
	}
	return rows, slices.DeleteFunc(params(o), func(name string) bool { return slices.Contains(asked, name) }), err
}

func params(o *catalog.Object) []string {
	names := make([]string, len(o.Fields))
	for i := range o.Fields {
		names[i] = o.ParamOf(&o.Fields[i])
	}
	return names
}

// fetcher returns the way to a row of the object, or nil.
func (d *doctor) fetcher(ctx context.Context, o *catalog.Object) fetcher {
	if o.Source == catalog.ObjectQuery {
		return func(fields []string) ([]row, error) {
			got, err := d.list(ctx, o, zuora.Query{Fields: fields, PageSize: 1, IncludeNulls: true})
			return got.rows, err
		}
	}
	for _, parent := range catalog.Objects() {
		for i := range parent.Relations {
			relation := &parent.Relations[i]
			if relation.To != o || !parent.CanExpand(relation.Segment) {
				continue
			}
			return func(fields []string) ([]row, error) {
				query := expanding(10, fields, relation)
				query.IncludeNulls = true
				got, err := d.list(ctx, parent, query)
				return under(got.rows, relation), err
			}
		}
	}
	return nil
}
