package sample

import (
	"encoding/json"
	"reflect"
	"regexp"
	"sync"
	"testing"
	"time"
	_ "time/tzdata"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora/catalog"
)

func build(variant Variant) Books { return buildOn(lastDay+4, variant) }

func buildOn(present day, variant Variant) Books {
	zone, err := time.LoadLocation("America/Los_Angeles")
	if err != nil {
		panic(err)
	}
	return Company(zone, present.at(23*time.Hour, zone), variant)
}

// tables are rows by catalog name.
type tables map[string][]Row

var books = sync.OnceValue(func() tables { return tablesOf(Variant{}) })

func tablesOf(variant Variant) tables {
	built, rows := build(variant), map[string][]Row{}
	for _, o := range catalog.Objects() {
		rows[o.Name] = built.Rows(o.Name)
	}
	return rows
}

// by groups an object's rows by a field, without those where it is null.
func by(object, field string) map[any][]Row { return books().by(object, field) }

func (ts tables) by(object, field string) map[any][]Row {
	groups := map[any][]Row{}
	for _, row := range ts[object] {
		if row[field] != nil {
			groups[row[field]] = append(groups[row[field]], row)
		}
	}
	return groups
}

func keyOf(r *catalog.Relation) string {
	if r.Key == "" {
		return r.Name + "Id"
	}
	return r.Key
}

func TestCompanyIsTheSameEachTime(t *testing.T) {
	again := build(Variant{})
	for _, object := range []string{"Account", "Order", "Invoice", "Payment", "DailyConsumptionSummary"} {
		assert.True(t, reflect.DeepEqual(books()[object], again.Rows(object)), object)
	}
}

func TestValuesFitTheCatalog(t *testing.T) {
	credentials := regexp.MustCompile(`^(tokenId|secondTokenId|deviceSessionId|methodSpecificData|iBAN|identityNumber|paypal\w+)$`)
	hexID := regexp.MustCompile(`^[0-9a-f]{32}$`)
	fits := func(kind catalog.Kind, value any) bool {
		var err error
		switch v := value.(type) {
		case bool:
			return kind == catalog.Boolean
		case int:
			return kind == catalog.Int
		case json.Number:
			return kind == catalog.Decimal
		case json.RawMessage:
			return kind == catalog.JSON
		case string:
			switch kind {
			case catalog.Date:
				_, err = time.Parse(time.DateOnly, v)
			case catalog.DateTime:
				_, err = time.Parse(time.RFC3339, v)
			default:
				return kind == catalog.Text || kind == catalog.ID
			}
			return err == nil
		}
		return false
	}
	for _, o := range catalog.Objects() {
		strays := map[string]any{}
		for _, row := range books()[o.Name] {
			require.True(t, hexID.MatchString(row["id"].(string)), row["id"])
			for name, value := range row {
				if f := o.Field(name); f == nil || !fits(f.Kind, value) {
					strays[name] = value
				}
			}
		}
		for i := range o.Relations {
			if r := &o.Relations[i]; r.Key == "" {
				delete(strays, keyOf(r))
			}
		}
		for name, value := range strays {
			extra := catalog.IsCustomName(name) && o.Custom != catalog.NoCustomFields || credentials.MatchString(name)
			assert.True(t, extra && o.Field(name) == nil, "%s.%s holds %#v", o.Name, name, value)
		}
	}
}

func TestEveryRelationLeadsSomewhereAndNoKeyDangles(t *testing.T) {
	for _, o := range catalog.Objects() {
		if o.Source == catalog.UsageV1 {
			continue
		}
		assert.NotEmpty(t, books()[o.Name], o.Name)
		assert.Len(t, by(o.Name, "id"), len(books()[o.Name]), "%s repeats an id", o.Name)
		for i := range o.Relations {
			r := &o.Relations[i]
			if r.To.Source == catalog.UsageV1 {
				continue
			}
			holder, target := o, r.To
			if r.Many {
				holder, target = target, holder
			}
			keys, targets := by(holder.Name, keyOf(r)), by(target.Name, "id")
			assert.NotEmpty(t, keys, "%s.%s is always empty", o.Name, r.Name)
			for key := range keys {
				if targets[key] == nil {
					assert.Failf(t, "a key dangles", "%s.%s: %v", o.Name, r.Name, key)
					break
				}
			}
		}
	}
}

func TestEveryWayToAnOwnerAgrees(t *testing.T) {
	ids := map[string]map[any][]Row{}
	for object := range books() {
		ids[object] = by(object, "id")
	}
	var owners func(o *catalog.Object, row Row, found map[any]bool)
	owners = func(o *catalog.Object, row Row, found map[any]bool) {
		if o.Owner.Field != "" {
			found[row[o.Owner.Field]] = true
		}
		for _, name := range o.Owner.Parents {
			r := o.Relation(name)
			for _, parent := range ids[r.Target][row[keyOf(r)]] {
				owners(r.To, parent, found)
			}
		}
	}
	showcase := books()["Account"][0]["id"]
	for _, o := range catalog.Objects() {
		if o.Owner.Field == "" && o.Owner.Parents == nil || o.Source == catalog.UsageV1 {
			continue
		}
		all := map[any]bool{}
		for _, row := range books()[o.Name] {
			found := map[any]bool{}
			if owners(o, row, found); len(found) != 1 || found[nil] {
				require.Failf(t, "no single owner", "%s %v: %v", o.Name, row["id"], found)
			}
			owners(o, row, all)
		}
		assert.True(t, all[showcase], "the showcase account has no %s", o.Name)
		assert.Greater(t, len(all), 1, "only one account has a %s", o.Name)
	}
}

func BenchmarkCompany(b *testing.B) {
	b.ReportAllocs()
	for b.Loop() {
		build(Variant{})
	}
}

// A value that the catalog lacks would get UNKNOWN_VALUE where a query names it.
func TestEveryValueIsAKnownOne(t *testing.T) {
	for _, rows := range []tables{books(), tablesOf(Variant{NoInvoiceSettlement: true})} {
		for _, o := range catalog.Objects() {
			for _, f := range o.FieldsThat(func(f *catalog.Field) bool { return f.Values != nil }) {
				for value := range rows.by(o.Name, f.Name) {
					assert.Contains(t, f.Values, value, "%s.%s", o.Name, f.Name)
				}
			}
		}
	}
}

func TestSomeSubscriptionsInheritTheirContactsAndSomeHaveTheirOwn(t *testing.T) {
	for _, field := range []string{"billToContactId", "soldToContactId"} {
		var own int
		for _, rows := range by("ZuoraSubscription", field) {
			own += len(rows)
		}
		assert.Greater(t, own, 50, field)
		assert.Greater(t, len(books()["ZuoraSubscription"])-own, 50, field)
	}
}
