package governor

import (
	"net/http"
	"strconv"
	"strings"
	"time"
)

// longestWindow is that of Zuora's daily quota. No header is believed beyond it.
const longestWindow = 24 * time.Hour

// Limits is what a reply's headers say of the tenant's limits. What they do not say is negative.
//
// https://developer.zuora.com/docs/guides/rate-limits/
type Limits struct {
	// Quota, Remaining and Reset describe the window that is nearest to running out.
	Quota, Remaining int
	Reset            time.Duration
	RetryAfter       time.Duration
	Slots, FreeSlots int
}

// ReadLimits reads the RateLimit, Concurrency-Limit and Retry-After headers.
func ReadLimits(header http.Header) Limits {
	// The names are in net/http's canonical case, which spares Get a copy.
	limits := Limits{
		Remaining:  count(header.Get("Ratelimit-Remaining")),
		Reset:      delay(header.Get("Ratelimit-Reset")),
		RetryAfter: delay(header.Get("Retry-After")),
		Slots:      count(header.Get("Concurrency-Limit-Limit")),
		FreeSlots:  count(header.Get("Concurrency-Limit-Remaining")),
	}
	limits.Quota = limits.quotaIn(header.Get("Ratelimit-Limit"))
	return limits
}

// quotaIn reads a list such as "50000, 50000;w=60, 2250000;w=3600". The item
// without a window is the one in force; failing that, the smallest that fits the reading.
func (l Limits) quotaIn(list string) int {
	smallest := -1
	for item := range strings.SplitSeq(list, ",") {
		number, parameters, _ := strings.Cut(item, ";")
		quota := count(number)
		if quota < 0 || quota < l.Remaining {
			continue
		}
		_, window, hasWindow := strings.Cut(parameters, "w=")
		if !hasWindow {
			return quota
		}
		window, _, _ = strings.Cut(window, ";")
		if delay(window) >= l.Reset && (smallest < 0 || quota < smallest) {
			smallest = quota
		}
	}
	return smallest
}

// count reads what is overdrawn as none left.
func count(text string) int {
	if text == "" {
		return -1
	}
	n, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil {
		return -1
	}
	return max(n, 0)
}

// delay reads seconds, or the date that Retry-After may hold instead.
func delay(text string) time.Duration {
	if text == "" {
		return -1
	}
	if seconds := count(text); seconds >= 0 {
		return time.Duration(min(seconds, int(longestWindow/time.Second))) * time.Second
	}
	if date, err := http.ParseTime(text); err == nil {
		return min(max(time.Until(date), 0), longestWindow)
	}
	return -1
}
