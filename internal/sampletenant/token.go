package sampletenant

import (
	"encoding/base64"
	"strings"

	"github.com/golang-jwt/jwt/v5"
)

// AccountsClaim is the claim in which a token lists its accounts.
const AccountsClaim = "zuora_account_ids"

// A token only narrows what anyone may already read of sample data, so its key is no secret.
const (
	tokenKeyID = "zuora-graphql-sandbox"
	tokenKey   = "this key guards nothing but sample data"
)

var tokenPrefix = base64.RawURLEncoding.EncodeToString([]byte(`{"alg":"HS256","kid":"`+tokenKeyID+`","typ":"JWT"}`)) + "."

// Token returns a token for a customer of the sample tenant.
func Token(accountIDs []string) (string, error) {
	token := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{AccountsClaim: accountIDs})
	token.Header["kid"] = tokenKeyID
	return token.SignedString([]byte(tokenKey))
}

// IsToken reports whether the text starts as those of Token do.
func IsToken(token string) bool { return strings.HasPrefix(token, tokenPrefix) }

// Claims returns a token's claims, or an error if it is damaged.
func Claims(token string) (map[string]any, error) {
	claims := jwt.MapClaims{}
	_, err := jwt.ParseWithClaims(token, claims, func(*jwt.Token) (any, error) { return []byte(tokenKey), nil })
	return claims, err
}
