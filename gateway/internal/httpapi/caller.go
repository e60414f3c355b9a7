package httpapi

import (
	"net/http"

	"zuora-graphql/internal/access"
)

// shownCaller is extensions.caller, by which GraphiQL shows whom the gateway took a request to be from.
type shownCaller struct {
	Staff      bool     `json:"staff"`
	Subject    string   `json:"subject"`
	AccountIDs []string `json:"accountIds,omitempty"`
}

// showCaller returns nil unless the request asks and the gateway serves GraphiQL.
func (s *Server) showCaller(header http.Header, caller access.Caller) *shownCaller {
	if s.options.GraphiQL == nil || !isOn(header, showCallerHeader) {
		return nil
	}
	return &shownCaller{Staff: caller.Staff, Subject: caller.Subject, AccountIDs: caller.AccountIDs}
}
