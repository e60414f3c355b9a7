package graphiql

import (
	"encoding/json"
	"fmt"
	"html"
	"strings"
)

// The page is filled in by hand. With html/template in the program, the linker
// must keep every exported method of every library, which is a quarter of the binary.

// nonceMark cannot occur in the config, since JSON escapes its quotes.
const nonceMark = `nonce="{{nonce}}"`

func nonceAttribute(nonce string) string { return `nonce="` + nonce + `"` }

const (
	cdnAdvice = `This build has no copy of GraphiQL, so your browser must reach cdn.jsdelivr.net. If it cannot, install npm and
        start the gateway with <code>make run</code>, or build it with <code>make dist</code>. Both put GraphiQL inside.`
	proxyAdvice = `If it does not appear, reload this page, and check that any proxy passes on the paths under <code>graphiql/</code> unchanged.`
)

// fill puts all but the nonce into the page.
func (s *site) fill(page string) string {
	advice := proxyAdvice
	if s.fromCDN {
		advice = cdnAdvice
	}
	config, _ := json.Marshal(s.config) // it cannot fail, and escapes what would end a script element
	// In the head, a stylesheet from a stalled CDN would keep the notice from being drawn, so the files come last.
	files := tags(`<link rel="stylesheet" href="%s" integrity="%s" crossorigin="anonymous">`, s.styles) +
		tags(`<script defer src="%s" integrity="%s" crossorigin="anonymous"></script>`, s.scripts)
	return strings.NewReplacer("{{advice}}", advice, "{{config}}", string(config), "{{files}}", strings.TrimSpace(files)).Replace(page)
}

func tags(format string, links []link) string {
	var text strings.Builder
	for _, l := range links {
		fmt.Fprintf(&text, "\n  "+format, html.EscapeString(l.URL), html.EscapeString(l.Integrity))
	}
	return text.String()
}
