package auth

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/rs/zerolog"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/problem"
	"zuora-graphql/internal/settings"
)

const clockSkew = 5 * time.Second

var errNoAudience = errors.New("no audience")

// Only public-key algorithms: with HMAC among them, a published key could serve as the secret.
var algorithms = []string{"RS256", "RS384", "RS512", "PS256", "PS384", "PS512", "ES256", "ES384", "ES512", "EdDSA"}

// verifier checks JWTs against the identity provider's keys.
type verifier struct {
	keys     *keySet
	parser   *jwt.Parser
	rules    claimRules
	verified verifiedTokens

	issuer, audience, audienceClaim string
}

func newVerifier(s *settings.Settings, log zerolog.Logger) *verifier {
	return &verifier{
		keys:          followKeySet(s.JWKSURL, log),
		parser:        jwt.NewParser(jwt.WithValidMethods(algorithms), jwt.WithExpirationRequired(), jwt.WithLeeway(clockSkew)),
		verified:      newVerifiedTokens(),
		issuer:        strings.TrimRight(s.JWTIssuer, "/"),
		audience:      s.JWTAudience,
		audienceClaim: s.AudienceClaim,
		rules:         claimRules{staffScope: s.StaffScope, staffClaims: s.StaffClaims, accountsClaim: s.AccountsClaim},
	}
}

func (v *verifier) caller(ctx context.Context, token string) (access.Caller, *problem.Error) {
	fetch := v.keys.fetches.Load()
	if caller, known := v.verified.caller(token, fetch); known {
		return caller, nil
	}
	claims, keyMayBeNew, err := v.verify(token)
	if keyMayBeNew && v.keys.fetches.Load() != fetch { // one ended meanwhile, and may have brought the key
		claims, keyMayBeNew, err = v.verify(token)
	}
	if keyMayBeNew {
		v.keys.refresh(ctx)
		claims, _, err = v.verify(token)
	}
	switch {
	case err == nil:
		caller, refusal := v.rules.caller(claims)
		if expires, _ := claims.GetExpirationTime(); refusal == nil && expires != nil {
			v.verified.add(token, verifiedToken{caller, expires.Time, fetch})
		}
		return caller, refusal
	case errors.Is(err, errNoKeysYet):
		// Not UNAUTHENTICATED, on which a frontend would sign its user out.
		return access.Caller{}, problem.New(problem.UpstreamUnavailable, "The identity provider's keys could not be fetched, so the token cannot be checked. Try again shortly.")
	case errors.Is(err, jwt.ErrTokenExpired):
		return unauthenticated("The token has expired. Get a new one.")
	case errors.Is(err, jwt.ErrTokenNotValidYet):
		return unauthenticated("The token is not valid yet. Check the identity provider's clock.")
	case errors.Is(err, jwt.ErrTokenInvalidIssuer):
		return unauthenticated("The token's issuer is not the one that this gateway trusts.")
	case errors.Is(err, jwt.ErrTokenInvalidAudience):
		return unauthenticated("The token is for another audience. Ask the identity provider for one meant for this gateway.")
	case errors.Is(err, errNoAudience):
		return unauthenticated("The token has no audience in the claim " + v.audienceClaim + ". If the identity provider puts it elsewhere, set GATEWAY_JWT_AUDIENCE_CLAIM.")
	case errors.Is(err, jwt.ErrTokenRequiredClaimMissing):
		return unauthenticated("The token must have an expiry (exp).")
	default:
		return unauthenticated("The token is malformed, or not signed with one of the identity provider's keys. Get a new one.")
	}
}

func (v *verifier) verify(token string) (claims jwt.MapClaims, keyMayBeNew bool, err error) {
	claims = jwt.MapClaims{}
	reachedKeys := false
	_, err = v.parser.ParseWithClaims(token, claims, func(t *jwt.Token) (any, error) {
		reachedKeys = true
		return v.keys.candidates(t)
	})
	if err != nil {
		// A bad signature counts too, since a provider may rotate without changing, or without naming, the key's id.
		return nil, reachedKeys && !errors.Is(err, jwt.ErrTokenInvalidClaims), err
	}
	if issuer, _ := claims["iss"].(string); issuer == "" || strings.TrimRight(issuer, "/") != v.issuer {
		return nil, false, jwt.ErrTokenInvalidIssuer
	}
	switch audience, _ := findClaim(claims, v.audienceClaim); {
	case audience == nil:
		return nil, false, errNoAudience
	case !holds(audience, v.audience):
		return nil, false, jwt.ErrTokenInvalidAudience
	}
	return claims, false, nil
}
