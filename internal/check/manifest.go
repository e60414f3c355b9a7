package check

import (
	"encoding/json"
	"errors"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"zuora-graphql/internal/manifest"
)

func (p *project) readManifest(f *file) error {
	content := string(f.text)
	documents, err := manifest.Parse(content)
	if err != nil {
		return err
	}
	if len(documents) == 0 {
		return errors.New("the manifest is empty")
	}
	starts := stringStarts(content)
	for _, d := range documents {
		p.documents = append(p.documents, query{{file: f, text: []rune(plainLines(d.Text)), offsets: characterOffsets(f.text, starts[d.Text])}})
	}
	return nil
}

// stringStarts returns, for each string in valid JSON, the offset after its opening quote.
func stringStarts(content string) map[string]int {
	starts, decoder := map[string]int{}, json.NewDecoder(strings.NewReader(content))
	decoder.UseNumber()
	for bytes, characters := 0, 0; ; {
		token, err := decoder.Token()
		if err != nil {
			return starts
		}
		// What lies before the token itself is ASCII: space, commas and colons.
		read := content[bytes:decoder.InputOffset()]
		if text, isString := token.(string); isString {
			starts[text] = characters + strings.IndexByte(read, '"') + 1
		}
		bytes, characters = bytes+len(read), characters+utf8.RuneCountInString(read)
	}
}

// characterOffsets returns where each character of a JSON string is written, and last where the string ends.
func characterOffsets(text []rune, at int) (offsets []int) {
	const escape, unicodeEscape = len(`\n`), len(`\u0000`)
	escaped := func(at int) rune {
		if text[at] != '\\' || text[at+1] != 'u' {
			return utf8.RuneError
		}
		code, _ := strconv.ParseUint(string(text[at+escape:at+unicodeEscape]), 16, 16)
		return rune(code)
	}
	for text[at] != '"' {
		offsets = append(offsets, at)
		switch {
		case text[at] != '\\':
			at++
		case text[at+1] != 'u':
			at += escape
		case utf16.DecodeRune(escaped(at), escaped(at+unicodeEscape)) != utf8.RuneError:
			at += 2 * unicodeEscape
		default:
			at += unicodeEscape
		}
	}
	return append(offsets, at)
}
