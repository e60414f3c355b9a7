// Package doctor checks, read-only and in few calls, that a tenant gives the gateway access and behaves as the
// gateway assumes. It prints the names of objects and fields, never a value from a row, and Zuora's own error text
// only when asked.
package doctor

import (
	"context"
	"fmt"
	"io"
	"time"

	"github.com/rs/zerolog"

	"zuora-graphql/internal/tenantfile"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const (
	// checksAtOnce is few, since the tenant may be a busy one.
	checksAtOnce = 4
	callTimeout  = 30 * time.Second
)

// Options are the gateway's settings that the checks judge, and the command's own flags.
type Options struct {
	Config                     zuora.Config
	TimeZone                   *time.Location
	TimeZoneUnset, ExpandLists bool
	// TenantFile, if not nil, is compared with the tenant.
	TenantFile *tenantfile.File
	Required   Required
	// Verbose shows Zuora's own reasons, which may quote the tenant's data.
	Verbose bool
}

type doctor struct {
	Options
	client *zuora.Client
	out    io.Writer
	// readable holds the objects that Zuora served, each with one of its rows, or nil if it has none.
	readable map[*catalog.Object]row
}

func (d *doctor) filled(o *catalog.Object) bool { return d.readable[o] != nil }

func (d *doctor) serves(o *catalog.Object) bool {
	_, served := d.readable[o]
	return served
}

// Run prints progress and then a table of findings, and reports whether none is a failure.
func Run(ctx context.Context, options Options, out io.Writer) (ok bool) {
	options.Config.CacheTTL, options.Config.CacheStale, options.Config.Changes = 0, 0, false
	options.Config.Log = zerolog.Nop()
	client, err := zuora.New(options.Config)
	if err != nil {
		fmt.Fprintf(out, "The settings cannot be used: %v.\n", err)
		return false
	}
	defer client.Close()
	scope := &zuora.Scope{TrackID: "zuora-graphql-doctor"}
	d := &doctor{Options: options, client: client, out: out, readable: map[*catalog.Object]row{}}
	findings := d.examine(zuora.WithScope(ctx, scope))
	if ctx.Err() != nil {
		fmt.Fprintln(out, "Stopped before the checks were done.")
		return false
	}
	for i, f := range findings {
		if f.advice == stopExpanding && !options.ExpandLists {
			findings[i].verdict, findings[i].advice = warned, "Nothing, since ZUORA_EXPAND_LISTS is false."
		}
	}
	ok = printFindings(out, mergeFailures(options.Required.enforce(findings)), options.Verbose)
	fmt.Fprintf(out, "Calls to Zuora: %d, all read-only.", scope.Sent())
	if left, known := client.Quota(); known {
		fmt.Fprintf(out, " Left in the tenant's quota: %d.", left)
	}
	fmt.Fprintln(out)
	return ok
}

// probe returns no finding where the tenant lacks what it is about.
type probe func(context.Context) []finding

func (d *doctor) examine(ctx context.Context) []finding {
	fmt.Fprintf(d.out, "Signing in at %s\n", d.Config.BaseURL)
	findings := d.access(ctx)
	if findings[len(findings)-1].verdict == failed {
		return findings
	}
	findings = append(findings, d.objects(ctx)...)
	for _, stage := range []struct {
		name   string
		probes []probe
	}{
		{"ZOQL", []probe{d.zoql}},
		{"lists, filters and expansions", []probe{d.lists, d.nulls, d.unknownExpansion}},
		{"subscription versions", []probe{d.versions}},
		{"payments, PDFs and billing previews", []probe{d.payments, d.reversals, d.pdfs, d.preview}},
		{"v1 usage and the time zone", []probe{d.usage}},
		{"custom fields and custom objects", []probe{d.customFields, d.customObjects, d.compareTenantFile}},
	} {
		fmt.Fprintf(d.out, "Probing %s\n", stage.name)
		for _, run := range stage.probes {
			findings = append(findings, run(ctx)...)
		}
	}
	return findings
}
