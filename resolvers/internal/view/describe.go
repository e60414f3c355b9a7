package view

import (
	"strings"
	"unicode"

	"zuora-graphql/internal/tenantfile"
)

var typeNotes = map[tenantfile.Type]string{
	tenantfile.Integer:     " A whole number, which may be too large for an Int.",
	tenantfile.Multiselect: " It holds several choices, in one text as Zuora sends it.",
}

func describe(f tenantfile.Field) string {
	description := "A custom field."
	if strings.TrimSpace(f.Label) != "" {
		description = "The custom field labelled " + verbatim(f.Label) + "."
	}
	description += typeNotes[f.Type]
	if len(f.Values) > 0 {
		description += " Known values: " + verbatimList(f.Values) + ". Zuora may send others."
	}
	return description + " Staff only, unless the operator has opened it to customers."
}

func verbatimList(texts []string) string { return strings.Join(mapShared(texts, verbatim), ", ") }

// verbatim returns the text as Markdown code, so that no tool takes it for markup, a link or an image.
func verbatim(text string) string {
	text = strings.Map(func(r rune) rune {
		// GraphQL's parsers, or the compilers of generated code, refuse these.
		if r != '\n' && r != '\t' && unicode.IsControl(r) || r == '\ufeff' {
			return ' '
		}
		return r
	}, strings.ReplaceAll(text, "\r\n", "\n"))
	fence := "`"
	for strings.Contains(text, fence) {
		fence += "`"
	}
	switch {
	case strings.Contains(text, "\n"):
		return "\n``" + fence + "\n" + text + "\n``" + fence + "\n"
	case fence != "`" || text == "":
		return fence + " " + text + " " + fence
	}
	return fence + text + fence
}
