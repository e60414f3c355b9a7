package access

import (
	"fmt"
	"slices"
	"strings"

	"zuora-graphql/zuora/catalog"
)

// Hidden is what an operator keeps from customers besides what the catalog does. The zero value is nothing.
type Hidden struct {
	// entries are words, types and "Type.member", in the catalog's spelling.
	entries map[string]bool
}

// ParseHidden checks the entries of GATEWAY_CUSTOMER_HIDE, since a misspelt one would hide nothing in silence.
func ParseHidden(entries []string) (Hidden, error) {
	h := Hidden{map[string]bool{}}
	for _, entry := range entries {
		name, err := spelling(entry)
		if err != nil {
			return Hidden{}, err
		}
		h.entries[name] = true
	}
	for more := len(entries) > 0; more; {
		more = h.addComputed()
	}
	return h, nil
}

// addComputed hides what is computed from something hidden, and reports whether there was any.
func (h Hidden) addComputed() (added bool) {
	for _, o := range catalog.Types() {
		for _, name := range slices.Concat([]string{""}, o.Members(), catalog.Questions[:]) {
			member := catalog.Member{Object: o, Name: name}
			if !h.has(member) && slices.ContainsFunc(member.Sources(), h.has) {
				h.entries[entryOf(member)], added = true, true
			}
		}
	}
	return added
}

func (h Hidden) has(m catalog.Member) bool { return h.entries[entryOf(m)] }

func entryOf(m catalog.Member) string { return strings.TrimSuffix(m.Object.Name+"."+m.Name, ".") }

func spelling(entry string) (string, error) {
	if word := strings.ToLower(entry); word == catalog.Drafts || word == catalog.Unreleased {
		return word, nil
	}
	typeName, member, hasMember := strings.Cut(entry, ".")
	o := catalog.Spelt(typeName)
	if o == nil {
		return "", fmt.Errorf("%.80q is not %s, %s, a type such as Refund or a field such as Invoice.paymentTerm", entry, catalog.Drafts, catalog.Unreleased)
	}
	if !hasMember {
		return o.Name, nil
	}
	if strings.EqualFold(member, "id") || strings.EqualFold(member, "nodeId") {
		return "", fmt.Errorf("a row cannot be shown without its id; to hide every row, give %s", o.Name)
	}
	for _, name := range o.Members() {
		if strings.EqualFold(name, member) {
			return o.Name + "." + name, nil
		}
	}
	if catalog.IsCustomName(member) {
		return "", fmt.Errorf("%.80q is a custom field, and those are hidden unless GATEWAY_CUSTOMER_CUSTOM_FIELDS lists them", entry)
	}
	return "", fmt.Errorf("%s has no field %.80q", o.Name, member)
}
