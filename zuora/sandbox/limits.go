package sandbox

import (
	"math"
	"net/http"
	"strconv"
	"time"
)

const (
	objectQuerySlots = 80
	otherSlots       = 40
	productionQuota  = 50000
	// productionFloor is as low as the default quota falls, so that a load test never meets a client's reserve.
	productionFloor = 45000
)

// window counts calls in a span that starts with the first of them.
type window struct {
	end  time.Time
	used int
}

// take counts a call, and returns the count and the seconds until it starts afresh.
func (w *window) take(now time.Time, length time.Duration) (used, reset int) {
	if !now.Before(w.end) {
		*w = window{end: now.Add(length)}
	}
	w.used++
	return w.used, int(math.Ceil(w.end.Sub(now).Seconds()))
}

// standing is how a call stood against the limits when it arrived, itself included.
type standing struct {
	inFlight, limit, used, reset int
	window                       time.Duration
}

// admit reports the limits in headers, and refuses a call that is past one.
func (v *visit) admit(x *exchange, route route) bool {
	s := v.standing
	remaining, windows := s.limit-s.used, ""
	if s.limit == 0 {
		s.limit, remaining = productionQuota, max(productionQuota-s.used, productionFloor)
		windows = ", 2250000;w=3600, 27000000;w=86400"
	}
	slots, pool := otherSlots, "default"
	if route.objectQuery {
		slots, pool = objectQuerySlots, "object-query"
	}
	h, limit := x.w.Header(), strconv.Itoa(s.limit)
	h.Set("Ratelimit-Limit", limit+", "+limit+";w="+strconv.Itoa(int(math.Ceil(s.window.Seconds())))+windows)
	h.Set("Ratelimit-Remaining", strconv.Itoa(max(remaining, 0)))
	h.Set("Ratelimit-Reset", strconv.Itoa(s.reset))
	h.Set("Concurrency-Limit-Limit", strconv.Itoa(slots))
	h.Set("Concurrency-Limit-Remaining", strconv.Itoa(max(slots-s.inFlight, 0)))
	h.Set("Concurrency-Limit-Type", pool)

	const overRate, overSlots = "The rate limit of the tenant has been exceeded.", "Too many concurrent requests."
	switch {
	case remaining < 0 && route.soap:
		x.soapFault(http.StatusOK, &zoqlError{"REQUEST_EXCEEDED_RATE", overRate})
	case remaining < 0:
		x.refuse(http.StatusTooManyRequests, object{"code": "REQUEST_EXCEEDED_LIMIT", "message": overRate})
	case s.inFlight > slots:
		h.Set("Retry-After", "120")
		if route.soap {
			x.soapFault(http.StatusTooManyRequests, &zoqlError{"REQUEST_EXCEEDED_LIMIT", overSlots})
		} else {
			x.refuseWithReasons(http.StatusTooManyRequests, codeTooManyRequests, overSlots)
		}
	default:
		return true
	}
	return false
}
