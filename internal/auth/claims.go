package auth

import (
	"slices"
	"strings"

	"github.com/golang-jwt/jwt/v5"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/problem"
)

// roles turns verified claims into a caller.
type roles struct {
	staffScope, accountsClaim string
}

func (r roles) caller(claims jwt.MapClaims) (access.Caller, *problem.Error) {
	subject, _ := claims["sub"].(string)

	// The accounts claim comes first: a customer who talks the provider into granting the staff scope stays a customer.
	if claim := claims[r.accountsClaim]; claim != nil {
		ids := accountIDs(claim)
		if len(ids) == 0 {
			return access.Caller{}, problem.New(problem.Forbidden, "The token's claim %s must list one or more Zuora account ids, and nothing else.", r.accountsClaim)
		}
		if subject == "" {
			subject = strings.Join(ids, ",")
		}
		return access.Caller{Subject: "customer:" + subject, AccountIDs: ids}, nil
	}
	if grants(claims["scope"], r.staffScope) || grants(claims["scp"], r.staffScope) {
		return access.Caller{Staff: true, Subject: "staff:" + subject}, nil
	}
	return access.Caller{}, problem.New(problem.Forbidden, "The token grants nothing here: it needs the scope %s, or account ids in the claim %s.", r.staffScope, r.accountsClaim)
}

func grants(claim any, scope string) bool {
	switch claim := claim.(type) {
	case string:
		return slices.Contains(strings.Fields(claim), scope)
	case []any:
		return slices.Contains(claim, any(scope))
	}
	return false
}

// accountIDs returns the claim's ids without repeats, or none if any part of it is not an id.
func accountIDs(claim any) []string {
	values, isList := claim.([]any)
	if !isList {
		// Some providers write a list of one as that one value.
		values = []any{claim}
	}
	ids := make([]string, len(values))
	for i, value := range values {
		if ids[i], _ = value.(string); !isAccountID(ids[i]) {
			return nil
		}
	}
	slices.Sort(ids)
	return slices.Compact(ids)
}

// isAccountID admits nothing that has a meaning of its own in a Zuora filter.
func isAccountID(id string) bool {
	const alphabet = "0123456789abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ-_"
	return id != "" && len(id) <= 64 && strings.Trim(id, alphabet) == "" && !strings.EqualFold(id, "null")
}
