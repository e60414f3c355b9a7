package sandbox

import (
	"errors"
	"fmt"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"sync"

	"zuora-graphql/zuora/catalog"
)

const (
	objectQueryPrefix = "/object-query/"
	defaultPageSize   = 10
	maxPageSize       = 99
)

var routes = sync.OnceValue(func() map[string]*catalog.Object {
	byPath := map[string]*catalog.Object{}
	for _, o := range catalog.Objects() {
		if o.Source == catalog.ObjectQuery {
			byPath[o.Path] = o
		}
	}
	return byPath
})

// keyIn returns the key that a path's last segment holds.
func keyIn(segment string) (string, bool) {
	key, err := url.PathUnescape(segment)
	return key, err == nil && key != "" && !strings.Contains(segment, "/")
}

func (t *Tenant) objectQuery(x *exchange) {
	path, segment, byKey := strings.Cut(strings.TrimPrefix(x.path, objectQueryPrefix), "/")
	key, validKey := keyIn(segment)
	switch o, b := routes()[path], t.books(); {
	case o == nil && b.customObject(path) == nil, byKey && !validKey:
		x.refuseRoute()
	case o == nil:
		t.readCustom(x, b, b.customObject(path), key)
	case t.disabled(o):
		t.refuseDisabled(x, path)
	default:
		t.read(x, b, b.table(o), key)
	}
}

// read answers with the row that has the key, or with no key a page of the table.
func (t *Tenant) read(x *exchange, b *books, from *table, key string) {
	v, err := t.parseView(b, from, x.query, key != "")
	disabled, isDisabled := errors.AsType[disabledExpansion](err)
	switch {
	case errors.Is(err, errBrokenField):
		x.failWithNoCause()
	case isDisabled && t.options.DisabledStatus != 0:
		t.refuseDisabled(x, string(disabled))
	case err != nil:
		x.refuseWithReasons(http.StatusBadRequest, codeInvalidValue, err.Error())
	case key == "":
		t.list(x, v)
	case from.byKey(key) == nil:
		x.refuseWithReasons(http.StatusNotFound, codeNotFound, notFound(key))
	default:
		v.write(&x.out, v.root, from.byKey(key))
	}
}

// view is what a call asks to see of each row.
type view struct {
	root         *level
	pageSize     int
	includeNulls bool
	options      *Options
}

func (t *Tenant) parseView(b *books, from *table, query url.Values, byKey bool) (*view, error) {
	v := &view{pageSize: defaultPageSize, options: &t.options}
	for name, values := range query {
		var err error
		switch {
		case name == "expand[]", name == "fields[]", strings.HasSuffix(name, ".fields[]"), name == "filter[]" && !byKey:
		case len(values) > 1:
			err = fmt.Errorf("%s may be given once at most", name)
		case name == "pageSize":
			v.pageSize, err = wholeNumber(name, values[0], maxPageSize)
		case name == "includeNullFields":
			value := parseScalar(catalog.Boolean, values[0])
			if v.includeNulls = value.text == "true"; !value.set {
				err = errors.New("includeNullFields must be true or false")
			}
		case byKey, name != "cursor" && name != "sort[]":
			err = fmt.Errorf("unknown parameter %q", name)
		}
		if err != nil {
			return nil, err
		}
	}
	var err error
	v.root, err = t.parseLevels(b, from, query)
	return v, err
}

func wholeNumber(name, text string, most int) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > most {
		return 0, fmt.Errorf("%s must be a whole number from 1 to %d", name, most)
	}
	return n, nil
}
