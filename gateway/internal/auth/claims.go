package auth

import (
	"encoding/json"
	"slices"
	"strings"
	"unicode"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/problem"
)

// claimRules turn verified claims into a caller.
type claimRules struct {
	staffScope, accountsClaim string
	staffClaims               []string
}

func (r claimRules) caller(claims map[string]any) (access.Caller, *problem.Error) {
	subject, _ := claims["sub"].(string)

	// The accounts claim comes first, whatever it holds: a customer who talks the provider into granting
	// the staff scope stays a customer, and one with no accounts is nobody.
	if claim, present := findClaim(claims, r.accountsClaim); present {
		caller, valid := customer(subject, accountIDs(claim))
		if !valid {
			return access.Caller{}, problem.New(problem.Forbidden, "The token's claim %s must list one or more Zuora account ids, and nothing else.", r.accountsClaim)
		}
		return caller, nil
	}
	for _, name := range r.staffClaims {
		if claim, _ := findClaim(claims, name); grants(name, claim, r.staffScope) {
			return staff(subject), nil
		}
	}
	return access.Caller{}, problem.New(problem.Forbidden, "The token grants nothing here: it needs %s in the claim %s, or account ids in the claim %s.",
		r.staffScope, strings.Join(r.staffClaims, " or "), r.accountsClaim)
}

// findClaim takes a name as it stands, since some are URLs, and then as a path such as realm_access.roles.
// A path that runs into something other than an object finds null.
func findClaim(claims map[string]any, name string) (claim any, present bool) {
	if claim, present = claims[name]; present {
		return claim, true
	}
	for i, r := range name {
		if r != '.' {
			continue
		}
		if parent, found := claims[name[:i]]; found {
			object, isObject := parent.(map[string]any)
			if claim, present = findClaim(object, name[i+1:]); present || !isObject {
				return claim, true
			}
		}
	}
	return nil, false
}

func grants(name string, claim any, scope string) bool {
	text, isText := claim.(string)
	switch {
	case !isText:
		return holds(claim, scope)
	case name == "scope" || name == "scp":
		return slices.Contains(strings.Fields(text), scope)
	default:
		// A role's or a group's name may hold spaces, and "Not Billing" is not "Billing".
		return slices.ContainsFunc(strings.Split(text, ","), func(role string) bool { return strings.TrimSpace(role) == scope })
	}
}

// holds reports whether the claim is the text, or a list with it.
func holds(claim any, text string) bool {
	list, _ := claim.([]any)
	return claim == any(text) || slices.Contains(list, any(text))
}

// accountIDs reads a list, or the one string that providers without lists make of it.
func accountIDs(claim any) (ids []string) {
	switch claim := claim.(type) {
	case string:
		if json.Unmarshal([]byte(claim), &ids) == nil {
			return ids
		}
		return strings.FieldsFunc(claim, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
	case []any:
		for _, value := range claim {
			id, _ := value.(string)
			ids = append(ids, id)
		}
	}
	return ids
}
