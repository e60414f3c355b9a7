package document

import (
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/lexer"
)

const (
	defaultCacheBytes = 20 << 20
	// bytesPerToken is the most that one parses to: a field, with its position.
	bytesPerToken = 256
	// maxCachedDocument keeps one long text from pushing many others out.
	maxCachedDocument = 16 << 10
)

// parsedBytes returns the most that the query takes once it is parsed: its nodes, its text and the strings in that.
func parsedBytes(query string, maxTokens int) int64 {
	tokens, source := 0, lexer.New(&ast.Source{Input: query})
	for ; tokens < maxTokens; tokens++ {
		if token, err := source.ReadToken(); err != nil || token.Kind == lexer.EOF {
			break
		}
	}
	return int64((tokens+2)*bytesPerToken + 2*len(query))
}

type parsed struct {
	document *ast.QueryDocument
	bytes    int64
}
