package catalog

import (
	"slices"
	"strings"
)

// Likeness says what, besides their currency or unit, makes two rows unlike in a sum of some fields.
// With nothing but Fields, it says that nothing does.
type Likeness struct {
	Fields []string
	// By are fields that sort the rows into kinds, and any one is enough. Apart are the values of the first whose rows are unlike the rest.
	By, Apart []string
	// OverSpan values hold only while their row is in force.
	OverSpan bool
	// Meaningless values have no sum, whatever the rows.
	Meaningless bool
	// Why says what such a sum would add up, and what to do instead.
	Why string
}

// LikenessOf returns what the catalog says of the summed field, or nil.
func (o *Object) LikenessOf(f *Field) *Likeness {
	for i := range o.Sums {
		if slices.Contains(o.Sums[i].Fields, f.Name) {
			return &o.Sums[i]
		}
	}
	return nil
}

func alike(fields string) Likeness { return Likeness{Fields: strings.Fields(fields)} }

func unlikeBy(fields, by, apart, why string) Likeness {
	return Likeness{Fields: strings.Fields(fields), By: strings.Fields(by), Apart: strings.Fields(apart), Why: why}
}

func overSpan(fields string) Likeness {
	return Likeness{Fields: strings.Fields(fields), OverSpan: true}
}

func meaningless(fields, why string) Likeness {
	return Likeness{Fields: strings.Fields(fields), Meaningless: true, Why: why}
}

// These hold for the lines of invoices and memos alike.
var (
	unitsOfCharges = unlikeBy("quantity", "processingType", "0", "It adds the quantities of discount lines to those of charges.")
	amountOfLine   = unlikeBy("amount", "taxMode", "TaxInclusive", "It adds amounts that include tax to amounts that do not, which a sum of `amountWithoutTax` avoids.")
)
