// Package doctor checks, read-only and in few calls, that a tenant gives the
// gateway access and behaves as the gateway assumes. It prints the names of
// objects and fields, and never a value from a row or Zuora's own error text.
package doctor

import (
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

const (
	// checksAtOnce is few, since the tenant may be a busy one.
	checksAtOnce = 4
	callTimeout  = 30 * time.Second
)

type doctor struct {
	client *zuora.Client
	config zuora.Config
	zone   *time.Location
	out    io.Writer
	// filled holds the objects that were readable and had a row.
	filled map[*catalog.Object]bool
}

// Run prints progress and then a table of findings, and reports whether none is a failure.
func Run(ctx context.Context, config zuora.Config, timeZone *time.Location, expandLists bool, out io.Writer) (ok bool) {
	config.CacheTTL, config.Log = 0, zerolog.Nop()
	client, err := zuora.New(config)
	if err != nil {
		fmt.Fprintf(out, "The settings cannot be used: %v.\n", err)
		return false
	}
	defer client.Close()
	scope := &zuora.Scope{TrackID: "zuora-graphql-doctor"}
	d := &doctor{client: client, config: config, zone: timeZone, out: out, filled: map[*catalog.Object]bool{}}
	findings := d.examine(zuora.WithScope(ctx, scope))
	if ctx.Err() != nil {
		fmt.Fprintln(out, "Stopped before the checks were done.")
		return false
	}
	for i, f := range findings {
		if f.advice == stopExpanding && !expandLists {
			findings[i] = warn(f.check, f.detail, "Nothing, since ZUORA_EXPAND_LISTS is false.")
		}
	}
	ok = printFindings(out, findings)
	fmt.Fprintf(out, "Calls to Zuora: %d, all read-only.", scope.Sent())
	if left, known := client.Quota(); known {
		fmt.Fprintf(out, " Left in the tenant's window: %d.", left)
	}
	fmt.Fprintln(out)
	return ok
}

func (d *doctor) examine(ctx context.Context) []finding {
	fmt.Fprintf(d.out, "Signing in at %s\n", d.config.BaseURL)
	findings := []finding{d.signIn(ctx)}
	if findings[0].verdict == failed {
		return findings
	}
	findings = append(findings, d.objects(ctx)...)
	for _, stage := range []struct {
		name  string
		probe func(context.Context) []finding
	}{
		{"lists and expansions", d.lists},
		{"subscription versions", d.versions},
		{"ZOQL", d.zoql},
		{"v1 usage", d.usage},
	} {
		fmt.Fprintf(d.out, "Probing %s\n", stage.name)
		findings = append(findings, stage.probe(ctx)...)
	}
	return findings
}

func (d *doctor) signIn(ctx context.Context) finding {
	const check = "Sign-in"
	const hosts = "Check that ZUORA_BASE_URL is the REST host of your tenant's data centre and environment, " +
		"such as https://rest.zuora.com, https://rest.na.zuora.com, https://rest.eu.zuora.com or https://rest.apisandbox.zuora.com."
	_, err := d.list(ctx, catalog.Named("Account"), zuora.Query{Fields: []string{"id"}, PageSize: 1})
	failure, isZuora := errors.AsType[*zuora.Error](err)
	switch {
	// What Zuora says of accounts belongs to that object's check.
	case err == nil || isRefusal(err) || isZuora && errors.Is(err, zuora.ErrFailed) && failure.Status >= 500:
		return pass(check, "Zuora issued a token")
	case errors.Is(err, zuora.ErrSignIn):
		return fail(check, describe(err), "Check ZUORA_CLIENT_ID and ZUORA_CLIENT_SECRET. Right credentials are refused in just this way by the wrong data centre. "+hosts)
	case errors.Is(err, zuora.ErrThrottled):
		return callFailed(check, err)
	case isZuora && failure.Status == 0:
		return fail(check, describe(err)+" "+failure.Message, hosts+" Then check that this machine can reach it.")
	}
	return fail(check, describe(err), hosts)
}

// objects checks every object, printing a dot for each.
func (d *doctor) objects(ctx context.Context) []finding {
	var objects []*catalog.Object
	for _, o := range catalog.Objects() {
		if o.Source == catalog.ObjectQuery || o.Source == catalog.Expansion {
			objects = append(objects, o)
		}
	}
	fmt.Fprintf(d.out, "Checking %d objects ", len(objects))
	findings, filled, finished := make([]finding, len(objects)), make([]bool, len(objects)), make(chan struct{}, len(objects))
	go func() {
		var group errgroup.Group
		group.SetLimit(checksAtOnce)
		for i, o := range objects {
			group.Go(func() error {
				findings[i], filled[i] = d.object(ctx, o)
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
	for i, o := range objects {
		d.filled[o] = filled[i]
	}
	return findings
}
