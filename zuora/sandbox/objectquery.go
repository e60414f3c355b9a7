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
	o := routes()[path]
	switch {
	case o == nil, byKey && !validKey:
		x.refuseWithError(http.StatusNotFound, "not_found", "There is no such route.")
		return
	case t.disabled(o):
		x.refuseWithError(http.StatusForbidden, "forbidden", fmt.Sprintf("%s is not enabled for this tenant.", path))
		return
	}
	b := t.books()
	v, err := t.parseView(b, o, x.query, byKey)
	if err != nil {
		x.refuseWithReasons(http.StatusBadRequest, codeInvalidValue, err.Error())
		return
	}
	if !byKey {
		t.list(x, v)
		return
	}
	row := v.root.table.byKey(key)
	if row == nil {
		x.refuseWithReasons(http.StatusNotFound, codeNotFound, fmt.Sprintf("Cannot find entity by key: '%s'.", key))
		return
	}
	v.write(&x.out, v.root, row)
}

// view is what a call asks to see of each row.
type view struct {
	root         *level
	pageSize     int
	includeNulls bool
	shuffle      bool
}

func (t *Tenant) parseView(b *books, o *catalog.Object, query url.Values, byKey bool) (*view, error) {
	v := &view{pageSize: defaultPageSize, shuffle: t.options.ShuffleExpansions}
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
	v.root, err = t.parseLevels(b, o, query)
	return v, err
}

func wholeNumber(name, text string, most int) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > most {
		return 0, fmt.Errorf("%s must be a whole number from 1 to %d", name, most)
	}
	return n, nil
}
