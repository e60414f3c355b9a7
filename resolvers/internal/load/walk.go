package load

import (
	"context"
	"slices"
	"time"

	"zuora-graphql/internal/cursor"
	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// trail marks the rows of a list as they come.
type trail struct {
	// last is the way back to the place after the latest row.
	last mark
}

func (t *trail) mark(records []*Record) []mark {
	marks := make([]mark, len(records))
	for i, record := range records {
		t.last.record = record
		t.last.skip++
		if record.shape.Object.Source == catalog.ZOQL {
			t.last.seen ^= cursor.Digest(record.id())
		}
		marks[i] = t.last
	}
	return marks
}

// follow marks the rows of a portion that the caller may see.
func (t *trail) follow(got portion, visible []*Record) []mark {
	marks := t.mark(visible)
	if got.tokenAfter != nil {
		for i := range marks {
			marks[i] = mark{record: marks[i].record, token: got.tokenAfter(i)}
		}
	}
	return marks
}

// turnPage starts counting from Zuora's own cursor, and reports whether it could.
// That cursor names the portion's last row, so it is taken only if the caller may see that row.
func (t *trail) turnPage(got portion, visible []*Record) bool {
	if got.next == "" || len(visible) == 0 || visible[len(visible)-1] != got.records[len(got.records)-1] {
		return false
	}
	t.last = mark{record: t.last.record, token: got.next}
	return true
}

// walk reads one list from its cursor on, until it has the first rows and knows whether more follow.
func (r *request) walk(ctx context.Context, from source, need plan.Need, list *plan.List, first int) run {
	var result run
	var path trail
	var token string
	if list.After != nil {
		token, path.last.token = list.After.Page, list.After.Page
	}
	resume := resumer{after: list.After, order: list.Order}
	scanning := len(list.Scan) > 0
	// Where rows are dropped after the call, Zuora's word that more follow says nothing.
	sieved := scanning || list.Mixed
	scanEnds := scanDeadline(ctx)

	for calls := 1; ; calls++ {
		want := max(1, first-len(result.rows)) + resume.toSkip()
		if scanning || list.Mixed && calls > 1 {
			want = max(want, zuora.MaxPageSize)
		} else if list.Mixed {
			want++
		}
		got, err := from(ctx, token, want)
		if err != nil {
			return run{err: err}
		}
		visible, err := r.visible(ctx, need, got.records)
		if err != nil {
			return run{err: err}
		}
		marks, err := resume.pass(path.follow(got, visible), got.next == "")
		if err != nil {
			return run{err: err}
		}
		if path.turnPage(got, visible) && len(marks) > 0 {
			marks[len(marks)-1] = path.last
		}
		if marks, err = scan(marks, list.Scan); err != nil {
			return run{err: err}
		}
		result.rows = append(result.rows, marks...)

		switch token = got.next; {
		case token == "" || len(result.rows) > first:
			return result
		case !resume.done():
		case len(result.rows) == first && !sieved && !got.unsure:
			result.more = true
			return result
		case scanning && (calls >= r.scanCalls || time.Now().After(scanEnds)):
			result.more, result.rest = true, &path.last
			return result
		}
	}
}

// scanDeadline leaves a third of the request's time for the relations of the rows found.
func scanDeadline(ctx context.Context) time.Time {
	deadline, ok := ctx.Deadline()
	if !ok {
		return time.Now().Add(time.Hour)
	}
	return deadline.Add(-time.Until(deadline) / 3)
}

// scan keeps the rows that pass the tests. A value that cannot be read might have passed, so it is an error.
func scan(marks []mark, tests []plan.Test) (kept []mark, err error) {
	if len(tests) == 0 {
		return marks, nil
	}
	kept = slices.DeleteFunc(marks, func(m mark) bool {
		var doubt error
		for _, test := range tests {
			if cell := m.record.cell(test.Field); cell.Unreadable() {
				doubt = unreadable(m.record.shape.Object, test.Field)
			} else if !test.Matches(cell) {
				return true
			}
		}
		if doubt != nil {
			err = doubt
		}
		return false
	})
	return kept, err
}
