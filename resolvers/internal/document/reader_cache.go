package document

import (
	"math"
	"sync"

	"github.com/hashicorp/golang-lru/v2/simplelru"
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

// cache keeps the most recently used documents that fit in its size.
type cache struct {
	mu        sync.Mutex
	free      int64
	documents *simplelru.LRU[string, parsed]
}

func newCache(bytes int64) *cache {
	c := &cache{free: bytes}
	c.documents, _ = simplelru.NewLRU(math.MaxInt, func(_ string, p parsed) { c.free += p.bytes }) // fails only for a size below one
	return c
}

func (c *cache) get(query string) (parsed, bool) {
	c.mu.Lock()
	defer c.mu.Unlock()
	return c.documents.Get(query)
}

func (c *cache) add(query string, p parsed) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(query) > maxCachedDocument || c.documents.Contains(query) {
		return
	}
	c.documents.Add(query, p)
	for c.free -= p.bytes; c.free < 0; {
		c.documents.RemoveOldest()
	}
}
