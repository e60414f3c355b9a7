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
}

// note is a finding, and who is told of it: every reply, a review, or both.
type note struct {
	Finding
	inReply, inReview bool
}

// warn notes a warning that every reply gets. argument is the place of a condition, or "".
func (p *planner) warn(at location, argument string, code problem.WarningCode, message string) {
	p.notes = append(p.notes, note{p.warning(at, argument, code, message), true, true})
}

// mention is warn for what may well be meant, which a review passes over.
func (p *planner) mention(at location, argument string, code problem.WarningCode, message string) {
	p.notes = append(p.notes, note{Finding: p.warning(at, argument, code, message), inReply: true})
}

// foresee notes, for a review, a warning that some data would call for.
func (p *planner) foresee(at location, code problem.WarningCode, message func() string) {
	if p.Review {
		p.notes = append(p.notes, note{Finding: p.warning(at, "", code, message()), inReview: true})
	}
}

func (p *planner) warning(at location, argument string, code problem.WarningCode, message string) Finding {
	p.addSteps(1 + (len(at.path)+len(message))/bytesPerStep)
	return Finding{At: at.position, Path: at.path, Warning: &problem.Warning{Code: code, Message: message, Path: strings.Split(at.path, "."), Argument: argument}}
}

// refuse notes, for a review, an error that a field will have. It returns that error, which may be nil.
func (p *planner) refuse(at location, err *problem.Error) *problem.Error {
	// An expired cursor is no fault of the query, and a limit that was passed is the whole plan's error.
	reviewed := p.Review && err != nil && (err.Code == problem.BadUserInput || err.Code == problem.Forbidden)
	if reviewed && !p.refused[err] {
		if p.refused == nil {
			p.refused = map[*problem.Error]bool{}
		}
		p.refused[err] = true
		p.notes = append(p.notes, note{Finding: Finding{At: at.position, Path: at.path, Err: err}, inReview: true})
	}
	return err
}

// dropWarnings forgets those that came after so many notes, for a field that gives no rows after all.
func (p *planner) dropWarnings(since int) {
	kept := slices.DeleteFunc(p.notes[since:], func(n note) bool { return n.Warning != nil })
	p.notes = p.notes[:since+len(kept)]
}

// report gives the operation its warnings and, for a review, its findings.
func (p *planner) report(operation *Operation) {
	for _, n := range p.notes {
		if n.inReply {
			operation.Warnings = append(operation.Warnings, *n.Warning)
		}
		if n.inReview && p.Review {
			operation.Findings = append(operation.Findings, n.Finding)
		}
	}
}
