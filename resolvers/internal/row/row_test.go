package row_test

import (
	"fmt"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/resolvers/internal/row"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

var invoice, subscription = catalog.Named("Invoice"), catalog.Named("ZuoraSubscription")

type expandsAll struct{}

func (expandsAll) Expands(*catalog.Relation) bool     { return true }
func (expandsAll) Lacks(*catalog.Object, string) bool { return false }

func decode(t *testing.T, need plan.Need, pageSize int, json string) *row.Record {
	memory := row.NewMemory(nil, 1<<20, time.FixedZone("", -8*3600))
	records, _, fits := memory.Decode([]zuora.Row{[]byte(json)}, need.Shape(expandsAll{}), pageSize, memory.Rows)
	require.True(t, fits)
	return records[0]
}

func TestAValueIsReadOrAnErrorButNeverAWrongNull(t *testing.T) {
	need := plan.NeedOf(plan.Fields(invoice, "amount", "postedDate", "reversed"))
	for _, c := range []struct{ json, field, want string }{
		{`{"amount": 12.50}`, "amount", "12.50"},
		{`{"Amount": 1e2}`, "amount", "100"},
		{`{"amount": null}`, "amount", ""},
		{`{}`, "amount", ""},
		{`{"amount": "twelve"}`, "amount", "unreadable"},
		{`{"amount": [1]}`, "amount", "unreadable"},
		{`{"postedDate": "2026-01-02 03:04:05"}`, "postedDate", "2026-01-02T03:04:05-08:00"},
		{`{"other": {"reversed": true}, "reversed": false}`, "reversed", "false"},
		{`{"balance": 3}`, "balance", "unreadable"}, // it was not asked for
	} {
		got := "unreadable"
		if cell, err := decode(t, need, 0, c.json).Value(invoice.Field(c.field)); err == nil {
			got = cell.Text()
		}
		assert.Equal(t, c.want, got, c.json)
	}
}

func TestAnExpansionIsWholeOnlyIfItIsShorterThanItsPage(t *testing.T) {
	lines := invoice.Relation("invoiceItems")
	need := plan.Need{Object: invoice, Inside: &plan.Inside{Relation: lines, Need: plan.NeedOf(plan.Fields(lines.To, "id"))}}
	for json, want := range map[string]string{
		`{"invoiceItems": [{"id": "a"}]}`:              "[a] true",
		`{"invoiceItems": {"id": "a"}}`:                "[a] true",
		`{"invoiceItems": []}`:                         "[] true",
		`{"invoiceItems": [{"id": "a"}, {"id": "b"}]}`: "false",
		`{"invoiceItems": null}`:                       "false",
		`{"invoiceItems": [1]}`:                        "false",
		`{}`:                                           "false",
	} {
		got := "false"
		if records, whole := decode(t, need, 2, json).WholeList(lines); whole {
			got = fmt.Sprint(row.IDs(records), whole)
		}
		assert.Equal(t, want, got, json)
	}
}

func TestWhichVersionsOfARowMatter(t *testing.T) {
	need := plan.NeedOf(plan.Fields(subscription, "version", "isLatestVersion"))
	// The flags are: superseded, amended, others matter to a list of the latest, and to one of all.
	for json, want := range map[string][4]bool{
		`{"version": 1, "isLatestVersion": true}`:  {false, false, false, false},
		`{"version": 2, "isLatestVersion": true}`:  {false, true, false, true},
		`{"version": 1, "isLatestVersion": false}`: {true, true, true, true},
		`{"version": 3}`: {false, false, false, true},
	} {
		r := decode(t, need, 0, json)
		assert.Equal(t, want, [4]bool{r.Superseded(), r.Amended(), r.OtherVersionsMatter(catalog.LatestVersion), r.OtherVersionsMatter(catalog.AllVersions)}, json)
	}
}

func TestRowsThatDoNotFitTakeNothingAndReleasedOnesMakeRoom(t *testing.T) {
	memory := row.NewMemory(nil, 1000, time.UTC)
	shape := plan.NeedOf(plan.Fields(invoice, "id")).Shape(expandsAll{})
	take := func(bytes int) (row.Held, bool) {
		_, held, fits := memory.Decode([]zuora.Row{fmt.Appendf(nil, `{"id": "%0*d"}`, bytes, 0)}, shape, 0, memory.Rows)
		return held, fits
	}
	var outcomes []bool
	var first row.Held
	for i, bytes := range []int{2000, 500, 500} {
		held, fits := take(bytes)
		if outcomes = append(outcomes, fits); i == 1 {
			first = held
		}
	}
	first.Release()
	_, fits := take(500)
	assert.Equal(t, []bool{false, true, false, true}, append(outcomes, fits))
}
