package check

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/gqlerror"
	"github.com/vektah/gqlparser/v2/lexer"
	"github.com/vektah/gqlparser/v2/parser"

	"zuora-graphql/internal/problem"
)

// maxFileTokens keeps a file of nothing but opening braces from using up the parser's stack.
const maxFileTokens = 1_000_000

// definition is an operation or a fragment.
type definition struct {
	excerpt
	spreads []*ast.FragmentSpread
}

func (p *project) readGraphQL(f *file) error {
	source := &ast.Source{Input: string(f.text)}
	document, err := parser.ParseQueryWithTokenLimit(source, maxFileTokens)
	if syntax, ok := errors.AsType[*gqlerror.Error](err); ok && len(syntax.Locations) > 0 {
		at := syntax.Locations[0]
		p.findings = append(p.findings, f.finding(f.offset(at.Line, at.Column), string(problem.ParseFailed), syntax.Message))
		return nil
	}
	if err != nil {
		return err
	}
	if len(document.Operations)+len(document.Fragments) == 0 {
		return errors.New("the file is empty: it has no operation and no fragment")
	}

	ends := definitionEnds(source)
	cut := func(at *ast.Position, set ast.SelectionSet) definition {
		i, _ := slices.BinarySearch(ends, at.Start+1)
		return definition{excerpt{file: f, text: f.text[at.Start:ends[i]], start: at.Start}, spreadsIn(set)}
	}
	for _, operation := range document.Operations {
		p.operations = append(p.operations, cut(operation.Position, operation.SelectionSet))
	}
	if p.fragments == nil {
		p.fragments = map[string][]definition{}
	}
	for _, fragment := range document.Fragments {
		p.fragments[fragment.Name] = append(p.fragments[fragment.Name], cut(fragment.Position, fragment.SelectionSet))
	}
	return nil
}

// definitionEnds returns the offset after each definition of a valid document. The parser tells only where they start.
func definitionEnds(source *ast.Source) (ends []int) {
	tokens, depth := lexer.New(source), 0
	for {
		token, err := tokens.ReadToken()
		switch {
		case err != nil, token.Kind == lexer.EOF:
			return ends
		case token.Kind == lexer.BraceL, token.Kind == lexer.ParenL:
			depth++
		case token.Kind == lexer.BraceR, token.Kind == lexer.ParenR:
			depth--
		}
		if token.Kind == lexer.BraceR && depth == 0 {
			ends = append(ends, token.Pos.End)
		}
	}
}

func spreadsIn(set ast.SelectionSet) (spreads []*ast.FragmentSpread) {
	for _, selection := range set {
		switch s := selection.(type) {
		case *ast.Field:
			spreads = append(spreads, spreadsIn(s.SelectionSet)...)
		case *ast.InlineFragment:
			spreads = append(spreads, spreadsIn(s.SelectionSet)...)
		case *ast.FragmentSpread:
			spreads = append(spreads, s)
		}
	}
	return spreads
}

// queries returns every operation with its fragments. It leaves out, with a finding, one whose fragments cannot be told.
func (p *project) queries() []query {
	queries := p.documents
	for _, operation := range p.operations {
		if q, complete := p.withFragments(operation); complete {
			queries = append(queries, q)
		}
	}
	return queries
}

// withFragments leaves a fragment that no file has for validation to report.
func (p *project) withFragments(operation definition) (q query, complete bool) {
	added := map[string]bool{}
	for queue := []definition{operation}; len(queue) > 0; queue = queue[1:] {
		user := queue[0]
		q = append(q, user.excerpt)
		for _, spread := range user.spreads {
			if added[spread.Name] {
				continue
			}
			candidates := p.fragmentsFor(spread.Name, user.file)
			if len(candidates) > 1 {
				p.findings = append(p.findings, user.file.finding(spread.Position.Start, string(problem.ValidationFailed), fmt.Sprintf(
					"Different fragments are named %q, in %s and %s. Rename one.", spread.Name, candidates[0].file.path, candidates[1].file.path)))
				return nil, false
			}
			added[spread.Name], queue = true, append(queue, candidates...)
		}
	}
	return q, true
}

// fragmentsFor returns the different fragments that the name can mean in the file. The file's own come before those of others.
func (p *project) fragmentsFor(name string, in *file) []definition {
	candidates := slices.Clone(p.fragments[name])
	isForeign := func(d definition) bool { return d.file != in }
	if own := slices.DeleteFunc(slices.Clone(candidates), isForeign); len(own) > 0 {
		candidates = own
	}
	return slices.CompactFunc(candidates, func(a, b definition) bool {
		return slices.Equal(strings.Fields(string(a.text)), strings.Fields(string(b.text)))
	})
}
