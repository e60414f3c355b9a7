package sandbox

import (
	"net/http"
	"net/url"
	"sync"
	"time"
)

// Call is one data call that the tenant received.
type Call struct {
	Method, Path string
	Query        url.Values
	Header       http.Header
	// ZOQL is the statement, where there is one.
	ZOQL string
	// Status and the sizes are set before the reply is written. Status stays 0 if there was no reply.
	Status           int
	Bytes, WireBytes int
	Start, End       time.Time
}

// Stats are counted whether or not calls are recorded.
type Stats struct {
	Calls, Bytes, WireBytes int
	// PeakObjectQuery and PeakOther are the most data calls in flight at once.
	PeakObjectQuery, PeakOther int
}

// traffic counts a tenant's calls.
type traffic struct {
	sync.Mutex
	calls   []*Call
	stats   Stats
	signIns int

	objectQueries, others int
	quota, mints          window
}

// visit is a call from its arrival until its reply starts. A sign-in's has no traffic, as it is no data call.
type visit struct {
	traffic  *traffic
	call     *Call
	inFlight *int
	left     bool
	standing standing
}

func (tr *traffic) arrive(x *exchange, route route, options Options) *visit {
	if route.signIn {
		return &visit{}
	}
	v := &visit{traffic: tr, call: &Call{}, inFlight: &tr.others}
	peak := &tr.stats.PeakOther
	if route.objectQuery {
		v.inFlight, peak = &tr.objectQueries, &tr.stats.PeakObjectQuery
	}
	if options.Record {
		*v.call = Call{Method: x.r.Method, Path: x.r.URL.Path, Query: x.query, Header: x.r.Header.Clone(), ZOQL: route.zoql}
	}

	tr.Lock()
	defer tr.Unlock()
	v.call.Start = time.Now()
	if options.Record {
		tr.calls = append(tr.calls, v.call)
	}
	tr.stats.Calls++
	*v.inFlight++
	*peak = max(*peak, *v.inFlight)
	v.standing = standing{inFlight: *v.inFlight, limit: options.RateLimit, window: time.Minute}
	if options.RateLimit != 0 && options.RateWindow != 0 {
		v.standing.window = options.RateWindow
	}
	v.standing.used, v.standing.reset = tr.quota.take(v.call.Start, v.standing.window)
	return v
}

// answer counts a reply, or a part of one, and frees the call's slot. The slot must be free before the caller
// can read the reply, or its next call would seem to overlap this one.
func (v *visit) answer(status, bytes, wireBytes int) {
	if v.traffic == nil {
		return
	}
	v.traffic.Lock()
	defer v.traffic.Unlock()
	if !v.left {
		v.left = true
		*v.inFlight--
		v.call.Status, v.call.End = status, time.Now()
	}
	v.call.Bytes += bytes
	v.call.WireBytes += wireBytes
	v.traffic.stats.Bytes += bytes
	v.traffic.stats.WireBytes += wireBytes
}

// leave ends a call that may have had no reply.
func (v *visit) leave() { v.answer(0, 0, 0) }

// Calls returns the data calls in order of arrival, without sign-ins.
func (t *Tenant) Calls() []Call {
	t.traffic.Lock()
	defer t.traffic.Unlock()
	var calls []Call
	for _, call := range t.traffic.calls {
		calls = append(calls, *call)
	}
	return calls
}

// SignIns counts tokens minted and SOAP logins.
func (t *Tenant) SignIns() int {
	t.traffic.Lock()
	defer t.traffic.Unlock()
	return t.traffic.signIns
}

// Stats returns the counts since the last Reset.
func (t *Tenant) Stats() Stats {
	t.traffic.Lock()
	defer t.traffic.Unlock()
	return t.traffic.stats
}

// Reset forgets calls and counts, among them sign-ins and the quota used.
func (t *Tenant) Reset() {
	tr := &t.traffic
	tr.Lock()
	defer tr.Unlock()
	tr.calls, tr.stats, tr.signIns, tr.quota, tr.mints = nil, Stats{}, 0, window{}, window{}
}
