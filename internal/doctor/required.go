package doctor

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"zuora-graphql/zuora/catalog"
)

// pdfs stands beside the catalog's names for the one thing that can be required and is no object.
const pdfs = "PDF"

// Required holds the names of what must not be unavailable.
type Required map[string]bool

// Add takes a comma-separated list of objects and features. It minds neither case nor spaces.
func (r Required) Add(list string) error {
	names := strings.FieldsFunc(list, func(c rune) bool { return c == ',' })
	if names = slices.DeleteFunc(names, func(name string) bool { return fold(name) == "" }); len(names) == 0 {
		return errors.New("name an object or a feature, such as CreditMemo or \"Invoice Settlement\"")
	}
	known := requirable()
	for _, name := range names {
		name = strings.TrimSpace(name)
		// An exact spelling decides between the root orders and the feature Orders.
		meant := known[name]
		if meant == nil {
			for spelling, members := range known {
				if fold(spelling) == fold(name) {
					meant = append(meant, members...)
				}
			}
		}
		if meant == nil {
			distance := func(spelling string) int { return levenshtein.ComputeDistance(fold(spelling), fold(name)) }
			nearest := slices.MinFunc(slices.Sorted(maps.Keys(known)), func(a, b string) int { return distance(a) - distance(b) })
			return fmt.Errorf("%q is no object or feature (the nearest is %q)", name, nearest)
		}
		for _, member := range meant {
			r[member] = true
		}
	}
	return nil
}

// requirable returns what each name stands for.
func requirable() map[string][]string {
	known := map[string][]string{pdfs: {pdfs}, "PDFs": {pdfs}}
	for _, o := range catalog.Types() {
		name := o.Name
		if o.Source == catalog.Preview {
			name = catalog.BillingPreview.Name
		}
		for _, spelling := range []string{o.Name, strings.TrimPrefix(o.Name, "Zuora"), o.Plural, o.Feature} {
			if spelling != "" {
				known[spelling] = append(known[spelling], name)
			}
		}
	}
	return known
}

var separators = strings.NewReplacer(" ", "", "-", "", "_", "")

func fold(name string) string { return separators.Replace(strings.ToLower(name)) }

// enforce turns what is unavailable and required into a failure.
func (r Required) enforce(findings []finding) []finding {
	for i := range findings {
		f := &findings[i]
		if wanted := slices.DeleteFunc(slices.Clone(f.missing), func(name string) bool { return !r[name] }); len(wanted) > 0 {
			f.verdict = failed
			if len(wanted) < len(f.missing) {
				f.notes = append(f.notes, "--require names "+strings.Join(wanted, ", ")+".")
			}
			f.advice = strings.TrimSpace("This is required. Have Zuora switch it on, or give the role of the OAuth client's user access to it. " + f.advice)
		}
	}
	return findings
}
