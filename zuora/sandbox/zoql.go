package sandbox

import (
	"iter"
	"slices"
	"strconv"
	"strings"
	"sync"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

const (
	maxBatchSize = 2000
	locatorLife  = 15 * time.Minute
	// maxResults bounds the results kept for their locators. The least recently read lapse first.
	maxResults   = 4096
	zoqlDateTime = "2006-01-02T15:04:05.000-07:00"
)

// zoqlRequest is a query or a queryMore, from either transport.
type zoqlRequest struct {
	more           bool
	query, locator string
	// batchSize is empty if it was not sent.
	batchSize string
	wsdl      int
}

// result is everything that a query matched, as the rows were when it ran.
type result struct {
	id      string
	table   *table
	columns []*column
	places  []int
	lapses  time.Time
	// open holds the offsets whose locators can be used.
	open map[int]bool
}

// batch is one reply's part of a result. Its locator is empty if it is the last.
type batch struct {
	*result
	page    []int
	locator string
}

func (t *Tenant) runZOQL(request zoqlRequest) (batch, *zoqlError) {
	size := maxBatchSize
	if request.batchSize != "" {
		asked, err := wholeNumber("batchSize", request.batchSize, maxBatchSize)
		if err != nil {
			return batch{}, &zoqlError{"INVALID_VALUE", err.Error()}
		}
		if !t.options.IgnoreBatchSize {
			size = asked
		}
	}
	if request.more {
		r, offset := t.locators.redeem(request.locator, t.options.SingleUseLocators)
		if r == nil {
			return batch{}, &zoqlError{"INVALID_QUERY_LOCATOR", "The query locator is invalid or has expired."}
		}
		return t.locators.cut(r, offset, size), nil
	}
	s, failure := t.parseZOQL(request.query, request.wsdl)
	if failure != nil {
		return batch{}, failure
	}
	return t.locators.cut(t.evaluate(s), 0, size), nil
}

func (t *Tenant) evaluate(s *statement) *result {
	id := s.table.id()
	byID := s.table.orderBy(id, collation{})
	r := &result{id: randomID(), table: s.table, columns: []*column{id}, lapses: time.Now().Add(locatorLife), open: map[int]bool{}}
	for _, c := range s.selected {
		if !slices.Contains(r.columns, c) && (c.name != "invoiceItemId" || !t.options.OmitInvoiceItemID) {
			r.columns = append(r.columns, c)
		}
	}
	for _, conditions := range s.alternatives {
		for _, place := range s.table.candidates(conditions, byID) {
			if allHold(conditions, place) {
				r.places = append(r.places, place)
			}
		}
	}
	r.places = byID.arrange(r.places)
	return r
}

// fields yields a row's values under ZOQL's names, without the nulls.
func (r *result) fields(place int) iter.Seq2[string, any] {
	return func(yield func(string, any) bool) {
		for _, c := range r.columns {
			name := strings.ToUpper(c.wire[:1]) + c.wire[1:]
			if name == "UsageId" {
				name = "UsageID" // as in Zuora's own sample
			}
			if value := r.table.cell(place, c.name); value != nil && !yield(name, inTenantZone(c, value, zoqlDateTime)) {
				return
			}
		}
	}
}

// locators keep the results that have more batches to give.
type locators struct {
	sync.Mutex
	results *simplelru.LRU[string, *result]
}

func (l *locators) cut(r *result, offset, size int) batch {
	end := offset + size
	if end >= len(r.places) {
		return batch{result: r, page: r.places[offset:]}
	}
	l.Lock()
	defer l.Unlock()
	if l.results == nil {
		l.results, _ = simplelru.NewLRU[string, *result](maxResults, nil) // fails only for a size below one
	}
	l.results.Add(r.id, r)
	r.open[end] = true
	return batch{r, r.places[offset:end], r.id + "-" + strconv.Itoa(end)}
}

// redeem returns where a locator points, or nil for one that has lapsed, is spent or was never given out.
func (l *locators) redeem(locator string, spend bool) (*result, int) {
	id, suffix, _ := strings.Cut(locator, "-")
	offset, err := strconv.Atoi(suffix)
	l.Lock()
	defer l.Unlock()
	if err != nil || l.results == nil {
		return nil, 0
	}
	r, found := l.results.Get(id)
	if !found || !r.open[offset] || time.Now().After(r.lapses) {
		return nil, 0
	}
	r.open[offset] = !spend
	return r, offset
}

// ExpireLocators lets every ZOQL locator lapse.
func (t *Tenant) ExpireLocators() {
	t.locators.Lock()
	defer t.locators.Unlock()
	t.locators.results = nil
}
