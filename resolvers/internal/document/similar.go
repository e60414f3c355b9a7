package document

import (
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"
	"github.com/vektah/gqlparser/v2/ast"
	"github.com/vektah/gqlparser/v2/validator/core"

	"zuora-graphql/zuora/catalog"
)

// synonyms holds what other APIs call our arguments, operators and parts of a list, as fold gives it.
var synonyms = map[string][]string{
	"sort":       {"orderby", "order", "sortby", "sorting", "ordering", "sortkey"},
	"filter":     {"where", "filters", "filterby", "condition", "conditions", "query", "search"},
	"first":      {"limit", "take", "top", "size", "pagesize", "perpage", "count"},
	"after":      {"offset", "skip", "page", "cursor", "nextpage"},
	"number":     {"key"},
	"names":      {"fields", "keys"},
	"field":      {"by", "key", "column"},
	"direction":  {"order", "dir"},
	"nodes":      {"items", "data", "results", "rows", "records", "node"},
	"totalCount": {"count", "total", "size", "length"},
	"eq":         {"equals", "equal", "equalto", "is", "value"},
	"ne":         {"neq", "not", "notequals", "notequalto"},
	"in":         {"oneof", "anyof"},
	"notIn":      {"nin"},
	"isNull":     {"null", "exists", "isset"},
	"startsWith": {"sw", "beginswith", "prefix"},
	"contains":   {"like", "ilike", "includes", "matches", "icontains", "search"},
	"lt":         {"lessthan", "before"},
	"lte":        {"le", "max", "to", "lessthanorequalto"},
	"gt":         {"greaterthan", "after"},
	"gte":        {"ge", "min", "from", "since", "greaterthanorequalto"},
	"ASC":        {"ascending"},
	"DESC":       {"descending"},
}

// fold makes orderDate, OrderDate and ORDER_DATE the same.
func fold(name string) string { return strings.ToLower(strings.ReplaceAll(name, "_", "")) }

// meant returns the option that the name is another spelling of, or another word for, or "".
func meant(name string, options []string) string {
	name = fold(name)
	if i := slices.IndexFunc(options, func(option string) bool { return fold(option) == name }); i >= 0 {
		return options[i]
	}
	if i := slices.IndexFunc(options, func(option string) bool { return slices.Contains(synonyms[option], name) }); i >= 0 {
		return options[i]
	}
	return ""
}

// meantOf is meant for names that stand for the fields of an object, which may be nil.
// It also knows the catalog's guesses, and that subscriptionNumber is a subscription's name, and accountName an account's.
func meantOf(o *catalog.Object, name string, options []string) string {
	if option := meant(name, options); option != "" || o == nil {
		return option
	}
	for _, path := range o.Guess(name) {
		if option := meant(path[0], options); len(path) == 1 && option != "" {
			return option
		}
	}
	name = fold(name)
	for _, own := range [...]string{o.Singular, o.Name} {
		name = strings.TrimPrefix(name, fold(own))
	}
	if name == "number" && o.Number != "" {
		name = o.Number
	}
	return meant(name, options)
}

// objectOf returns the object that a type is named for, whatever its prefix, or nil.
func objectOf(typeName string) *catalog.Object {
	for i := range typeName {
		if o := catalog.TypeNamed(typeName[i:]); o != nil {
			return o
		}
	}
	return nil
}

// prefixed returns the shortest option that is the name under a prefix, such as zuoraOrders for orders, or "".
func prefixed(name string, options []string) (shortest string) {
	word := strings.ToUpper(name[:1]) + name[1:]
	for _, option := range options {
		if strings.HasSuffix(option, word) && (shortest == "" || len(option) < len(shortest)) {
			shortest = option
		}
	}
	return shortest
}

func didYouMean(options ...string) string {
	if len(options) == 0 || options[0] == "" {
		return ""
	}
	return "Did you mean " + core.QuotedOrList(options...) + "?"
}

// nearest offers only what the name may be a slip for. The library's own bar lets amountOwed pass for amount.
func nearest(name string, options []string) string {
	return didYouMean(slices.DeleteFunc(core.SuggestionList(name, options), func(option string) bool {
		return levenshtein.ComputeDistance(fold(name), fold(option)) > min(2, len(name)/2)
	})...)
}

func nearestOrAll(name string, options []string) string {
	if near := nearest(name, options); near != "" {
		return near
	}
	return takes(options)
}

func takes(options []string) string {
	if len(options) == 0 {
		return "It takes none."
	}
	return "It takes " + strings.Join(options, ", ") + "."
}

// fieldNames takes nil for a type with none.
func fieldNames(d *ast.Definition) (names []string) {
	if d == nil {
		return nil
	}
	for _, f := range d.Fields {
		if !strings.HasPrefix(f.Name, "__") {
			names = append(names, f.Name)
		}
	}
	return names
}

func argumentNames(arguments ast.ArgumentDefinitionList) (names []string) {
	for _, argument := range arguments {
		names = append(names, argument.Name)
	}
	return names
}

func valueNames(enum *ast.Definition) (names []string) {
	for _, value := range enum.EnumValues {
		names = append(names, value.Name)
	}
	return names
}
