package released

import (
	"go/ast"
	"go/importer"
	"go/parser"
	"go/token"
	"go/types"
	"io"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
	"golang.org/x/exp/apidiff"
)

const module = "zuora-graphql"

// compiled is the checkout's packages, as the compiler sees them.
type compiled struct {
	// libraries are the module's packages other than commands.
	libraries []*types.Package
	importer  types.Importer
}

func compile(t *testing.T) compiled {
	const format = `{{.ImportPath}} {{and (not .DepOnly) (ne .Name "main")}} {{.Export}}`
	files := map[string]string{}
	c := compiled{importer: importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(files[path]) })}
	for line := range strings.Lines(goTool(t, *checkout, "list", "-buildvcs=false", "-export", "-deps", "-f", format, "./...")) {
		columns := strings.SplitN(strings.TrimRight(line, "\r\n"), " ", 3)
		path, isLibrary, file := columns[0], columns[1] == "true", columns[2]
		if files[path] = file; isLibrary && file != "" {
			pkg, err := c.importer.Import(path)
			require.NoError(t, err)
			c.libraries = append(c.libraries, pkg)
		}
	}
	return c
}

func (c compiled) outlines() map[string]string {
	var public []*types.Package
	for _, pkg := range c.libraries {
		if !isInternal(pkg.Path()) {
			public = append(public, pkg)
		}
	}
	return outlines(public)
}

func typeCheck(path, source string, imports types.Importer) (*types.Package, error) {
	files := token.NewFileSet()
	file, err := parser.ParseFile(files, path, source, 0)
	if err != nil {
		return nil, err
	}
	config := types.Config{Importer: imports, IgnoreFuncBodies: true}
	return config.Check(path, files, []*ast.File{file}, nil)
}

// gqlgen gives QueryResolver a method for each root field.
var newRootField = regexp.MustCompile(`^` + module + `/graph: QueryResolver\.[A-Z]\w*: added$`)

// breaks returns what would stop a program written against one outline from compiling against the other.
func breaks(t *testing.T, path, before, after string, imports types.Importer) (found []string) {
	if after == "" {
		return []string{path + ": removed"}
	}
	current, err := typeCheck(path, after, imports)
	require.NoError(t, err)
	released, err := typeCheck(path, before, imports)
	if err != nil {
		return []string{path + ": names a type that is gone: " + err.Error()}
	}
	for _, change := range apidiff.Changes(released, current).Changes {
		if message := path + ": " + change.Message; !change.Compatible && !newRootField.MatchString(message) {
			found = append(found, message)
		}
	}
	return found
}

func TestExportedGoNames(t *testing.T) {
	requireCheckout(t)
	tree := compile(t)
	current := tree.outlines()
	if *record != "" {
		require.NoError(t, os.RemoveAll("testdata/go"))
		for path, outline := range current {
			name := strings.ReplaceAll(strings.TrimPrefix(path, module+"/"), "/", "-")
			writeBaseline(t, "go/"+name+".txt", "// "+generatedMark()+"\n"+outline)
		}
	}
	for _, outline := range readBaselines(t, "go/*.txt") {
		path := regexp.MustCompile(`(?m)^package \w+ // (.+)$`).FindStringSubmatch(outline)[1]
		for _, message := range breaks(t, path, outline, current[path], tree.importer) {
			t.Error(message)
		}
	}
}

type onePackage struct{ *types.Package }

func (p onePackage) Import(string) (*types.Package, error) { return p.Package, nil }

func TestWhatCountsAsABreakInGo(t *testing.T) {
	const (
		path    = module + "/graph"
		call    = `type Call struct{ URL string }; func (Call) Failed() bool;`
		aliased = `type Call = inner.Call;`
	)
	outline := func(t *testing.T, source, internal string) string {
		inner, err := typeCheck(path+"/internal/inner", "package inner;"+internal, nil)
		require.NoError(t, err)
		pkg, err := typeCheck(path, `package graph; import "inner";`+source, onePackage{inner})
		require.NoError(t, err)
		return outlines([]*types.Package{pkg})[path]
	}
	for name, c := range map[string]struct{ before, after, internal, want string }{
		"additions":                     {call, `type Call struct{ URL, Method string }; func (Call) Failed() bool; func New()`, ``, ``},
		"a move behind an alias":        {call + `func Send(*Call)`, aliased + `func Send(*inner.Call)`, call, ``},
		"an internal type that changed": {`func With(*inner.Node)`, `func With(inner.Row)`, `type Node struct{}; type Row interface{ ID() }`, ``},
		"a new root field":              {`type QueryResolver interface{ A() }`, `type QueryResolver interface{ A(); B() }`, ``, ``},

		"a lost package":                {call, ``, ``, "graph: removed"},
		"a lost function":               {call + `func New()`, call, ``, "New: removed"},
		"a new parameter":               {`func New(...int)`, `func New(string, ...int)`, ``, "New: changed"},
		"a constant's value":            {`const Max = 99`, `const Max = 98`, ``, "Max: value changed"},
		"a new type parameter":          {`func Sum[T any](T) {}`, `func Sum[T, U any](T) {}`, ``, "Sum: changed"},
		"a lost root field":             {`type QueryResolver interface{ A(); B() }`, `type QueryResolver interface{ A() }`, ``, "B: removed"},
		"another interface's method":    {`type Store interface{ A() }`, `type Store interface{ A(); B() }`, ``, "Store.B: added"},
		"a public type made internal":   {call + `func Send(Call)`, call + `func Send(inner.Call)`, call, "Send: changed"},
		"an unexported result's method": {`type t int; func (t) A(); func New() t`, `type t int; func New() t`, ``, "A: removed"},
		"a field behind an alias":       {call, aliased, `type Call struct{ URL []byte }; func (Call) Failed() bool`, "Call.URL: changed"},
		"a method behind an alias":      {call, aliased, `type Call struct{ URL string }; func (*Call) Failed() bool`, "Call.Failed: removed"},
		"== behind an alias":            {call, aliased, `type Call struct{ URL string; tags []int }; func (Call) Failed() bool`, "comparable"},
		"an interface behind an alias":  {`type Store interface{ A() }`, `type Store = inner.Store`, `type Store interface{ A(); B() }`, "Store.B: added"},
	} {
		t.Run(name, func(t *testing.T) {
			found := breaks(t, path, outline(t, c.before, c.internal), outline(t, c.after, c.internal), nil)
			if c.want == "" {
				assert.Empty(t, found)
			} else {
				assert.Contains(t, strings.Join(found, "\n"), c.want)
			}
		})
	}
}
