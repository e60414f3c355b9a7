package auth

import (
	"encoding/base64"
	"strings"

	"github.com/golang-jwt/jwt/v5"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/problem"
)

// A sandbox token only narrows what anyone may already read of sample data, so its key is no secret.
const (
	sandboxKeyID = "zuora-graphql-sandbox"
	sandboxKey   = "this key guards nothing but sample data"
)

var (
	sandboxRoles  = roles{accountsClaim: "zuora_account_ids"}
	sandboxPrefix = base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"HS256","kid":"`+sandboxKeyID+`","typ":"JWT"}`)) + "."
)

// SandboxToken returns a token for a customer of the built-in sandbox tenant.
func SandboxToken(accountIDs []string) (string, error) {
	token := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{sandboxRoles.accountsClaim: accountIDs})
	token.Header["kid"] = sandboxKeyID
	return token.SignedString([]byte(sandboxKey))
}

func isSandboxToken(token string) bool { return strings.HasPrefix(token, sandboxPrefix) }

func sandboxCaller(token string) (access.Caller, *problem.Error) {
	claims := jwt.MapClaims{}
	if _, err := jwt.ParseWithClaims(token, claims, func(*jwt.Token) (any, error) { return []byte(sandboxKey), nil }); err != nil {
		return unauthenticated("The sandbox token is damaged. Print a new one with: zuora-graphql token")
	}
	return sandboxRoles.caller(claims)
}
