package tenantfile

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// Parse reads a stored file, in UTF-8 or UTF-16. An error names the line and the cause.
func Parse(data []byte) (*File, error) {
	text, err := decode(data)
	if err != nil {
		return nil, err
	}
	if len(bytes.TrimSpace(text)) == 0 {
		return nil, errors.New("the file is empty: write it with `zuora-graphql discover`")
	}
	// The format comes first, since a later one may differ in everything else.
	var head struct{ Format json.RawMessage }
	if syntax, ok := errors.AsType[*json.SyntaxError](json.Unmarshal(text, &head)); ok {
		return nil, syntaxError(text, syntax)
	}
	switch version, _ := strconv.ParseFloat(strings.Trim(string(head.Format), `"`), 64); {
	case head.Format == nil:
		return nil, fmt.Errorf(`line 1: this is not a tenant file, which is an object with "format": %d. Write one with `+"`zuora-graphql discover`", format)
	case version != format:
		return nil, errorAt(text, bytes.Index(text, head.Format), "the format is %.40s, and this release reads format %d. Upgrade, or run `zuora-graphql discover` again", head.Format, format)
	}

	p := parser{text, json.NewDecoder(bytes.NewReader(text))}
	file := &File{Objects: map[string][]Field{}, CustomObjects: map[string][]Field{}}
	err = p.members("the file", func(key string) error {
		switch strings.ToLower(key) {
		case "format":
			return p.Decode(new(json.RawMessage))
		case "objects":
			return p.objects(key, file.Objects)
		case "customobjects":
			return p.objects(key, file.CustomObjects)
		}
		return p.errorf(`the file has %.80q, but takes only "format", "objects" and "customObjects"`, key)
	})
	if err != nil {
		return nil, err
	}
	return file, nil
}

func decode(data []byte) ([]byte, error) {
	// JSON starts with ASCII, so a zero byte shows UTF-16 that has no byte-order mark.
	var unmarked transform.Transformer = transform.Nop
	if len(data) > 1 && data[0] == 0 {
		unmarked = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	} else if len(data) > 1 && data[1] == 0 {
		unmarked = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	text, _, err := transform.Bytes(unicode.BOMOverride(unmarked), data)
	if err != nil {
		return nil, fmt.Errorf("the file's encoding cannot be read: %w", err)
	}
	for i := 0; i < len(text); {
		r, size := utf8.DecodeRune(text[i:])
		if r == 0 || r == utf8.RuneError && size == 1 {
			return nil, errorAt(text, i, "the byte 0x%02X is not UTF-8 text. Save the file as UTF-8", text[i])
		}
		i += size
	}
	return bytes.TrimLeft(text, "\ufeff"), nil // a file converted twice has two marks
}

func errorAt(text []byte, offset int, format string, args ...any) error {
	before := text[:offset]
	breaks := bytes.Count(before, []byte("\n")) + bytes.Count(before, []byte("\r")) - bytes.Count(before, []byte("\r\n"))
	return fmt.Errorf("line %d: %s", breaks+1, fmt.Sprintf(format, args...))
}

// syntaxError names the slips of editing by hand and of merging.
func syntaxError(text []byte, syntax *json.SyntaxError) error {
	const space = " \t\r\n"
	offset := int(syntax.Offset) - 1
	before := bytes.TrimRight(text[:offset], space)
	found, _ := utf8.DecodeRune(text[offset:])
	switch {
	case strings.Contains(syntax.Error(), "unexpected end"):
		return errorAt(text, len(bytes.TrimRight(text, space)), "the file ends too soon. It is cut short, or lacks a closing bracket")
	case strings.Contains(syntax.Error(), "in string"):
		return errorAt(text, offset, "%v. Close the quotes on the same line, and write a backslash as two", syntax)
	case strings.ContainsRune("]}", found) && bytes.HasSuffix(before, []byte(",")):
		return errorAt(text, len(before), "JSON takes no comma after the last item")
	case strings.ContainsRune("/#", found):
		return errorAt(text, offset, "JSON takes no comments")
	case strings.ContainsRune("'‘’“”„", found):
		return errorAt(text, offset, `JSON takes straight double quotes ("), not %c`, found)
	case bytes.HasPrefix(text[offset:], []byte("<<<<<<<")):
		return errorAt(text, offset, "a merge conflict is still marked here")
	case strings.Contains(syntax.Error(), "after top-level value"):
		return errorAt(text, offset, "more follows the file's closing brace")
	case strings.ContainsRune(`"{`, found) && !strings.Contains(syntax.Error(), "object key string") && !strings.HasSuffix(syntax.Error(), "after object key"):
		return errorAt(text, len(before), "a comma is missing, or a quote inside text lacks its backslash")
	case found >= utf8.RuneSelf:
		return errorAt(text, offset, "JSON takes %#U only inside quotes", found)
	}
	return errorAt(text, offset, "%v", syntax)
}

// parser walks well-formed JSON by tokens, which keeps the line, and finds the repeated keys that Unmarshal would drop.
type parser struct {
	text []byte
	*json.Decoder
}

func (p parser) errorf(format string, args ...any) error {
	return errorAt(p.text, int(p.InputOffset()), format, args...)
}

// each calls read for every item between the brackets. Null has none.
func (p parser) each(what string, opening json.Delim, read func() error) error {
	token, err := p.Token()
	if token == nil {
		return err
	}
	if token != opening {
		return p.errorf("%s must start with %v", what, opening)
	}
	for p.More() {
		if err := read(); err != nil {
			return err
		}
	}
	_, err = p.Token()
	return err
}

func (p parser) members(what string, read func(key string) error) error {
	seen := names{}
	return p.each(what, '{', func() error {
		token, err := p.Token()
		if err != nil {
			return err
		}
		key := strings.TrimSpace(token.(string))
		if !seen.add(key) {
			return p.errorf("%s has %.80q twice", what, key)
		}
		return read(key)
	})
}

func (p parser) objects(what string, into map[string][]Field) error {
	return p.members(strconv.Quote(what), func(object string) error {
		into[object] = nil
		seen := names{}
		return p.each(fmt.Sprintf("the list of fields of %.80q", object), '[', func() error {
			field, err := p.field(fmt.Sprintf("a field of %.80q", object))
			if err == nil && !seen.add(field.Name) {
				return p.errorf("%.80q has the field %.80q twice", object, field.Name)
			}
			into[object] = append(into[object], field)
			return err
		})
	})
}

func (p parser) field(what string) (Field, error) {
	var f Field
	err := p.members(what, func(key string) error {
		read := func(into any, expected string) error {
			if p.Decode(into) != nil {
				return p.errorf("%q in %s must be %s", key, what, expected)
			}
			return nil
		}
		switch strings.ToLower(key) {
		case "name":
			return read(&f.Name, "text in quotes")
		case "label":
			return read(&f.Label, "text in quotes")
		case "indexed":
			return read(&f.Indexed, "true or false, without quotes")
		case "values":
			return read(&f.Values, `a list of text in quotes, such as ["Gold", "Silver"]`)
		case "type":
			err := read(&f.Type, "text in quotes")
			f.Type = Type(strings.ToLower(strings.TrimSpace(string(f.Type))))
			if _, known := kinds[f.Type]; err == nil && !known {
				return p.errorf("%s has the type %.80q, which is not one of %v", what, f.Type, slices.Sorted(maps.Keys(kinds)))
			}
			return err
		}
		return p.errorf(`%s has %.80q, but takes only "name", "type", "label", "indexed" and "values"`, what, key)
	})
	if f.Name = strings.TrimSpace(f.Name); err == nil && (f.Name == "" || f.Type == "") {
		err = p.errorf(`%s needs a "name" and a "type"`, what)
	}
	return f, err
}

// names is a set that ignores case, as Zuora does.
type names map[string]bool

func (n names) add(name string) (isNew bool) {
	name = strings.ToLower(name)
	isNew, n[name] = !n[name], true
	return isNew
}
