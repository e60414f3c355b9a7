package governor

import (
	"net/http"
	"slices"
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
	// Policy is RateLimit-Limit, a list such as "50000, 50000;w=60, 2250000;w=3600", or empty.
	Policy string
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
		Policy:     header.Get("Ratelimit-Limit"),
	}
	limits.Quota = limits.quotaInForce()
	return limits
}

// items yields the policy's quotas, with a negative length where one names no window.
func (l Limits) items(yield func(Window) bool) {
	for item := range strings.SplitSeq(l.Policy, ",") {
		number, parameters, _ := strings.Cut(item, ";")
		_, length, _ := strings.Cut(parameters, "w=")
		length, _, _ = strings.Cut(length, ";")
		if quota := count(number); quota >= 0 && !yield(Window{delay(length), quota}) {
			return
		}
	}
}

// quotaInForce is the item without a window; failing that, the smallest that fits the reading.
func (l Limits) quotaInForce() int {
	smallest := -1
	for w := range l.items {
		switch {
		case w.Calls < l.Remaining:
		case w.Length < 0:
			return w.Calls
		case w.Length >= l.Reset && (smallest < 0 || w.Calls < smallest):
			smallest = w.Calls
		}
	}
	return smallest
}

// windows returns those that the policy names. A quota that it gives no length gets the likely one.
func (l Limits) windows() (windows []Window) {
	for w := range l.items {
		if w.Length > 0 && w.Calls > 0 {
			windows = append(windows, w)
		}
	}
	if l.Quota > 0 && !slices.ContainsFunc(windows, func(w Window) bool { return w.Calls == l.Quota }) {
		windows = append(windows, Window{l.likelyWindow(), l.Quota})
	}
	return windows
}

// likelyWindow is the shortest of Zuora's windows that the reset fits in.
func (l Limits) likelyWindow() time.Duration {
	for _, length := range [...]time.Duration{time.Minute, time.Hour} {
		if l.Reset <= length+windowSlack {
			return length
		}
	}
	return longestWindow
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
