package httpapi

import (
	"zuora-graphql/gateway/internal/telemetry"
	"zuora-graphql/zuora"
)

// explanation is extensions.zuora.
type explanation struct {
	Calls []explainedCall `json:"calls"`
	// QuotaLeft is null until Zuora has reported it.
	QuotaLeft *int `json:"quotaLeft"`
}

type explainedCall struct {
	Method    string  `json:"method"`
	URL       string  `json:"url"`
	ZOQL      string  `json:"zoql,omitempty"`
	Status    int     `json:"status"`
	MS        float64 `json:"ms"`
	Bytes     int     `json:"bytes"`
	Field     string  `json:"field"`
	Cached    bool    `json:"cached,omitempty"`
	Stale     bool    `json:"stale,omitempty"`
	Shared    bool    `json:"shared,omitempty"`
	QuotaLeft *int    `json:"quotaLeft,omitempty"`
}

func explain(calls []zuora.Call, quota func() (int, bool)) explanation {
	out := explanation{Calls: []explainedCall{}}
	if left, known := quota(); known {
		out.QuotaLeft = &left
	}
	for _, call := range calls {
		// A sign-in serves every request, so it is no part of this one's plan unless it is what failed.
		if call.Object == "sign-in" && !call.Failed {
			continue
		}
		explained := explainedCall{
			Method: call.Method, URL: call.URL, ZOQL: call.Statement, Status: call.Status, MS: telemetry.Milliseconds(call.Duration),
			Bytes: call.Bytes, Field: call.Cause, Cached: call.Cached, Stale: call.Stale, Shared: call.Joined,
		}
		if call.QuotaLeft >= 0 {
			explained.QuotaLeft = &call.QuotaLeft
		}
		out.Calls = append(out.Calls, explained)
	}
	return out
}
