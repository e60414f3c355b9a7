package load

import (
	"zuora-graphql/internal/cursor"
	"zuora-graphql/zuora/catalog"
)

// mark is a row and the way back to the place after it.
type mark struct {
	record *Record
	// following is the next row, where it is in hand.
	following *Record
	// token, skip, seen and bound are a cursor's Page, Skip, Seen and Bound.
	token, bound string
	skip         int
	seen         uint64
}

// trail marks the rows of a list as they come.
type trail struct {
	// last is the way back to the place after the latest row.
	last mark
}

// marksOf marks rows that stand at the start of their list.
func marksOf(records []*Record) []mark { return new(trail).mark(records, make([]mark, len(records))) }

func (t *trail) step(record *Record) mark {
	t.last.record = record
	t.last.skip++
	if o := record.shape.Object; o.Source == catalog.ZOQL || o == catalog.CustomObject {
		t.last.seen ^= cursor.Digest(record.id())
	}
	return t.last
}

func (t *trail) mark(records []*Record, marks []mark) []mark {
	for i, record := range records {
		if marks[i] = t.step(record); i > 0 {
			marks[i-1].following = record
		}
	}
	return marks
}

// follow marks the rows of a portion that the caller may see.
func (t *trail) follow(got portion, visible []*Record, space *workspace) []mark {
	marks := t.mark(visible, space.marks.take(len(visible)))
	if got.tokenAfter != nil {
		for i := range marks {
			marks[i] = mark{record: marks[i].record, token: got.tokenAfter(i)}
		}
	}
	return marks
}

// turnPage starts counting from Zuora's own cursor, and reports whether it could. That cursor names
// the portion's last row, so it is taken only if the caller may see that row, or cannot read the cursor.
func (t *trail) turnPage(got portion, visible []*Record, sealed bool) bool {
	if got.next == "" || !sealed && (len(visible) == 0 || visible[len(visible)-1] != got.records[len(got.records)-1]) {
		return false
	}
	t.last = mark{record: t.last.record, token: got.next, bound: t.last.bound}
	return true
}
