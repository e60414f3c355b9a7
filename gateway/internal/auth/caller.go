package auth

import (
	"cmp"
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"slices"
	"strings"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/problem"
)

// Host is how a program that embeds the gateway says who sent a request.
type Host func(*http.Request) (access.Caller, error)

// caller holds the host's word to the rules for a token's claims.
func (h Host) caller(r *http.Request) (access.Caller, *problem.Error) {
	said, err := h(r)
	if err != nil {
		return unauthenticated("You are not signed in. Sign in, then try again.")
	}
	if said.Staff && said.AccountIDs == nil {
		return staff(said.Subject), nil
	}
	caller, valid := customer(said.Subject, said.AccountIDs)
	if !valid {
		return access.Caller{}, problem.New(problem.Forbidden, "Your sign-in grants nothing here: it must be staff's, or list one or more Zuora account ids and nothing else.")
	}
	return caller, nil
}

func staff(subject string) access.Caller {
	return access.Caller{Staff: true, Subject: "staff:" + shorten(subject)}
}

// customer is not valid without accounts, or if any of them is not an id. One with no subject is known by their accounts.
func customer(subject string, accountIDs []string) (caller access.Caller, valid bool) {
	if len(accountIDs) == 0 || slices.ContainsFunc(accountIDs, func(id string) bool { return !IsAccountID(id) }) {
		return access.Caller{}, false
	}
	ids := slices.Compact(slices.Sorted(slices.Values(accountIDs)))
	return access.Caller{Subject: "customer:" + shorten(cmp.Or(subject, strings.Join(ids, ","))), AccountIDs: ids}, true
}

// shorten keeps a subject fit for a PDF link, which carries it.
func shorten(subject string) string {
	if len(subject) <= 128 {
		return subject
	}
	digest := sha256.Sum256([]byte(subject))
	return hex.EncodeToString(digest[:])
}

// IsAccountID admits nothing that has a meaning of its own in a Zuora filter.
func IsAccountID(id string) bool {
	const alphabet = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_"
	return id != "" && len(id) <= 64 && strings.Trim(id, alphabet) == "" && !strings.EqualFold(id, "null")
}
