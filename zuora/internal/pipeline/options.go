package pipeline

import "context"

// Options are what a context says of the calls made on it. Package zuora has a function for each.
type Options struct {
	Scope       *Scope
	Cause       string
	Fresh, Once bool
	// Previous is the page that the call continues.
	Previous  *Page
	Allowance *Allowance
}

type optionsKey struct{}

// With returns a context with the options changed.
func With(ctx context.Context, change func(*Options)) context.Context {
	options := optionsOf(ctx)
	change(&options)
	return context.WithValue(ctx, optionsKey{}, &options)
}

func optionsOf(ctx context.Context) Options {
	if options, ok := ctx.Value(optionsKey{}).(*Options); ok {
		return *options
	}
	return Options{}
}

// caller is who asked for a call.
type caller struct {
	// values is the caller's context, which may end before the call does.
	values context.Context
	Options
}

// callerOf makes a call without a scope a scope of its own.
func callerOf(ctx context.Context) caller {
	from := caller{ctx, optionsOf(ctx)}
	if from.Scope == nil {
		from.Scope = &Scope{}
	}
	from.Fresh = from.Fresh || from.Scope.NoCache
	return from
}
