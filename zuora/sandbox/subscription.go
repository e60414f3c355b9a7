package sandbox

import (
	"cmp"
	"slices"
	"strings"
)

const subscriptionsPrefix = "/v1/subscriptions/"

// StatusSpan is an entry of a subscription's statusHistory. EndDate is the first day after it, or empty for no end.
type StatusSpan struct{ Status, StartDate, EndDate string }

// SetStatusHistory fixes the statusHistory of the subscription with this number, or of the version with this id.
// With no spans the reply lacks that member. Until then the history follows from the subscription's dates, and from
// the order actions and amendments that suspend and resume it.
func (t *Tenant) SetStatusHistory(key string, spans ...StatusSpan) {
	t.statusHistories.Store(key, slices.Clone(spans))
}

// serveSubscription gives the part of v1's subscription that the gateway has a use for.
func (t *Tenant) serveSubscription(x *exchange) {
	key, validKey := keyIn(strings.TrimPrefix(x.path, subscriptionsPrefix))
	switch s := t.books().table(named("ZuoraSubscription")).byKey(key); {
	case !validKey:
		x.refuseRoute()
	case t.disabled(named("ZuoraSubscription")):
		t.refuseDisabled(x, "Subscription")
	case !x.takesOnly():
	case s == nil:
		x.refuseAsV1(codeNotFound, notFound(key))
	default:
		reply := object{"success": true, "subscriptionNumber": s["name"]}
		for _, name := range []string{"id", "accountId", "status", "version", "termType", "autoRenew", "subscriptionStartDate", "termEndDate"} {
			reply[name] = s[name]
		}
		var entries []object
		for _, span := range t.statusHistory(s) {
			entry := object{"status": span.Status, "startDate": span.StartDate, "endDate": nil}
			if span.EndDate != "" {
				entry["endDate"] = span.EndDate
			}
			entries = append(entries, entry)
		}
		if entries != nil {
			reply["statusHistory"] = entries
		}
		x.writeJSON(reply)
	}
}

func (t *Tenant) statusHistory(s Row) []StatusSpan {
	for _, key := range []any{s["id"], text(s, "name")} {
		if spans, set := t.statusHistories.Load(key); set {
			return spans.([]StatusSpan)
		}
	}
	status := text(s, "status")
	spans := []StatusSpan{{Status: "Active", StartDate: cmp.Or(text(s, "subscriptionStartDate"), text(s, "contractEffectiveDate"), text(s, "termStartDate"))}}
	if status == "Draft" || strings.HasPrefix(status, "Pending") {
		spans[0].Status = status
		return spans
	}
	begin := func(next StatusSpan) {
		if last := &spans[len(spans)-1]; next.StartDate != "" && next.Status != last.Status {
			last.EndDate = next.StartDate
			spans = append(spans, next)
		}
	}
	for _, change := range t.books().suspensionsAndResumptions(s) {
		begin(change)
	}
	if status == "Cancelled" {
		begin(StatusSpan{Status: status, StartDate: cmp.Or(text(s, "subscriptionEndDate"), text(s, "cancelledDate"))})
	} else {
		begin(StatusSpan{Status: "OutOfTerm", StartDate: text(s, "termEndDate")})
	}
	return spans
}

// suspensionsAndResumptions returns those that a version knows of, by date. A change may be there twice, as an order's
// action and as its amendment.
func (b *books) suspensionsAndResumptions(s Row) (changes []StatusSpan) {
	subscriptions := b.table(named("ZuoraSubscription"))
	versions := subscriptions.where("name", s["name"])
	if len(versions) == 0 {
		versions = []Row{s}
	}
	for _, version := range versions {
		if number(version, "version").GreaterThan(number(s, "version")) {
			continue
		}
		rows := b.table(named("OrderAction")).where("subscriptionId", version["id"])
		// An amendment points at the version that it changed, so it tells of the next.
		if version["id"] != s["id"] || s["isLatestVersion"] != false {
			rows = append(rows, b.table(named("Amendment")).where("subscriptionId", version["id"])...)
		}
		for _, row := range rows {
			if row["status"] != nil && row["status"] != "Completed" {
				continue
			}
			switch effective := cmp.Or(text(row, "effectiveDate"), text(row, "contractEffectiveDate")); row["type"] {
			case "Suspend", "SuspendSubscription":
				changes = append(changes, StatusSpan{Status: "Suspended", StartDate: cmp.Or(text(row, "suspendDate"), effective)})
			case "Resume", "ResumeSubscription":
				changes = append(changes, StatusSpan{Status: "Active", StartDate: cmp.Or(text(row, "resumeDate"), effective)})
			}
		}
	}
	// A suspension that is lifted on its first day comes before the lifting.
	slices.SortFunc(changes, func(a, b StatusSpan) int {
		return cmp.Or(cmp.Compare(a.StartDate, b.StartDate), cmp.Compare(b.Status, a.Status))
	})
	return changes
}
