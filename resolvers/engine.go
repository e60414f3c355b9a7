// Package resolvers turns a GraphQL operation into its answer. It validates the operation, plans
// it as Zuora's fields[] and expand[], loads the rows in batches, and has gqlgen write the reply.
//
// Programs that embed the gateway use package gateway, which wires this one.
package resolvers

import (
	"context"
	"time"

	"github.com/99designs/gqlgen/graphql"
	"github.com/rs/zerolog"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"zuora-graphql/graph"
	"zuora-graphql/internal/access"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers/internal/document"
	"zuora-graphql/resolvers/internal/load"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
)

// Options are the settings that shape answers.
type Options struct {
	MaxTokens, MaxDepth, MaxRows, MaxRepresentations int
	// TimeZone is the tenant's.
	TimeZone *time.Location
	// ExpandLists allows to-many expansions.
	ExpandLists   bool
	Introspection bool
	// CustomerCustomFields are the custom fields that customers may read.
	CustomerCustomFields []string
	Log                  zerolog.Logger
	// OnBatch, if set, hears how many keys or parents each batched load has.
	OnBatch func(object string, size int)
}

// Request is one operation. Numbers in Variables are json.Number.
type Request struct {
	Query, OperationName string
	Variables            map[string]any
	Caller               access.Caller
}

// Result is the answer to a Request.
type Result struct {
	// Data is JSON, or nil when the operation was refused before it ran.
	Data []byte
	// Errors all have extensions.code and are safe for the caller.
	Errors   gqlerror.List
	Warnings []problem.Warning
	// OperationName is the name in the document, which a request need not repeat.
	OperationName             string
	EstimatedRows, ActualRows int
}

// Engine is safe for concurrent use.
type Engine struct {
	options   Options
	documents *document.Reader
	tenant    *load.Tenant
	executor  graphql.ExecutableSchema
}

// New returns an engine that reads through the client.
func New(client *zuora.Client, options Options) *Engine {
	return &Engine{
		options:   options,
		documents: document.NewReader(graph.Schema(), options.MaxTokens, options.Introspection),
		tenant: load.NewTenant(client, load.Options{
			TimeZone: options.TimeZone, ExpandLists: options.ExpandLists, Log: options.Log, OnBatch: options.OnBatch,
		}),
		executor: graph.NewExecutableSchema(graph.Config{Resolvers: Root{}}),
	}
}

// Execute answers the request. ctx carries the deadline, the zuora.Scope and the request's logger.
func (e *Engine) Execute(ctx context.Context, request Request) (result Result) {
	errors := presenter{staff: request.Caller.Staff, log: zerolog.Ctx(ctx)}
	defer func() {
		if cause := recover(); cause != nil {
			result = Result{Data: []byte("null"), Errors: gqlerror.List{errors.panicked(cause)}}
		}
	}()

	operation, refusal := e.documents.Read(request.Query, request.OperationName, request.Variables)
	if refusal != nil {
		return Result{Errors: refusal}
	}
	defer func(name string) { result.OperationName = name }(operation.Definition.Name)
	policy := access.For(request.Caller, e.options.CustomerCustomFields)
	planned, unplannable := plan.Build(plan.Request{
		Operation: operation.Definition,
		Variables: operation.Variables,
		Policy:    policy,
		Limits:    plan.Limits{Depth: e.options.MaxDepth, Rows: e.options.MaxRows, Representations: e.options.MaxRepresentations},
		TimeZone:  e.options.TimeZone,
	})
	if unplannable != nil {
		return Result{Errors: gqlerror.List{unplannable.GraphQL(false)}}
	}
	root, rows := e.tenant.Load(ctx, planned, policy)

	ctx = graphql.WithOperationContext(WithRows(ctx, root), &graphql.OperationContext{
		Doc:                    operation.Document,
		Operation:              &ast.OperationDefinition{Operation: ast.Query, SelectionSet: planned.Fields},
		Variables:              operation.VariablesWithDefaults(),
		DisableIntrospection:   !e.options.Introspection,
		RecoverFunc:            graphql.DefaultRecover,
		RootResolverMiddleware: func(ctx context.Context, next graphql.RootResolver) graphql.Marshaler { return next(ctx) },
	})
	ctx = graphql.WithResponseContext(ctx, errors.present, graphql.DefaultRecover)
	response := e.executor.Exec(ctx)(ctx)
	return Result{Data: response.Data, Errors: errors.finish(graphql.GetErrors(ctx)), EstimatedRows: planned.Rows, ActualRows: rows}
}

// SDL returns the subgraph's schema.
func SDL() string { return graph.SDL() }
