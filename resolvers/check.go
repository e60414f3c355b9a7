package resolvers

import (
	"crypto/rand"
	"fmt"
	"slices"
	"time"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/seal"
	"zuora-graphql/resolvers/internal/document"
	"zuora-graphql/resolvers/internal/plan"
)

// Finding is an error of a query, or a warning that it gets on some data and that its author can settle.
type Finding struct {
	// Line and Column count from 1.
	Line, Column  int
	Code, Message string
}

// Checker finds what is wrong with queries. It needs no variables and makes no call.
type Checker struct {
	options   Options
	documents *document.Reader
}

// NewChecker returns a checker for the options' schema and limits.
func NewChecker(options Options) *Checker {
	options.Sealer = seal.New([]string{rand.Text()}) // a sealed cursor in a query then only looks expired
	return &Checker{options, document.NewReader(options.Schema.view.Schema(), options.MaxTokens, true)}
}

// Check returns the findings of every operation in the query, were the caller to send it. One may stand more than once.
func (c *Checker) Check(query string, caller access.Caller) (findings []Finding) {
	valid, errs := c.documents.Validate(query)
	if errs == nil && len(valid.Operations) == 0 {
		return []Finding{{1, 1, string(problem.ValidationFailed), "The document has no operation."}}
	}
	for _, err := range errs {
		findings = append(findings, findingOf(err, &ast.Position{Line: 1, Column: 1}))
	}
	if errs != nil {
		return findings
	}
	for _, operation := range valid.Operations {
		for _, switches := range settingsOf(switchesIn(valid, operation)) {
			findings = append(findings, c.review(operation, switches, caller)...)
		}
	}
	return findings
}

func (c *Checker) review(operation *ast.OperationDefinition, switches map[string]any, caller access.Caller) (findings []Finding) {
	planned, unplannable := plan.Build(plan.Request{
		Operation: operation, Variables: switches, View: c.options.Schema.view, Policy: c.options.Schema.policy(caller),
		Limits: c.options.limits(nil), Sealer: c.options.Sealer, Now: time.Now(), Review: true, Unvalued: true,
	})
	if unplannable != nil {
		return []Finding{findingOf(unplannable.GraphQL(false), operation.Position)}
	}
	for _, f := range planned.Findings {
		if f.Err != nil {
			findings = append(findings, findingOf(f.Err.GraphQL(false), f.At))
		} else {
			findings = append(findings, Finding{f.At.Line, f.At.Column, string(f.Warning.Code), f.Warning.Message})
		}
	}
	return findings
}

// findingOf puts an error that has no place of its own at the fallback.
func findingOf(err *gqlerror.Error, fallback *ast.Position) Finding {
	f := Finding{fallback.Line, fallback.Column, fmt.Sprint(err.Extensions["code"]), err.Message}
	if len(err.Locations) > 0 {
		f.Line, f.Column = err.Locations[0].Line, err.Locations[0].Column
	}
	return f
}

// switchesIn returns the operation's variables that stand in a @skip or an @include. They decide what is selected.
func switchesIn(valid *ast.QueryDocument, operation *ast.OperationDefinition) (names []string) {
	var visit func(ast.SelectionSet)
	enter := func(directives ast.DirectiveList, set ast.SelectionSet) {
		for _, d := range directives {
			if a := d.Arguments.ForName("if"); a != nil && a.Value.Kind == ast.Variable && operation.VariableDefinitions.ForName(a.Value.Raw) != nil {
				names = append(names, a.Value.Raw)
			}
		}
		visit(set)
	}
	visit = func(set ast.SelectionSet) {
		for _, selection := range set {
			switch s := selection.(type) {
			case *ast.Field:
				enter(s.Directives, s.SelectionSet)
			case *ast.InlineFragment:
				enter(s.Directives, s.SelectionSet)
			case *ast.FragmentSpread:
				enter(s.Directives, nil)
			}
		}
	}
	visit(operation.SelectionSet)
	for _, fragment := range valid.Fragments {
		visit(fragment.SelectionSet)
	}
	slices.Sort(names)
	return slices.Compact(names)
}

// maxCombinedSwitches is the most switches of which every combination is tried.
const maxCombinedSwitches = 8

// settingsOf returns values for the switches. Where they are too many to combine, they are all on or all off, but for at most one.
func settingsOf(switches []string) (settings []map[string]any) {
	add := func(isOn func(i int) bool) {
		setting := make(map[string]any, len(switches))
		for i, name := range switches {
			setting[name] = isOn(i)
		}
		settings = append(settings, setting)
	}
	if len(switches) <= maxCombinedSwitches {
		for bits := range 1 << len(switches) {
			add(func(i int) bool { return bits>>i&1 == 1 })
		}
		return settings
	}
	for exception := range len(switches) + 1 {
		add(func(i int) bool { return i == exception })
		add(func(i int) bool { return i != exception })
	}
	return settings
}

// refusals returns the errors with which a strict request is refused. An error that a field would have had keeps its own code.
func refusals(findings []plan.Finding) (errs gqlerror.List) {
	for _, f := range findings[:min(len(findings), maxErrors)] {
		var err *gqlerror.Error
		if f.Err != nil {
			err = f.Err.GraphQL(false)
		} else {
			err = problem.New(problem.BadUserInput, "%s: %s", f.Path, f.Warning.Message).GraphQL(false)
			err.Extensions["warning"] = string(f.Warning.Code)
		}
		err.Locations = []gqlerror.Location{{Line: f.At.Line, Column: f.At.Column}}
		errs = append(errs, err)
	}
	return errs
}
