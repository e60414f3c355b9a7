package document

import (
	"errors"
	"maps"
	"slices"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/validator"
	"github.com/vektah/gqlparser/v2/validator/core"
	"github.com/vektah/gqlparser/v2/validator/rules"

	"zuora-graphql/internal/problem"
)

// gqlparser walks a fragment again for each fragment that reaches it, and looks for suggestions at every error.
const (
	maxVisits           = 200_000
	maxValidationErrors = 20
)

// errStopWalk ends gqlparser's walk, which offers no way out but a panic.
var errStopWalk = errors.New("validation stopped")

// validate applies GraphQL's rules in bounded time, whatever the document.
func (r *Reader) validate(document *ast.QueryDocument) (refusal gqlerror.List) {
	defer func() {
		if cause := recover(); cause != nil && cause != any(errStopWalk) {
			panic(cause)
		}
	}()
	report := func(options ...core.ErrorOption) {
		err := &gqlerror.Error{}
		for _, option := range options {
			option(err)
		}
		if refusal = append(refusal, coded(problem.ValidationFailed, err)...); len(refusal) == maxValidationErrors {
			panic(errStopWalk)
		}
	}
	visits := 0
	visit := func() {
		if visits++; visits > maxVisits {
			tooCostly := problem.New(problem.CostLimitExceeded, "This query passes the limit of %d fields and values to check, counting each use of a fragment. Split it.", maxVisits)
			refusal = gqlerror.List{tooCostly.GraphQL(false)}
			panic(errStopWalk)
		}
	}

	events := &core.Events{}
	for _, rule := range r.rules {
		rule(events, report)
	}
	events.OnField(func(_ *core.Walker, field *ast.Field) {
		visit()
		if !r.introspection && (field.Name == "__schema" || field.Name == "__type") {
			report(core.Message("Introspection is switched off on this gateway."), core.At(field.Position))
		}
	})
	events.OnFragmentSpread(func(*core.Walker, *ast.FragmentSpread) { visit() })
	events.OnInlineFragment(func(*core.Walker, *ast.InlineFragment) { visit() })
	events.OnDirective(func(*core.Walker, *ast.Directive) { visit() })
	events.OnValue(func(*core.Walker, *ast.Value) { visit() })
	validator.Walk(r.schema, document, events)
	return refusal
}

func rulesFor(introspection bool) []core.RuleFunc {
	byName := rules.NewDefaultRules().GetInner()
	// It compares every pair of fields. The planner checks the same as it merges them, in one pass.
	delete(byName, rules.OverlappingFieldsCanBeMergedRule.Name)
	if !introspection {
		// Suggestions would give the schema away.
		byName[rules.FieldsOnCorrectTypeRule.Name] = rules.FieldsOnCorrectTypeRuleWithoutSuggestions.RuleFunc
		byName[rules.KnownArgumentNamesRule.Name] = rules.KnownArgumentNamesRuleWithoutSuggestions.RuleFunc
		byName[rules.KnownTypeNamesRule.Name] = rules.KnownTypeNamesRuleWithoutSuggestions.RuleFunc
		byName[rules.ValuesOfCorrectTypeRule.Name] = rules.ValuesOfCorrectTypeRuleWithoutSuggestions.RuleFunc
	}
	var ordered []core.RuleFunc
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		ordered = append(ordered, byName[name])
	}
	return ordered
}
