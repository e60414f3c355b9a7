package pipeline

import (
	"math"
	"time"

	"github.com/hashicorp/golang-lru/v2/simplelru"
)

// When the cache is full, a customer who holds over an eighth of it makes room first, and so do staff over a half.
const customerShare, staffShare = 8, 2

// shelves holds entries within a number of bytes, and counts them by whose they are. It is not safe for concurrent use.
type shelves struct {
	maxBytes, bytes, evictions int64
	all                        *simplelru.LRU[string, *entry]
	// byCustomer has staff's and the catalog's under "". overShare names those that hold more than their share.
	byCustomer map[string]*shelf
	overShare  map[string]*shelf
}

type shelf struct {
	bytes   int64
	entries *simplelru.LRU[string, *entry]
}

func newLRU(onRemove func(string, *entry)) *simplelru.LRU[string, *entry] {
	lru, _ := simplelru.NewLRU(math.MaxInt, onRemove) // fails only for a size below one
	return lru
}

func newShelves(maxBytes int64) *shelves {
	s := &shelves{maxBytes: maxBytes, byCustomer: map[string]*shelf{}, overShare: map[string]*shelf{}}
	s.all = newLRU(func(key string, e *entry) {
		s.byCustomer[e.customer].entries.Remove(key)
		s.count(e.customer, -e.bytes)
	})
	return s
}

func (s *shelves) count(customer string, bytes int64) {
	own, share := s.byCustomer[customer], s.maxBytes/customerShare
	if customer == "" {
		share = s.maxBytes / staffShare
	}
	s.bytes, own.bytes = s.bytes+bytes, own.bytes+bytes
	if delete(s.overShare, customer); own.bytes > share {
		s.overShare[customer] = own
	} else if own.bytes == 0 {
		delete(s.byCustomer, customer)
	}
}

// get counts as a use.
func (s *shelves) get(key string) *entry {
	e, found := s.all.Get(key)
	if found {
		s.byCustomer[e.customer].entries.Get(key)
	}
	return e
}

// add is for a key that has no entry. It reports whether the entry's customer is still within their share.
func (s *shelves) add(key string, e *entry) (withinShare bool) {
	s.dropLapsed(e.customer)
	if s.byCustomer[e.customer] == nil {
		s.byCustomer[e.customer] = &shelf{entries: newLRU(nil)}
	}
	s.all.Add(key, e)
	s.byCustomer[e.customer].entries.Add(key, e)
	s.count(e.customer, e.bytes)
	withinShare = s.overShare[e.customer] == nil
	for s.bytes > s.maxBytes {
		s.evict()
	}
	return withinShare
}

// dropLapsed keeps entries that nobody will ask for again from counting against a share.
func (s *shelves) dropLapsed(customer string) {
	for own := s.byCustomer[customer]; own != nil; own = s.byCustomer[customer] {
		// A request judges entries by when it began.
		key, e, _ := own.entries.GetOldest()
		if e.livesAt(time.Now().Add(-LongestCall)) {
			return
		}
		s.all.Remove(key)
	}
}

func (s *shelves) evict() {
	from := s.all
	var most int64
	for _, over := range s.overShare {
		if over.bytes > most {
			from, most = over.entries, over.bytes
		}
	}
	key, e, _ := from.GetOldest()
	if s.all.Remove(key); e.livesAt(time.Now()) {
		s.evictions++
	}
}
