package plan

import (
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"

	"zuora-graphql/internal/problem"
)

// Finding is something wrong with a query that shows without any data. It has a Warning or an Err.
type Finding struct {
	// At is the field that it is about, and Path that field's place in the reply.
	At      *ast.Position
	Path    string
	Warning *problem.Warning
	Err     *problem.Error

	// certain warnings are given whatever the data. The others are given on some.
	certain bool
}

// warn notes a warning that every answer gets. argument is the place of a condition, or "".
func (p *planner) warn(at location, argument string, code problem.WarningCode, message string) {
	p.addSteps(1 + (len(at.path)+len(message))/bytesPerStep)
	warning := &problem.Warning{Code: code, Message: message, Path: strings.Split(at.path, "."), Argument: argument}
	p.findings = append(p.findings, Finding{At: at.position, Path: at.path, Warning: warning, certain: true})
}

// foresee notes, for a review, a warning that some data would call for.
func (p *planner) foresee(at location, code problem.WarningCode, message func() string) {
	if p.Review {
		p.warn(at, "", code, message())
		p.findings[len(p.findings)-1].certain = false
	}
}

// refuse notes, for a review, an error that a field will have. It returns that error, which may be nil.
func (p *planner) refuse(at location, err *problem.Error) *problem.Error {
	// An expired cursor is no fault of the query, and a limit that was passed is the whole plan's error.
	reviewed := p.Review && err != nil && (err.Code == problem.BadUserInput || err.Code == problem.Forbidden)
	if reviewed && !p.refused[err] {
		if p.refused == nil {
			p.refused = map[*problem.Error]bool{}
		}
		p.refused[err], p.findings = true, append(p.findings, Finding{At: at.position, Path: at.path, Err: err})
	}
	return err
}

// dropWarnings forgets those that were noted since there were so many findings, for a field that gives no rows after all.
func (p *planner) dropWarnings(since int) {
	kept := slices.DeleteFunc(p.findings[since:], func(f Finding) bool { return f.Warning != nil })
	p.findings = p.findings[:since+len(kept)]
}

// Warnings returns those that the operation gets whatever the data.
func (o *Operation) Warnings() (warnings []problem.Warning) {
	for _, f := range o.Findings {
		if f.certain {
			warnings = append(warnings, *f.Warning)
		}
	}
	return warnings
}
