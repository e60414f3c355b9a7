package stream

import (
	"context"
	"slices"

	"zuora-graphql/resolvers/internal/plan"
)

// Lookout finds which of a list's watches its rows call for. It makes no call.
type Lookout struct {
	// Misled holds those that were found, by their Message.
	Misled map[string]bool
	// versions holds the first version that was seen of each lineage.
	versions map[string]string
}

// See looks at more of the rows.
func (l *Lookout) See(ctx context.Context, tester Tester, watches []*plan.Watch, items []Row) {
	if len(watches) == 0 || len(items) == 0 {
		return
	}
	tester, rows := tester.InHand(), rowsOf(items)
	for _, w := range watches {
		if w.Lineage != nil {
			l.seeCopies(w, items)
		} else if !l.Misled[w.Message] && slices.Contains(tester.Test(ctx, w.Misleads, rows), Truth{Holds: true}) {
			l.found(w.Message)
		}
	}
}

func (l *Lookout) seeCopies(w *plan.Watch, items []Row) {
	if l.versions == nil {
		l.versions = map[string]string{}
	}
	for _, r := range items {
		lineage, version := r.Record().Text(w.Lineage), r.Record().Text(w.Version)
		if first, seen := l.versions[lineage]; seen && first != version {
			l.found(w.Message)
		} else if lineage != "" {
			l.versions[lineage] = version
		}
	}
}

func (l *Lookout) found(message string) {
	if l.Misled == nil {
		l.Misled = map[string]bool{}
	}
	l.Misled[message] = true
}
