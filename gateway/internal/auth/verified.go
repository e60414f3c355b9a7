package auth

import (
	"crypto/sha256"
	"time"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/bytelru"
)

const (
	verifiedBytes = 1 << 20
	// What a token and each of its account ids cost beyond their text.
	tokenOverhead, accountOverhead = 320, 32
)

// verifiedTokens spares the requests of one page a signature check each. It holds digests, never tokens.
type verifiedTokens struct {
	byDigest *bytelru.Cache[[sha256.Size]byte, verifiedToken]
}

type verifiedToken struct {
	caller  access.Caller
	expires time.Time
	// fetch is the keySet's count of fetches before the check. Any later fetch may have withdrawn the key.
	fetch uint64
}

func newVerifiedTokens() verifiedTokens {
	return verifiedTokens{bytelru.New[[sha256.Size]byte, verifiedToken](verifiedBytes)}
}

func (v verifiedTokens) caller(token string, fetch uint64) (access.Caller, bool) {
	known, found := v.byDigest.Get(sha256.Sum256([]byte(token)))
	if !found || known.fetch != fetch || !time.Now().Before(known.expires) {
		return access.Caller{}, false
	}
	return known.caller, true
}

func (v verifiedTokens) add(token string, verified verifiedToken) {
	bytes := tokenOverhead + len(verified.caller.Subject)
	for _, id := range verified.caller.AccountIDs {
		bytes += accountOverhead + len(id)
	}
	v.byDigest.Add(sha256.Sum256([]byte(token)), verified, int64(bytes))
}
