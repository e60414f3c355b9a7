package httpapi

import (
	"context"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"
	"unicode"

	"github.com/go-faster/jx"

	"zuora-graphql/gateway/internal/telemetry"
	"zuora-graphql/internal/budget"
	"zuora-graphql/internal/problem"
	"zuora-graphql/zuora"
)

const changeForms = `{"accountIds": ["…"]} or {"all": true}`

// serveChanges hears that Zuora's data has changed. Its 200 says that every replica will honour that.
func (s *Server) serveChanges(w http.ResponseWriter, r *http.Request) {
	if s.options.ReportChange == nil {
		writeText(w, http.StatusNotFound, "Not found. Changes can be reported only when GATEWAY_CHANGES_KEYS is set.")
		return
	}
	start := time.Now()
	x := &exchange{w: w, r: r, record: telemetry.Request{ID: requestID(r.Header), Route: telemetry.ChangesRoute, Caller: "unknown", Status: http.StatusOK}}
	ctx := s.options.Telemetry.BeginRequest(r, &x.record)
	defer func() { x.memory.Close() }()

	s.takeChange(ctx, x)
	reply := getBuffer()
	defer putBuffer(reply)
	if errs := x.result.Errors; errs == nil {
		reply.WriteString(`{"success":true}`)
	} else {
		x.record.Codes = []string{string(codeOf(errs[0]))}
		writeJSON(reply, map[string]any{"success": false, "errors": errs})
	}
	if x.record.Status == http.StatusUnauthorized {
		// A callout sends its credentials only once it has seen this.
		w.Header().Set("WWW-Authenticate", `Basic realm="zuora-graphql"`)
	}
	x.setHeaders()
	x.memory.Sending(requestBytes)
	if err := x.send(s.pace(w, start), [3][]byte{reply.Bytes()}); err != nil {
		x.record.Status = statusOfUnsent(r, err)
	}
	x.record.Bytes, x.record.Duration = reply.Len(), time.Since(start)
	s.options.Telemetry.EndRequest(ctx, &x.record)
	x.discardBody()
}

// takeChange has no rate limit, since a change that is turned away leaves old data in use.
func (s *Server) takeChange(ctx context.Context, x *exchange) {
	defer x.survivePanic(ctx)
	o := &s.options
	if x.r.Method != http.MethodPost {
		x.w.Header().Set("Allow", "POST")
		x.reject(&badRequest{http.StatusMethodNotAllowed, "Use POST."})
		return
	}
	if refusal := o.Auth.Reporter(x.r); refusal != nil {
		x.refuse(refusal)
		return
	}
	x.record.Caller, x.memory = "reporter", o.ChangesMemory.Claim(ctx, "")
	change, bad := readChange(x.r, o.Settings.MaxBodyBytes, x.memory)
	if !x.admitBody(bad) {
		if x.record.Status == http.StatusBadRequest {
			o.Telemetry.OnBrokenChange(ctx, "has a body that cannot be read")
		}
		return
	}
	// A refusal would lose the ids beside it, and Zuora does not send a callout again after a 400.
	if flaw := flawOf(change); flaw != "" {
		o.Telemetry.OnBrokenChange(ctx, flaw)
	}
	if o.ReportChange(ctx, change) != nil {
		x.w.Header().Set("Retry-After", "1")
		x.refuse(problem.New(problem.UpstreamUnavailable, "The change was not recorded, because Redis is away. Send it again."))
	}
}

var isZuoraID = regexp.MustCompile(`^[0-9a-fA-F]{32}$`).MatchString

// flawOf says what a broken template has done to the change, or returns "".
func flawOf(change zuora.Change) string {
	switch {
	case len(change.AccountIDs) == 0 && !change.All:
		return "names no account"
	case slices.ContainsFunc(change.AccountIDs, func(id string) bool { return !isZuoraID(id) }):
		return "holds text that cannot be an account id, such as an account's number or a merge field that was not filled in"
	}
	return ""
}

// readChange takes the body for JSON whatever its Content-Type, which a callout's template decides.
func readChange(r *http.Request, maxBytes int64, memory *budget.Claim) (change zuora.Change, bad *badRequest) {
	if !memory.Take(requestBytes) {
		return change, errNoMemory
	}
	bad = decodeBody(r, maxBytes, memory, func(d *jx.Decoder) error {
		if d.Next() != jx.Object {
			return malformed("The body must be a JSON object: %s.", changeForms)
		}
		var members []string
		err := d.ObjBytes(func(d *jx.Decoder, written []byte) error {
			name := strings.ToLower(string(written))
			set, known := changeMembers[name]
			if !known {
				return malformed("The body has an unknown member, %q. Send %s.", shortName(string(written)), changeForms)
			}
			// A template's parameters are flat, so it takes both names to give two accounts.
			if slices.ContainsFunc(members, func(other string) bool { return other == name || other == "all" || name == "all" }) {
				return malformed("The body has more than one member. Send either %s.", changeForms)
			}
			members = append(members, name)
			value, err := decodeValue(d, 0, memory)
			if err != nil {
				return err
			}
			return set(&change, value)
		})
		if err == nil && members == nil {
			return malformed("The body names no change. Send %s.", changeForms)
		}
		return err
	})
	return change, bad
}

var changeMembers = map[string]func(*zuora.Change, any) error{"accountid": addAccountIDs, "accountids": addAccountIDs, "all": setAll}

// addAccountIDs takes a list, or text with commas between the ids.
func addAccountIDs(change *zuora.Change, value any) error {
	list, isList := value.([]any)
	if _, isText := value.(string); isText {
		list = []any{value}
	} else if !isList {
		return malformed("accountIds must be a list of strings, or one string.")
	}
	for i, item := range list {
		text, isText := item.(string)
		if !isText {
			return malformed("accountIds[%d] must be a string.", i)
		}
		for id := range strings.FieldsFuncSeq(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) }) {
			change.AccountIDs = append(change.AccountIDs, id)
		}
	}
	return nil
}

func setAll(change *zuora.Change, value any) error {
	text, _ := value.(string)
	if change.All = value == true || strings.EqualFold(text, "true"); !change.All {
		return malformed("all must be true. For some accounts only, send accountIds in its place.")
	}
	return nil
}
