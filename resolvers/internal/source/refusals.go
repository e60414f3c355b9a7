package source

import (
	"strings"
	"sync/atomic"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/rs/zerolog"

	"zuora-graphql/resolvers/internal/plan"
	"zuora-graphql/zuora/catalog"
)

const (
	// refusalLife is short, since trying again costs one failed call and not trying costs every request.
	refusalLife = 30 * time.Second
	// maxRefusals bounds the memory, since callers choose the names of custom fields.
	maxRefusals = 4096
)

// refusal is a part of a call that the tenant does not take.
type refusal struct {
	// part is such as "fields[]" or "expand[]", and names what stood in it.
	object, part, names string
	// guess marks a whole list, blamed because Zuora named no part of it.
	guess bool
}

const fieldsPart, expandPart = "fields[]", "expand[]"

func fieldRefused(o *catalog.Object, name string) refusal {
	return refusal{o.Name, fieldsPart, name, false}
}

func narrowingRefused(level *plan.Shape) refusal {
	return refusal{level.Object.Name, fieldsPart, strings.Join(level.Params(), ","), true}
}

func expansionRefused(r *catalog.Relation) refusal {
	return refusal{r.From.Name, expandPart, r.Segment, false}
}

func expansionsRefused(shape *plan.Shape) refusal {
	var paths []string
	for _, level := range shape.Levels()[1:] {
		paths = append(paths, level.Path)
	}
	return refusal{shape.Object.Name, expandPart, strings.Join(paths, ","), true}
}

func latestRefused(o *catalog.Object) refusal { return refusal{o.Name, "filter[]", o.Latest, false} }

func routeRefused(o *catalog.Object) refusal { return refusal{o.Name, "route", o.Path, false} }

func twinRefused(q Query) refusal {
	names := q.Need.Shape(noExpansions{}).Params()
	for _, c := range q.Conditions {
		names = append(names, c.Field.Name)
	}
	return refusal{q.Need.Object.Name, "ZOQL", strings.Join(names, ","), true}
}

// refusals remembers for a short while what is confirmed to be the tenant's own refusal, so that it seldom costs a failed call.
type refusals struct {
	log zerolog.Logger
	// lastEnds keeps the usual tenant, which refuses nothing, off the lock and the clock.
	lastEnds atomic.Int64
	until    *lru.Cache[refusal, time.Time]
	// present holds the custom fields that a probe has found.
	present *lru.Cache[string, struct{}]
	// unheld is set only in the search for a stand-in.
	unheld *unheld
}

func newRefusals(log zerolog.Logger) *refusals {
	until, _ := lru.New[refusal, time.Time](maxRefusals) // fails only for a size below one
	present, _ := lru.New[string, struct{}](maxRefusals)
	return &refusals{log: log, until: until, present: present}
}

func (m *refusals) any() bool {
	ends := m.lastEnds.Load()
	return m.unheld != nil || ends != 0 && time.Now().UnixNano() < ends
}

func (m *refusals) holds(r refusal) bool {
	if !m.any() {
		return false
	}
	until, _ := m.until.Get(r)
	held := time.Now().Before(until)
	if !held && m.unheld != nil {
		m.unheld.note(r)
	}
	return held
}

// NextLapse returns when the first of the refusals that are now remembered will be forgotten.
func (t *Tenant) NextLapse(now time.Time) (next time.Time, remembered bool) {
	if now.UnixNano() >= t.refusals.lastEnds.Load() {
		return next, false
	}
	for _, until := range t.refusals.until.Values() {
		if until.After(now) && (!remembered || until.Before(next)) {
			next, remembered = until, true
		}
	}
	return next, remembered
}

// remember logs a refusal the first time only.
func (m *refusals) remember(r refusal) {
	until := time.Now().Add(refusalLife)
	m.lastEnds.Store(until.UnixNano())
	if known, _ := m.until.ContainsOrAdd(r, until); known {
		m.until.Add(r, until)
		return
	}
	m.log.Warn().Str("object", r.object).Str("parameter", r.part).Str("names", r.names).
		Msg("Zuora refused part of a call; going on without it, at the cost of more bytes or calls")
}

// rememberOnce does not prolong what is remembered already, so that it is tried again in time.
func (m *refusals) rememberOnce(r refusal) {
	if !m.holds(r) {
		m.remember(r)
	}
}
