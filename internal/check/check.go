// Package check finds the operations in a frontend's files, and reports what is wrong with each at its place in those files.
package check

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"zuora-graphql/internal/settings"
	"zuora-graphql/resolvers"
)

// Finding is one of the checker's, at its place in a file.
type Finding struct {
	Path string
	resolvers.Finding
}

// String has the form that editors and CI systems link to the place.
func (f Finding) String() string {
	return fmt.Sprintf("%s:%d:%d: %s %s", f.Path, f.Line, f.Column, f.Code, strings.Join(strings.Fields(f.Message), " "))
}

// Report is the outcome of checking some files.
type Report struct {
	// Findings are in order of file and place.
	Findings   []Finding
	Operations int
}

// Files checks the operations in .graphql files and manifests. An error means that they could not be checked, and names each file at fault.
func Files(paths []string, check func(query string) []resolvers.Finding) (Report, error) {
	var all project
	var unreadable []error
	seen := map[string]bool{}
	for _, path := range paths {
		if !seen[filepath.Clean(path)] {
			seen[filepath.Clean(path)], unreadable = true, append(unreadable, all.read(path))
		}
	}
	if err := errors.Join(unreadable...); err != nil {
		return Report{}, err
	}
	queries := all.queries()
	if queries == nil && all.findings == nil {
		return Report{}, errors.New("the files hold only fragments; name the files of the operations too")
	}
	findings := all.findings
	for _, q := range queries {
		for _, f := range check(q.text()) {
			findings = append(findings, q.place(f))
		}
	}
	slices.SortFunc(findings, func(a, b Finding) int {
		return cmp.Or(cmp.Compare(a.Path, b.Path), a.Line-b.Line, a.Column-b.Column, cmp.Compare(a.Code, b.Code), cmp.Compare(a.Message, b.Message))
	})
	return Report{slices.Compact(findings), len(queries)}, nil
}

// project is what the files hold.
type project struct {
	// documents are a manifest's, which have their fragments in them.
	documents  []query
	operations []definition
	fragments  map[string][]definition
	// findings are those that keep an operation from being checked.
	findings []Finding
}

var (
	isSourceCode = regexp.MustCompile(`(?i)\.([cm]?[jt]sx?|vue|svelte)$`).MatchString
	startsAsJSON = regexp.MustCompile(`^\s*\{\s*"`).MatchString
)

func (p *project) read(path string) error {
	text, err := settings.ReadText(path)
	switch {
	case err != nil:
		return err
	case isSourceCode(path):
		err = errors.New("queries inside source code are not read; have a code generator write a manifest of them, and check that")
	case strings.EqualFold(filepath.Ext(path), ".json") || startsAsJSON(text):
		err = p.readManifest(newFile(path, text))
	default:
		err = p.readGraphQL(newFile(path, text))
	}
	if err != nil {
		return fmt.Errorf("%s: %w", path, err)
	}
	return nil
}
