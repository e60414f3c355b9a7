package pipeline

import (
	"context"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"io"
	"sync"
	"time"
)

// view is what one request may reuse, from the cache and from calls in flight. It is fixed
// before the request's first call, so a reply is never credited with a change that came later.
type view struct {
	began time.Time
	// partition goes before every key. Callers with the same accounts have the same one.
	partition string
	// accounts are a customer's, and customer names whose share of the cache their entries take.
	accounts []string
	customer string
	// stamp marks what the request reads, and floor is the last change that concerns it.
	stamp stamp
	floor int64
	// lagging says that Zuora may not show that change yet, so nothing that is read now is kept.
	lagging bool
	// blind says that the changes cannot be known, so nothing is reused or kept.
	blind bool
	// catalog is the request's view of the product catalog, which everyone shares. It is nil where that is no different.
	catalog *view
	// dated runs cache.dateByQuestion.
	dated sync.Once
}

// staffPartition holds the catalog too.
const staffPartition = "staff "

// stamp is the last change, to any account, that had been recorded when a read began.
type stamp struct {
	Epoch  string
	Latest int64
}

func (v *view) admits(read stamp) bool { return read.Epoch == v.stamp.Epoch && read.Latest >= v.floor }

// mayJoin is admits for a call in flight. One that began in a lag serves only requests that began at about the same time.
// A later one may be owed an earlier change, whose lag has ended since.
func (v *view) mayJoin(starter *view, lag time.Duration) bool {
	together := v.lagging && v.began.Sub(starter.began) < lag/5
	return v == starter || v.admits(starter.stamp) && (!starter.lagging || together)
}

// of returns the view for a call of the catalog, or for any other.
func (v *view) of(catalog bool) *view {
	if catalog && v.catalog != nil {
		return v.catalog
	}
	return v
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
		if from.Scope.Customer {
			v.customer = from.Scope.Caller
		}
		return v
	}
	if v.partition = staffPartition; from.Scope.Customer {
		v.accounts = AccountSet(from.Scope.Accounts)
		v.partition, v.blind = partitionOf(v.accounts, ""), len(v.accounts) == 0
		v.customer = v.partition
	}
	v.catalog = &view{began: v.began, partition: staffPartition}
	if p.config.Changes != nil && !v.blind {
		history, known := p.config.Changes.History(from.values, v.accounts)
		v.stamp, v.floor = stamp{history.Epoch, history.Latest}, history.Floor
		v.lagging, v.blind = history.Since < p.config.ChangeLag, !known
		v.catalog.stamp, v.catalog.floor, v.catalog.lagging = v.stamp, v.floor, v.lagging
		if all := history.ToAll; all != nil {
			v.catalog.floor, v.catalog.lagging = all.Floor, all.Since < p.config.ChangeLag
		}
	}
	v.catalog.blind = v.blind
	return v
}

// ChangeMark is zuora.Client.ChangeMark, which explains it.
func (p *Pipeline) ChangeMark(ctx context.Context) string {
	if p.config.Changes == nil {
		return ""
	}
	v := p.viewOf(callerOf(ctx))
	sum := sha256.Sum256(fmt.Append(nil, v.stamp.Epoch, v.floor, v.lagging, v.blind))
	return hex.EncodeToString(sum[:4])
}

// partitionOf names some accounts, or one question about them.
func partitionOf(accounts []string, question string) string {
	digest := sha256.New()
	var length [8]byte
	for _, text := range append(accounts[:len(accounts):len(accounts)], question) {
		digest.Write(binary.BigEndian.AppendUint64(length[:0], uint64(len(text))))
		_, _ = io.WriteString(digest, text) // a hash does not fail
	}
	return hex.EncodeToString(digest.Sum(nil)[:16]) + " "
}
