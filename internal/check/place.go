package check

import (
	"slices"
	"strings"

	"zuora-graphql/resolvers"
)

// plainLines gives every line the one ending whose columns gqlparser counts correctly, and moves no character.
var plainLines = strings.NewReplacer("\r\n", " \n", "\r", "\n").Replace

// file is a text that findings are placed in. Offsets count characters, as gqlparser's do.
type file struct {
	path       string
	text       []rune
	lineStarts []int
}

func newFile(path, text string) *file {
	f := &file{path: path, text: []rune(plainLines(text)), lineStarts: []int{0}}
	for i, character := range f.text {
		if character == '\n' {
			f.lineStarts = append(f.lineStarts, i+1)
		}
	}
	return f
}

func (f *file) offset(line, column int) int {
	return f.lineStarts[min(max(line, 1), len(f.lineStarts))-1] + max(column, 1) - 1
}

func (f *file) finding(offset int, code, message string) Finding {
	line, _ := slices.BinarySearch(f.lineStarts, offset+1)
	return Finding{f.path, resolvers.Finding{Line: line, Column: offset - f.lineStarts[line-1] + 1, Code: code, Message: message}}
}

// excerpt is GraphQL from a file.
type excerpt struct {
	file *file
	text []rune
	// start is its offset in the file. A JSON string has escapes, and so has the offset of each character instead.
	start   int
	offsets []int
}

func (e excerpt) finding(offset int, code, message string) Finding {
	if e.offsets != nil {
		return e.file.finding(e.offsets[min(offset, len(e.offsets)-1)], code, message)
	}
	return e.file.finding(e.start+min(offset, len(e.text)), code, message)
}

// query is a document as a client would send it: an operation, and then the fragments that it uses.
type query []excerpt

func (q query) text() string {
	texts := make([]string, len(q))
	for i, e := range q {
		texts[i] = string(e.text)
	}
	return strings.Join(texts, "\n")
}

// place moves a finding from the query's text to the file that its part came from.
func (q query) place(f resolvers.Finding) Finding {
	offset := newFile("", q.text()).offset(f.Line, f.Column)
	for len(q) > 1 && offset > len(q[0].text) {
		offset, q = offset-len(q[0].text)-len("\n"), q[1:]
	}
	return q[0].finding(offset, f.Code, f.Message)
}
