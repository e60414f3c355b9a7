package resolvers

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/99designs/gqlgen/graphql"
	"github.com/rs/zerolog"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/source"
)

// These bound a reply in which every row fails. A path can be long, since it repeats the query's aliases.
const (
	maxErrors     = 10_000
	maxErrorBytes = 8 << 20
)

var errInternal = problem.New(problem.Internal, "The gateway failed. Its operator can find the cause in the log, under this reply's X-Request-Id.")

// presenter is the one place where a field's failure becomes what the caller sees.
type presenter struct {
	staff                   bool
	log                     *zerolog.Logger
	listed, unlisted, bytes int
	// firstUnlisted is the first error past the bounds.
	firstUnlisted *problem.Error
	logged        bool
}

func (p *presenter) present(ctx context.Context, err error) *gqlerror.Error {
	known := source.Problem(err)
	if known == nil {
		if known = errInternal; !p.logged {
			p.logged = true
			p.log.Error().Err(err).Msg("a field failed inside the gateway")
		}
	}
	if p.listed == maxErrors || p.bytes > maxErrorBytes {
		p.unlisted++
		if p.firstUnlisted == nil {
			p.firstUnlisted = known
		}
		return nil
	}
	shown := known.GraphQL(p.staff)
	shown.Path = graphql.GetPath(ctx)
	p.listed, p.bytes = p.listed+1, p.bytes+len(shown.Message)+len(shown.Path.String())
	if located, ok := errors.AsType[*gqlerror.Error](err); ok {
		shown.Locations = located.Locations
	}
	return shown
}

func (p *presenter) finish(listed gqlerror.List) gqlerror.List {
	if p.firstUnlisted == nil {
		return listed
	}
	rest := *p.firstUnlisted
	rest.Message = fmt.Sprintf("%d more fields failed and are null. The first: %s", p.unlisted, rest.Message)
	return append(listed, rest.GraphQL(p.staff))
}

func (p *presenter) panicked(cause any) *problem.Error {
	p.log.Error().Str("panic", fmt.Sprint(cause)).Bytes("stack", debug.Stack()).Msg("a request panicked")
	return errInternal
}
