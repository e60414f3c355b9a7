package sample

import (
	"fmt"
	"hash/fnv"
	"math/rand/v2"
	"strings"
	"time"

	"zuora-graphql/zuora/catalog"
)

// ledger writes rows, and does for each what Zuora would: gives it an id, stamps it and fills in defaults.
type ledger struct {
	zone     *time.Location
	rows     map[string][]Row
	serials  map[string]int
	defaults map[string]Row
	ids      *rand.Rand
	// spelled shares one copy of each date and amount among the rows.
	spelled map[any]any

	now       time.Time
	stamp     any
	user      any
	batchUser any
	users     [4]any
}

func newLedger(zone *time.Location) ledger {
	l := ledger{
		zone: zone, rows: map[string][]Row{}, serials: map[string]int{}, defaults: map[string]Row{},
		ids: rand.New(rand.NewPCG(2026, 2)), spelled: map[any]any{}, batchUser: settingID("batch user"),
	}
	for i := range l.users {
		l.users[i] = settingID(fmt.Sprint("user ", i))
	}
	for _, o := range catalog.Objects() {
		l.defaults[o.Name] = defaultsOf(o)
	}
	return l
}

// defaultsOf returns what a real row holds even if nobody set it: flags, and the ids of the tenant's settings.
func defaultsOf(o *catalog.Object) Row {
	defaults := Row{}
	for _, f := range o.Fields {
		name := strings.ToLower(f.Name)
		switch {
		case f.Kind == catalog.Boolean:
			defaults[f.Name] = false
		case strings.HasSuffix(name, "accountingcodeid"), strings.HasSuffix(name, "templateid"),
			name == "sequencesetid", name == "communicationprofileid":
			defaults[f.Name] = settingID(name)
		}
	}
	return defaults
}

// settingID returns the id of something in the tenant that is not a row, such as a user or a template.
func settingID(name string) string {
	hash := fnv.New128a()
	fmt.Fprint(hash, name, name) // twice, to stir the high bytes
	return fmt.Sprintf("2c92%x", hash.Sum(nil)[2:])
}

// setClock starts an event. Batch jobs stamp rows with the tenant's offset, and most API calls with Z.
func (l *ledger) setClock(now time.Time, batch bool) {
	l.now, l.user = now, l.batchUser
	if !batch {
		l.user = l.users[now.Unix()%int64(len(l.users))]
		if now.Unix()%3 > 0 {
			l.now = now.UTC()
		}
	}
	l.stamp = l.now.Format(time.RFC3339)
}

func (l *ledger) newID() string {
	return fmt.Sprintf("8ad0%012x%016x", l.ids.Uint64()>>16, l.ids.Uint64())
}

// serial returns the next number with this prefix, such as INV00000001.
func (l *ledger) serial(prefix string) string {
	l.serials[prefix]++
	return fmt.Sprintf("%s%08d", prefix, l.serials[prefix])
}

// add writes a row. Catalog fields that it leaves out come from the first of the models that has them.
func (l *ledger) add(object string, row Row, models ...Row) Row {
	o := catalog.Named(object)
	l.set(row, row)
	if row["id"] == nil {
		row["id"] = l.newID()
	}
	if o.Field("updatedDate") != nil {
		row["createdDate"], row["updatedDate"], row["createdById"], row["updatedById"] = l.stamp, l.stamp, l.user, l.user
	}
	for _, model := range append(models, l.defaults[object]) {
		for name, value := range model {
			if o.Field(name) != nil && row[name] == nil {
				row[name] = value
			}
		}
	}
	l.rows[object] = append(l.rows[object], row)
	return row
}

// update changes a row as of now.
func (l *ledger) update(row, changes Row) {
	l.set(row, changes)
	row["updatedDate"], row["updatedById"] = l.stamp, l.user
}

// set stores values as a Row holds them. A row stands for its id, and nil for null.
func (l *ledger) set(row, values Row) {
	for name, value := range values {
		switch v := value.(type) {
		case day, amount:
			row[name] = l.spell(value)
		case time.Time:
			row[name] = v.Format(time.RFC3339)
		case Row:
			if v == nil {
				delete(row, name)
			} else {
				row[name] = v["id"]
			}
		case nil:
			delete(row, name)
		default:
			row[name] = value
		}
	}
}

func (l *ledger) spell(value any) any {
	spelled, known := l.spelled[value]
	if !known {
		switch v := value.(type) {
		case day:
			spelled = v.String()
		case amount:
			spelled = v.number()
		}
		l.spelled[value] = spelled
	}
	return spelled
}

// bump adds one to a row's counter.
func (l *ledger) bump(row Row, counter string) {
	count, _ := row[counter].(int)
	l.update(row, Row{counter: count + 1})
}
