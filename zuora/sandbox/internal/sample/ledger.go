package sample

import (
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"time"

	"zuora-graphql/zuora/catalog"
)

// ledger keeps the records, and does for each what Zuora would: gives it an id and stamps it.
type ledger struct {
	zone    *time.Location
	records map[string][]*record
	// stream is that of the story being told.
	*stream
	// shared pairs the indexes of the fields that two objects both have.
	shared map[[2]*catalog.Object][][2]int

	now       time.Time
	stamp     any
	user      any
	batchUser any
	users     [4]any
}

func newLedger(zone *time.Location) ledger {
	l := ledger{
		zone: zone, records: map[string][]*record{}, stream: newStream(1, 0),
		shared: map[[2]*catalog.Object][][2]int{}, batchUser: settingID("batch user"),
	}
	for i := range l.users {
		l.users[i] = settingID(fmt.Sprint("user ", i))
	}
	return l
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
	var id [16]byte
	binary.BigEndian.PutUint64(id[:], 0x8ad0<<48|l.ids.Uint64()>>16)
	binary.BigEndian.PutUint64(id[8:], l.ids.Uint64())
	return hex.EncodeToString(id[:])
}

// serial returns the next number with this prefix, such as INV00000001.
func (l *ledger) serial(prefix string) string {
	l.serials[prefix]++
	return fmt.Sprintf("%s%08d", prefix, l.lastSerial(prefix))
}

// add writes a record. Catalog fields that it leaves out come from the first of the models that has them.
func (l *ledger) add(object string, values Row, models ...*record) *record {
	r := newRecord(object, values)
	r.id = l.newID()
	r.put("id", r.id)
	if r.object.Field("updatedDate") != nil {
		r.put("createdDate", l.stamp)
		r.put("createdById", l.user)
		l.update(r, nil)
	}
	for _, model := range models {
		for _, pair := range l.sharedFields(r.object, model.object) {
			if r.values[pair[0]] == nil {
				r.values[pair[0]] = model.values[pair[1]]
			}
		}
	}
	l.records[object] = append(l.records[object], r)
	return r
}

func (l *ledger) sharedFields(a, b *catalog.Object) [][2]int {
	pairs, known := l.shared[[2]*catalog.Object{a, b}]
	if !known {
		for i := range a.Fields {
			if f := b.Field(a.Fields[i].Name); f != nil && f.Kind == a.Fields[i].Kind {
				pairs = append(pairs, [2]int{i, f.Index})
			}
		}
		l.shared[[2]*catalog.Object{a, b}] = pairs
	}
	return pairs
}

// update changes a record as of now.
func (l *ledger) update(r *record, changes Row) {
	r.set(changes)
	r.put("updatedDate", l.stamp)
	r.put("updatedById", l.user)
}

// bump adds one to a record's counter.
func (l *ledger) bump(r *record, counter string) {
	l.update(r, Row{counter: r.get(counter).(int) + 1})
}
