// Package document reads a request's query and variables, and checks them against a schema.
package document

import (
	"errors"
	"maps"
	"strings"

	"github.com/99designs/gqlgen/graphql/errcode"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/parser"

	"zuora-graphql/internal/budget"
	"zuora-graphql/internal/bytelru"
	"zuora-graphql/internal/problem"
)

// Operation is a valid operation. Its document is shared between requests, and must not be changed.
type Operation struct {
	Document   *ast.QueryDocument
	Definition *ast.OperationDefinition
	// Variables holds only those that were sent. Numbers are json.Number.
	Variables map[string]any
}

// VariablesWithDefaults is for gqlgen, which reads introspection's arguments and looks up no default.
func (o Operation) VariablesWithDefaults() map[string]any {
	variables := maps.Clone(o.Variables)
	for _, v := range o.Definition.VariableDefinitions {
		if _, sent := variables[v.Variable]; !sent && v.DefaultValue != nil {
			variables[v.Variable], _ = v.DefaultValue.Value(nil) // fails only for numbers, which introspection does not take
		}
	}
	return variables
}

// Reader parses and validates queries, and keeps the latest. It is safe for concurrent use.
type Reader struct {
	schema        *ast.Schema
	maxTokens     int
	introspection bool
	explain       explainer
	valid         *bytelru.Cache[string, parsed]
}

// NewReader returns a reader whose errors give nothing of the schema away unless introspection is on.
func NewReader(schema *ast.Schema, maxTokens int, introspection bool) *Reader {
	return &Reader{schema, maxTokens, introspection, explainer{schema, introspection}, bytelru.New[string, parsed](defaultCacheBytes)}
}

// KeepAtMost bounds the memory of the documents that the reader keeps. Call it before the first Read.
func (r *Reader) KeepAtMost(bytes int64) { r.valid = bytelru.New[string, parsed](bytes) }

// Read returns the named operation with its variables checked, and takes its memory from the claim.
func (r *Reader) Read(memory *budget.Claim, query, operationName string, variables map[string]any) (Operation, gqlerror.List) {
	document, refusal := r.document(query, memory)
	if refusal != nil {
		return Operation{}, refusal
	}
	operation := document.Operations.ForName(operationName)
	switch {
	case len(document.Operations) == 0:
		return Operation{}, coded(problem.ValidationFailed, errors.New("the document has no operation"))
	case operation == nil && operationName == "":
		return Operation{}, coded(problem.ValidationFailed, errors.New("the document has several operations: choose one with operationName"))
	case operation == nil:
		return Operation{}, coded(problem.ValidationFailed, gqlerror.Errorf("the document has no operation named %.80q", operationName))
	}
	checked, refusal := r.variables(operation, variables)
	if refusal != nil {
		return Operation{}, refusal
	}
	return Operation{document, operation, checked}, nil
}

// Validate returns the query's document, or why it is not valid. It looks at no variable's value.
func (r *Reader) Validate(query string) (*ast.QueryDocument, gqlerror.List) {
	return r.document(query, nil)
}

func (r *Reader) document(query string, memory *budget.Claim) (*ast.QueryDocument, gqlerror.List) {
	known, cached := r.valid.Get(query)
	if !cached {
		known.bytes = parsedBytes(query, r.maxTokens)
	}
	// A cached document counts too, since the request keeps it after the cache has let it go.
	if !memory.Take(known.bytes) {
		return nil, gqlerror.List{memory.Refusal().GraphQL(false)}
	}
	if cached {
		return known.document, nil
	}
	document, err := parser.ParseQueryWithTokenLimit(&ast.Source{Input: query}, r.maxTokens)
	if err != nil && strings.Contains(err.Error(), "exceeded token limit") {
		tooLong := problem.New(problem.CostLimitExceeded, "This query passes the limit of %d tokens. Split it, or move long lists into variables.", r.maxTokens)
		return nil, gqlerror.List{tooLong.GraphQL(false)}
	}
	if err != nil {
		return nil, coded(problem.ParseFailed, err)
	}
	if refusal := r.validate(document); refusal != nil {
		return nil, refusal
	}
	if len(query) <= maxCachedDocument {
		r.valid.Add(query, parsed{document, known.bytes}, known.bytes)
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
