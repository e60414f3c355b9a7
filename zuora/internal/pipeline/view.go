package pipeline

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"io"
	"sync"
	"time"
)

// view is what one request may reuse, from the cache and from calls in flight. It is fixed
// before the request's first call, so a reply is never credited with a change that came later.
type view struct {
	began time.Time
	// partition goes before every key in the cache, and circle in its place among the calls in flight.
	partition, circle string
	// stamp marks what the request reads, and floor is the last change that concerns it.
	stamp stamp
	floor int64
	// lagging says that Zuora may not show that change yet, so nothing that is read now is kept.
	lagging bool
	// blind says that the changes cannot be known, so nothing is reused or kept.
	blind bool
	// dated runs cache.dateByQuestion.
	dated sync.Once
}

// stamp is the last change, to any account, that had been recorded when a read began.
type stamp struct {
	Epoch  string
	Latest int64
}

func (v *view) admits(read stamp) bool { return read.Epoch == v.stamp.Epoch && read.Latest >= v.floor }

// mayJoin is admits for a call in flight. One that began in a lag serves only its own request. Even a
// request that is in a lag itself may be owed an earlier change, whose lag has ended since the call began.
func (v *view) mayJoin(starter *view) bool {
	return v == starter || v.admits(starter.stamp) && !starter.lagging
}

// flightKey lets a customer's different questions share a call in flight, which shows in no age.
// Those with other accounts may not, since another set of changes concerns them.
func (v *view) flightKey(key string) string {
	if key == "" || v.circle == v.partition {
		return key
	}
	return v.circle + key[len(v.partition):]
}

// viewOf asks for the changes once in a request. A scope that outlives any request asks again.
func (p *Pipeline) viewOf(from caller) *view {
	s := from.Scope
	s.viewing.Lock()
	defer s.viewing.Unlock()
	if s.view == nil || time.Since(s.view.began) > LongestCall {
		s.view = p.newView(from)
	}
	return s.view
}

func (p *Pipeline) newView(from caller) *view {
	v := &view{began: time.Now()}
	if !p.config.stamps() {
		return v
	}
	var accounts []string
	if v.partition, v.circle = "staff ", "staff "; from.Scope.Customer {
		accounts = AccountSet(from.Scope.Accounts)
		v.partition, v.circle, v.blind = partitionOf(accounts, from.Scope.Question), partitionOf(accounts, ""), len(accounts) == 0
	}
	if p.config.Changes != nil && !v.blind {
		history, known := p.config.Changes.History(from.values, accounts)
		v.stamp, v.floor = stamp{history.Epoch, history.Latest}, history.Floor
		v.lagging, v.blind = history.Since < p.config.ChangeLag, !known
	}
	return v
}

// partitionOf keeps a customer's entries apart, so that an answer's age shows only when they last asked the same.
// The accounts alone would not do: two questions can share a call that is made only if some foreign row exists.
func partitionOf(accounts []string, question string) string {
	digest := sha256.New()
	var length [8]byte
	for _, text := range append(accounts[:len(accounts):len(accounts)], question) {
		digest.Write(binary.BigEndian.AppendUint64(length[:0], uint64(len(text))))
		_, _ = io.WriteString(digest, text) // a hash does not fail
	}
	return hex.EncodeToString(digest.Sum(nil)[:16]) + " "
}
