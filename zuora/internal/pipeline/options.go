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
	Trial     *Trial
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
	// view is set for a call that has a key.
	view *view
}

// callerOf makes a call without a scope a scope of its own.
func callerOf(ctx context.Context) caller {
	from := caller{values: ctx, Options: optionsOf(ctx)}
	if from.Scope == nil {
		from.Scope = &Scope{}
	}
	from.Fresh = from.Fresh || from.Scope.NoCache
	return from
}

func (from caller) origin() Origin {
	if from.Trial == nil {
		return FromAnywhere
	}
	return from.Trial.From
}

// startsAnywhere reports a call that continues nothing, and may take a fresh entry.
func (from caller) startsAnywhere() bool {
	return from.Previous == nil && from.origin() == FromAnywhere
}

func (from caller) cacheOnly() bool {
	return from.standsIn() || from.Previous != nil && from.Previous.Cached
}

// standsIn reports a call of a list that Zuora has already failed.
func (from caller) standsIn() bool {
	return from.origin() == FromStandIns || from.Previous != nil && from.Previous.Stale
}
