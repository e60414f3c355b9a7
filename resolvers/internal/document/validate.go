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

// gqlparser walks a fragment again for each fragment that reaches it, and every error costs a search for advice.
const (
	maxVisits           = 200_000
	maxValidationErrors = 20
)

// errStopWalk ends gqlparser's walk, which offers no way out but a panic.
var errStopWalk = errors.New("validation stopped")

type reporter func(at *ast.Position, message string)

// validate applies GraphQL's rules in bounded time, whatever the document. It also mends the literals that gqlparser misreads.
func (r *Reader) validate(document *ast.QueryDocument) (refusal gqlerror.List) {
	defer func() {
		if cause := recover(); cause != nil && cause != any(errStopWalk) {
			panic(cause)
		}
	}()
	reports := 0
	addError := func(options ...core.ErrorOption) {
		err := &gqlerror.Error{}
		for _, option := range options {
			option(err)
		}
		list := coded(problem.ValidationFailed, err)
		// A mistake in a fragment is met on each walk of it.
		if !slices.ContainsFunc(refusal, func(e *gqlerror.Error) bool {
			return e.Message == err.Message && slices.Equal(e.Locations, err.Locations)
		}) {
			refusal = append(refusal, list...)
		}
		if reports++; reports == maxValidationErrors {
			panic(errStopWalk)
		}
	}
	report := func(at *ast.Position, message string) { addError(core.Message("%s", message), core.At(at)) }
	visits := 0
	visit := func() {
		if visits++; visits > maxVisits {
			tooCostly := problem.New(problem.CostLimitExceeded, "This query passes the limit of %d fields and values to check, counting each use of a fragment. Split it.", maxVisits)
			refusal = gqlerror.List{tooCostly.GraphQL(false)}
			panic(errStopWalk)
		}
	}

	events := &core.Events{}
	mendBlockStrings(events)
	r.checkNames(events, report)
	r.checkLiterals(events, report)
	for _, rule := range libraryRules {
		rule(events, addError)
	}
	events.OnField(func(_ *core.Walker, field *ast.Field) {
		visit()
		if !r.introspection && (field.Name == "__schema" || field.Name == "__type") {
			report(field.Position, "Introspection is switched off on this gateway.")
		}
	})
	events.OnFragmentSpread(func(*core.Walker, *ast.FragmentSpread) { visit() })
	events.OnInlineFragment(func(*core.Walker, *ast.InlineFragment) { visit() })
	events.OnDirective(func(*core.Walker, *ast.Directive) { visit() })
	events.OnValue(func(*core.Walker, *ast.Value) { visit() })
	validator.Walk(r.schema, document, events)
	return refusal
}

// checkNames takes the place of gqlparser's rules on unknown names, to say what to write instead.
func (r *Reader) checkNames(events *core.Events, report reporter) {
	events.OnField(func(_ *core.Walker, field *ast.Field) {
		if field.ObjectDefinition == nil {
			return
		}
		if field.Definition == nil {
			report(field.Position, r.explain.unknownField(field.ObjectDefinition, field.Name))
			return
		}
		for _, argument := range field.Arguments {
			if field.Definition.Arguments.ForName(argument.Name) == nil {
				report(argument.Position, r.explain.unknownArgument(field.ObjectDefinition, field.Definition, argument.Name))
			}
		}
	})
	events.OnDirective(func(_ *core.Walker, directive *ast.Directive) {
		for _, argument := range directive.Arguments {
			if directive.Definition != nil && directive.Definition.Arguments.ForName(argument.Name) == nil {
				report(argument.Position, r.explain.unknownDirectiveArgument(directive.Definition, argument.Name))
			}
		}
	})
	checkType := func(at *ast.Position, name string) {
		if name != "" && r.schema.Types[name] == nil {
			report(at, r.explain.unknownType(name))
		}
	}
	events.OnVariable(func(_ *core.Walker, v *ast.VariableDefinition) { checkType(v.Position, v.Type.Name()) })
	events.OnInlineFragment(func(_ *core.Walker, f *ast.InlineFragment) { checkType(f.Position, f.TypeCondition) })
	events.OnFragment(func(_ *core.Walker, f *ast.FragmentDefinition) { checkType(f.Position, f.TypeCondition) })
}

var libraryRules = func() (ordered []core.RuleFunc) {
	byName := rules.NewDefaultRules().GetInner()
	for _, replaced := range [...]core.Rule{
		rules.FieldsOnCorrectTypeRule, rules.KnownArgumentNamesRule, rules.KnownTypeNamesRule, rules.ValuesOfCorrectTypeRule,
		// It compares every pair of fields. The planner checks the same as it merges them, in one pass.
		rules.OverlappingFieldsCanBeMergedRule,
	} {
		delete(byName, replaced.Name)
	}
	for _, name := range slices.Sorted(maps.Keys(byName)) {
		ordered = append(ordered, byName[name])
	}
	return ordered
}()
