package httpapi

import (
	"cmp"
	"context"
	"fmt"
	"net/http"
	"runtime/debug"
	"strings"
	"time"

	"github.com/rs/zerolog"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/parser"

	"zuora-graphql/gateway/internal/telemetry"
	"zuora-graphql/internal/access"
	"zuora-graphql/internal/budget"
	"zuora-graphql/internal/problem"
	"zuora-graphql/resolvers"
	"zuora-graphql/zuora"
)

// requestBytes stands for what any request takes: its goroutines, its connection's buffers and a usual header.
const requestBytes = 32 << 10

// exchange is one request to /graphql or /changes, and its reply as it takes shape.
type exchange struct {
	w http.ResponseWriter
	r *http.Request
	// statusTells is whether the reply is application/graphql-response+json, whose status tells of request errors.
	statusTells bool
	bodyRead    bool
	caller      *shownCaller
	// memory is nil until the caller is admitted.
	memory *budget.Claim
	scope  zuora.Scope
	result resolvers.Result
	record telemetry.Request
}

func (s *Server) serveGraphQL(w http.ResponseWriter, r *http.Request) {
	start := time.Now()
	x := &exchange{w: w, r: r, record: telemetry.Request{ID: requestID(r.Header), Route: telemetry.GraphQLRoute, Caller: "unknown", Status: http.StatusOK}}
	ctx := s.options.Telemetry.BeginRequest(r, &x.record)

	defer func() { x.memory.Close() }()

	s.answer(ctx, x)
	hungUp := x.bodyRead && r.Context().Err() != nil && !cutByShutdown(r)
	x.record.Rows, x.record.ZuoraCalls = x.result.ActualRows, x.scope.Sent()
	// A hang-up's errors are only the cancellation's, and would pass for an outage.
	if !hungUp {
		for _, err := range x.result.Errors {
			x.record.Codes = append(x.record.Codes, string(codeOf(err)))
		}
	}
	x.noteStale()
	for _, warning := range x.result.Warnings {
		x.record.Warnings = append(x.record.Warnings, string(warning.Code))
	}
	if err := x.write(s.pace(w, start), s.options.Quota); err != nil || hungUp {
		x.record.Status = statusOfUnsent(r, err)
	}
	x.result.Release()
	x.record.Duration = time.Since(start)
	s.options.Telemetry.EndRequest(ctx, &x.record)
	x.discardBody()
}

// answer sets the exchange's result and status. The cheapest checks come first, and no body is read before sign-in.
func (s *Server) answer(ctx context.Context, x *exchange) {
	defer x.survivePanic(ctx)
	o, r := &s.options, x.r

	var acceptable bool
	x.statusTells, acceptable = negotiate(r.Header["Accept"])
	switch {
	case !s.hostAllowed(r):
		x.refuse(problem.New(problem.Forbidden, foreignHost))
		return
	case r.Method != http.MethodPost && r.Method != http.MethodGet:
		x.w.Header().Set("Allow", "GET, POST")
		x.reject(&badRequest{http.StatusMethodNotAllowed, "Use POST or GET. A page on another origin must also be listed in GATEWAY_CORS_ORIGINS."})
		return
	case !acceptable:
		x.reject(&badRequest{http.StatusNotAcceptable, "Accept application/graphql-response+json or application/json."})
		return
	}

	caller, refusal := o.Auth.Caller(r)
	if refusal == nil {
		x.record.Caller, x.caller = callerLabel(caller), s.showCaller(r.Header, caller)
		refusal = o.Limiter.Admit(ctx, caller)
	}
	if refusal != nil {
		x.refuse(refusal)
		return
	}

	x.memory = o.Memory.Claim(ctx, customerOf(caller))
	p, bad := readParams(r, o.Settings.MaxBodyBytes, x.memory)
	strict, badHeader := wantsStrict(r.Header)
	if !x.admitBody(cmp.Or(bad, badHeader)) {
		return
	}
	x.record.Operation = shortName(p.operationName)
	query, refusal := o.Documents.Resolve(ctx, p.document, caller.Staff)
	if refusal != nil {
		x.refuse(refusal)
		return
	}

	s.execute(ctx, x, resolvers.Request{Query: query, OperationName: p.operationName, Variables: p.variables, Caller: caller, Strict: strict, Memory: x.memory})
	if x.result.Data != nil {
		o.Documents.Remember(ctx, p.document, caller.Staff)
	}
}

// survivePanic must be deferred.
func (x *exchange) survivePanic(ctx context.Context) {
	if cause := recover(); cause != nil {
		zerolog.Ctx(ctx).Error().Str("panic", fmt.Sprint(cause)).Bytes("stack", debug.Stack()).Msg("Recovered from a panic")
		x.refuse(problem.New(problem.Internal, "The gateway failed. Give its operator the request id %s.", x.record.ID))
	}
}

// admitBody refuses a request that was bad or did not fit in memory, and reports whether it was neither.
func (x *exchange) admitBody(bad *badRequest) bool {
	switch refusal := x.memory.Refusal(); {
	case refusal != nil:
		x.refuse(refusal)
	case bad != nil:
		x.reject(bad)
	default:
		x.bodyRead = true
	}
	return x.bodyRead
}

// shortName keeps the record from holding on to a long text, or to the query that a name is part of.
func shortName(operation string) string { return strings.Clone(operation[:min(len(operation), 64)]) }

// customerOf returns whose quarter of the memory the caller draws on, which is nobody's for staff.
func customerOf(caller access.Caller) string {
	if caller.Staff {
		return ""
	}
	return caller.Subject
}

func callerLabel(caller access.Caller) string {
	if caller.Staff {
		return "staff"
	}
	return "customer"
}

func (s *Server) execute(ctx context.Context, x *exchange, request resolvers.Request) {
	limits := s.options.Settings
	x.scope.TrackID, x.scope.MaxCalls = x.record.ID, limits.MaxCalls
	x.scope.Caller, x.scope.Customer = request.Caller.Subject, !request.Caller.Staff
	if request.Caller.Staff {
		x.scope.NoCache, x.scope.Explain = wantsFresh(x.r.Header), isOn(x.r.Header, explainHeader)
	}
	if s.options.Answers != nil || x.scope.Customer && (limits.Caches() || limits.Zuora.Changes) {
		x.scope.Accounts, x.scope.Question = request.Caller.AccountIDs, questionOf(request)
	}
	if limits.Caches() {
		x.scope.MayCall = x.memory.MayWait
	}
	ctx, cancel := context.WithTimeout(zuora.WithScope(ctx, &x.scope), limits.RequestTimeout)
	defer cancel()
	x.memory.Bind(ctx, cancel)
	x.result, x.record.Reused = s.options.Answers.answer(ctx, &x.scope, request, s.options.Execute)
	x.record.Operation, x.result.OperationName = cmp.Or(shortName(x.result.OperationName), x.record.Operation), ""
	if ctx.Err() != nil && cutByShutdown(x.r) {
		x.refuse(errShuttingDown)
		return
	}
	if x.scope.TurnedAway() && len(x.result.Errors) > 0 {
		x.memory.Refuse()
		x.result.Release()
		x.refuse(x.memory.Refusal())
		return
	}
	if x.result.Data != nil || len(x.result.Errors) == 0 {
		return
	}

	switch code := codeOf(x.result.Errors[0]); {
	case x.memory.Refusal() != nil:
		x.refuse(x.memory.Refusal())
	case x.r.Method == http.MethodGet && isMutation(request, limits.MaxTokens):
		x.w.Header().Set("Allow", "POST")
		x.reject(&badRequest{http.StatusMethodNotAllowed, "A mutation cannot be sent with GET, and this gateway only reads. Send a query."})
	case x.statusTells || code == problem.Internal:
		x.record.Status = statusOf(code)
	}
}

// isMutation can wait until the engine has refused the operation, since the schema has no mutation to run.
func isMutation(request resolvers.Request, maxTokens int) bool {
	if !strings.Contains(request.Query, "mutation") {
		return false
	}
	document, err := parser.ParseQueryWithTokenLimit(&ast.Source{Input: request.Query}, maxTokens)
	if err != nil {
		return false
	}
	operation := document.Operations.ForName(request.OperationName)
	return operation != nil && operation.Operation == ast.Mutation
}
