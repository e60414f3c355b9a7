package doctor

import (
	"context"
	"errors"
	"strings"

	"zuora-graphql/zuora"
	"zuora-graphql/zuora/catalog"
)

// basicObjects are those of which any useful Zuora user can read one.
var basicObjects = []string{"Account", "ZuoraSubscription", "Invoice", "Product", "Order", "Usage"}

// access checks sign-in, and that Object Query serves anything at all. Its last finding fails if nothing else is worth a call.
func (d *doctor) access(ctx context.Context) []finding {
	readOne := func(name string) error {
		_, err := d.list(ctx, catalog.Named(name), zuora.Query{Fields: []string{"id"}, PageSize: 1})
		return err
	}
	err := readOne(basicObjects[0])
	findings := []finding{signIn(err)}
	if err == nil || findings[0].verdict == failed {
		return findings
	}
	for _, name := range basicObjects[1:] {
		if readOne(name) == nil {
			return findings
		}
	}
	return append(findings, d.nothingServed(ctx, err))
}

// signIn judges the first call.
func signIn(err error) finding {
	const check = "Sign-in"
	const hosts = "Check that ZUORA_BASE_URL is the REST host of your tenant's data centre and environment, " +
		"such as https://rest.zuora.com, https://rest.na.zuora.com, https://rest.eu.zuora.com or https://rest.apisandbox.zuora.com."
	failure, isZuora := errors.AsType[*zuora.Error](err)
	switch {
	// What Zuora says of accounts belongs to a later check.
	case err == nil || isRefusal(err) || isZuora && errors.Is(err, zuora.ErrFailed) && failure.Status >= 500:
		return pass(check, "Zuora issued a token")
	case errors.Is(err, zuora.ErrSignIn):
		return failedWith(check, err, "Check ZUORA_CLIENT_ID and ZUORA_CLIENT_SECRET. Right credentials are refused in just this way by the wrong data centre. "+hosts+
			" On a tenant that uses OneID, the client must be a local API user's, not one of OneID's own.")
	case errors.Is(err, zuora.ErrThrottled):
		return callFailed(check, err)
	case isZuora && failure.Status == 0:
		return fail(check, describe(err)+" "+failure.Message, hosts+" Then check that this machine can reach it.")
	}
	return failedWith(check, err, hosts)
}

// nothingServed tries another of Zuora's APIs, to tell a cause in Object Query from one that all calls share.
func (d *doctor) nothingServed(ctx context.Context, err error) finding {
	f := callFailed("Every object", err)
	f.notes = []string{"None of " + strings.Join(basicObjects, ", ") + " can be read, so nothing else was checked."}
	if !isRefusal(err) {
		return f
	}
	if d.describeAccount(ctx) == nil {
		f.advice = "Zuora's v1 API does answer. Give the role of the OAuth client's user read access to billing data. " +
			"If it has that, ask Zuora's support whether Object Query is on for this tenant."
		return f
	}
	f.advice = "Give the role of the OAuth client's user API access, and read access to billing data. " +
		"On a tenant that uses OneID, it must have API write access and no UI access."
	if d.Config.EntityID != "" || d.Config.OrgIDs != "" {
		f.advice += " Check that ZUORA_ENTITY_ID and ZUORA_ORG_IDS name what that user may read. Unset them on a tenant without entities or orgs."
	} else {
		f.advice += " On a tenant with several entities or orgs, set ZUORA_ENTITY_ID or ZUORA_ORG_IDS."
	}
	f.advice += " If you set ZUORA_VERSION, try without it."
	return f
}
