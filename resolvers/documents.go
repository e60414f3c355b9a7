package resolvers

import (
	"context"
	"errors"
	"strings"

	"github.com/99designs/gqlgen/graphql"
	"github.com/99designs/gqlgen/graphql/errcode"
	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/parser"
	"github.com/vektah/gqlparser/v2/validator"
	"github.com/vektah/gqlparser/v2/validator/core"

	"zuora-graphql/graph"
	"zuora-graphql/internal/problem"
)

// Together these bound the memory of parsed documents.
const (
	cachedDocuments   = 500
	maxCachedDocument = 16 << 10
)

// documents parses and validates queries, and keeps the latest.
type documents struct {
	maxTokens     int
	introspection bool
	rules         []core.RuleFunc
	valid         *lru.Cache[string, *ast.QueryDocument]
}

func newDocuments(maxTokens int, introspection bool) *documents {
	valid, _ := lru.New[string, *ast.QueryDocument](cachedDocuments) // fails only for a size below one
	return &documents{maxTokens, introspection, rulesFor(introspection), valid}
}

// operation returns the request's operation with its variables checked, as gqlgen executes it.
func (d *documents) operation(request Request) (*graphql.OperationContext, gqlerror.List) {
	document, refusal := d.read(request.Query)
	if refusal != nil {
		return nil, refusal
	}
	operation := document.Operations.ForName(request.OperationName)
	switch {
	case len(document.Operations) == 0:
		return nil, coded(problem.ValidationFailed, errors.New("the document has no operation"))
	case operation == nil && request.OperationName == "":
		return nil, coded(problem.ValidationFailed, errors.New("the document has several operations: choose one with operationName"))
	case operation == nil:
		return nil, coded(problem.ValidationFailed, gqlerror.Errorf("the document has no operation named %.80q", request.OperationName))
	}
	variables, err := validator.VariableValues(graph.Schema(), operation, request.Variables)
	if err != nil {
		return nil, coded(problem.ValidationFailed, err)
	}
	return &graphql.OperationContext{
		Doc:                    document,
		Operation:              operation,
		Variables:              variables,
		DisableIntrospection:   !d.introspection,
		RecoverFunc:            graphql.DefaultRecover,
		RootResolverMiddleware: func(ctx context.Context, next graphql.RootResolver) graphql.Marshaler { return next(ctx) },
	}, nil
}

func (d *documents) read(query string) (*ast.QueryDocument, gqlerror.List) {
	if document, ok := d.valid.Get(query); ok {
		return document, nil
	}
	document, err := parser.ParseQueryWithTokenLimit(&ast.Source{Input: query}, d.maxTokens)
	if err != nil && strings.Contains(err.Error(), "exceeded token limit") {
		tooLong := problem.New(problem.CostLimitExceeded, "This query passes the limit of %d tokens. Split it, or move long lists into variables.", d.maxTokens)
		return nil, gqlerror.List{tooLong.GraphQL(false)}
	}
	if err != nil {
		return nil, coded(problem.ParseFailed, err)
	}
	if refusal := d.validate(document); refusal != nil {
		return nil, refusal
	}
	if len(query) <= maxCachedDocument {
		d.valid.Add(query, document)
	}
	return document, nil
}

// maxMessage keeps an error from echoing a huge name or value.
const maxMessage = 1000

func coded(code problem.Code, err error) gqlerror.List {
	e := gqlerror.WrapIfUnwrapped(err)
	if len(e.Message) > maxMessage {
		e.Message = strings.ToValidUTF8(e.Message[:maxMessage], "") + "…"
	}
	errcode.Set(e, string(code))
	return gqlerror.List{e}
}
