// Package resolvers turns a GraphQL operation into its answer. It validates the operation, plans
// it as Zuora's fields[] and expand[], loads the rows in batches, and has gqlgen write the reply.
//
// Programs that embed the gateway use package gateway, which wires this one.
package resolvers

import (
	"cmp"
	"context"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/rs/zerolog"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"zuora-graphql/graph"
	"zuora-graphql/internal/access"
	"zuora-graphql/internal/budget"
	"zuora-graphql/internal/pdflink"
	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/seal"
	"zuora-graphql/resolvers/internal/document"
	"zuora-graphql/resolvers/internal/load"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/resolvers/internal/source"
	"zuora-graphql/zuora"
)

// Options are the settings that shape answers.
type Options struct {
	Schema                                           *Schema
	MaxTokens, MaxDepth, MaxRows, MaxRepresentations int
	// MaxReplyBytes bounds a reply's data, and MaxReadBytes the memory of the rows read for it.
	MaxReplyBytes, MaxReadBytes int64
	// DocumentCacheBytes bounds the parsed documents that are kept. Zero leaves the default.
	DocumentCacheBytes int64
	// TimeZone is the tenant's. TimeZoneUnset says that it is only a guess.
	TimeZone      *time.Location
	TimeZoneUnset bool
	// ExpandLists allows to-many expansions.
	ExpandLists   bool
	Introspection bool
	Sealer        *seal.Sealer
	Links         *pdflink.Links
	Log           zerolog.Logger
	// OnBatch, if set, hears how many keys or parents each batched load has.
	OnBatch func(object string, size int)
}

func (o *Options) limits(memory *budget.Claim) plan.Limits {
	return plan.Limits{Depth: o.MaxDepth, Rows: o.MaxRows, Representations: o.MaxRepresentations, Memory: memory}
}

// Request is one operation. Numbers in Variables are json.Number.
type Request struct {
	Query, OperationName string
	Variables            map[string]any
	Caller               access.Caller
	// Strict refuses, before any call, an operation in which a Checker would find something.
	Strict bool
	// Memory, if set, is what the request takes its memory from.
	Memory *budget.Claim
}

// Engine is safe for concurrent use.
type Engine struct {
	options   Options
	documents *document.Reader
	loader    *load.Loader
	executor  graphql.ExecutableSchema
}

// New returns an engine that reads through the client.
func New(client *zuora.Client, options Options) *Engine {
	view := options.Schema.view
	documents := document.NewReader(view.Schema(), options.MaxTokens, options.Introspection)
	if options.DocumentCacheBytes > 0 {
		documents.KeepAtMost(options.DocumentCacheBytes)
	}
	return &Engine{
		options:   options,
		documents: documents,
		loader: &load.Loader{
			Tenant:   source.NewTenant(client, source.Options{ExpandLists: options.ExpandLists, Log: options.Log, OnBatch: options.OnBatch}),
			TimeZone: options.TimeZone, MaxRows: options.MaxRows, Sealer: options.Sealer, Links: options.Links,
		},
		executor: graph.NewExecutableSchema(graph.Config{Schema: view.Schema(), Resolvers: query{view.SubgraphSDL}}),
	}
}

// Execute answers the request. ctx carries the deadline, the zuora.Scope and the request's logger.
func (e *Engine) Execute(ctx context.Context, request Request) (result Result) {
	errors := presenter{staff: request.Caller.Staff, log: zerolog.Ctx(ctx)}
	defer func() {
		if cause := recover(); cause == any(graph.ErrReplyTooLarge) {
			result.fail(problem.New(problem.CostLimitExceeded,
				"This query's answer is larger than the limit of %d bytes (GATEWAY_MAX_REPLY_BYTES). Select fewer fields or rows.", e.options.MaxReplyBytes))
		} else if cause != nil {
			result.fail(errors.panicked(cause))
		}
		// The loader takes any want of memory for the request's own limit, and may have gone on without some rows.
		if refusal := request.Memory.Refusal(); refusal != nil {
			result = Result{Errors: gqlerror.List{refusal.GraphQL(false)}, OperationName: result.OperationName}
		}
	}()

	operation, refusal := e.documents.Read(request.Memory, request.Query, request.OperationName, request.Variables)
	if refusal != nil {
		return Result{Errors: refusal}
	}
	result.OperationName = operation.Definition.Name
	policy, now := e.options.Schema.policy(request.Caller), time.Now().In(e.options.TimeZone)
	planned, unplannable := plan.Build(plan.Request{
		Operation: operation.Definition, Variables: operation.Variables, View: e.options.Schema.view, Policy: policy,
		Limits: e.options.limits(request.Memory), Sealer: e.options.Sealer, Now: now, ZoneGuessed: e.options.TimeZoneUnset, Review: request.Strict,
	})
	if unplannable != nil {
		result.Errors = gqlerror.List{unplannable.GraphQL(false)}
		return result
	}
	if planned.Findings != nil {
		result.Errors = refusals(planned.Findings)
		return result
	}
	result.EstimatedRows = planned.Rows
	if !request.Caller.Staff {
		result.PlannedCalls = planned.Calls()
	}
	until := e.holdsUntil(planned, now)
	memory := row.NewMemory(request.Memory, e.options.MaxReadBytes, e.options.TimeZone)
	defer memory.Release()
	loaded := e.loader.Load(ctx, planned, memory, policy, request.Caller.Subject)
	if stopped := cmp.Or(request.Memory.Refusal(), loaded.Stopped); stopped != nil {
		result.fail(stopped)
		return result
	}

	ctx, result.execution = graph.Begin(WithRows(ctx, loaded.Root), e.options.MaxReplyBytes)
	result.execution.TakeFrom(request.Memory.Take)
	ctx = graphql.WithOperationContext(ctx, &graphql.OperationContext{
		Doc:                    operation.Document,
		Operation:              &ast.OperationDefinition{Operation: ast.Query, SelectionSet: planned.Fields},
		Variables:              operation.VariablesWithDefaults(),
		DisableIntrospection:   !e.options.Introspection,
		RecoverFunc:            graphql.DefaultRecover,
		RootResolverMiddleware: func(ctx context.Context, next graphql.RootResolver) graphql.Marshaler { return next(ctx) },
	})
	ctx = graphql.WithResponseContext(ctx, errors.within(request.Memory), graphql.DefaultRecover)
	result.Data = e.executor.Exec(ctx)(ctx).Data
	result.Errors, result.Warnings, result.ActualRows = errors.finish(graphql.GetErrors(ctx)), loaded.Warnings, loaded.Rows
	result.until = until
	return result
}

// holdsUntil returns when the clock alone may change the operation's answer. It must come before loading, in which a refusal may lapse.
func (e *Engine) holdsUntil(operation *plan.Operation, now time.Time) time.Time {
	until := operation.Until(now)
	if lapse, remembered := e.loader.Tenant.NextLapse(now); remembered && lapse.Before(until) {
		return lapse
	}
	return until
}

// errorBytes is about what a listed error takes, besides its text.
const errorBytes = 1 << 10

// within returns present for a request that pays for its errors, and for the buffer that grows as they are written.
func (p *presenter) within(memory *budget.Claim) graphql.ErrorPresenterFunc {
	return func(ctx context.Context, err error) *gqlerror.Error {
		before := p.bytes
		shown := p.present(ctx, err)
		if shown != nil && !memory.Take(int64(errorBytes+3*(p.bytes-before))) {
			panic(graph.ErrReplyTooLarge)
		}
		return shown
	}
}
