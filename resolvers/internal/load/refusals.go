package load

import (
	"slices"
	"strings"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/rs/zerolog"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora/catalog"
)

const (
	// refusalLife lets a tenant that gains a field or feature be narrowed and expanded again.
	refusalLife = time.Hour
	// maxRefusals bounds the memory, since callers choose the names of custom fields.
	maxRefusals = 4096
)

// refusal is a part of a call that the tenant does not take.
type refusal struct {
	// parameter is "fields[]" or "expand[]", and names what stood in it.
	object, parameter, names string
	// guess marks a whole list, blamed because Zuora named no part of it.
	guess bool
}

func fieldRefused(o *catalog.Object, name string) refusal {
	return refusal{o.Name, "fields[]", name, false}
}

func narrowingRefused(level *plan.Shape) refusal {
	return refusal{level.Object.Name, "fields[]", strings.Join(level.Params(), ","), true}
}

func expansionRefused(r *catalog.Relation) refusal {
	return refusal{r.From.Name, "expand[]", r.Segment, false}
}

func expansionsRefused(shape *plan.Shape) refusal {
	var paths []string
	for _, level := range shape.Levels()[1:] {
		paths = append(paths, level.Path)
	}
	return refusal{shape.Object.Name, "expand[]", strings.Join(paths, ","), true}
}

// refusals remembers what the tenant refused, so that it costs a failed call only once.
type refusals struct {
	log zerolog.Logger
	// some keeps the usual tenant, which refuses nothing, off the lock.
	some  atomic.Bool
	until *lru.Cache[refusal, time.Time]
}

func newRefusals(log zerolog.Logger) *refusals {
	until, _ := lru.New[refusal, time.Time](maxRefusals) // fails only for a size below one
	return &refusals{log: log, until: until}
}

func (m *refusals) any(suspects []refusal) bool { return len(suspects) > 0 || m.some.Load() }

func (m *refusals) holds(suspects []refusal, r refusal) bool {
	if !m.any(suspects) {
		return false
	}
	until, _ := m.until.Get(r)
	return slices.Contains(suspects, r) || time.Now().Before(until)
}

func (m *refusals) blocksNarrowing(suspects []refusal, level *plan.Shape) bool {
	return m.any(suspects) && (m.holds(suspects, narrowingRefused(level)) ||
		slices.ContainsFunc(level.Params(), func(name string) bool { return m.holds(suspects, fieldRefused(level.Object, name)) }))
}

func (m *refusals) remember(confirmed []refusal) {
	for _, r := range confirmed {
		m.some.Store(true)
		until := time.Now().Add(refusalLife)
		if known, _ := m.until.ContainsOrAdd(r, until); known {
			m.until.Add(r, until)
			continue
		}
		m.log.Warn().Str("object", r.object).Str("parameter", r.parameter).Str("names", r.names).
			Msg("Zuora refused part of a call; going on without it, at the cost of more bytes or calls")
	}
}
