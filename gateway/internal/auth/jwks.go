package auth

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/MicahParks/jwkset"
	"github.com/golang-jwt/jwt/v5"
	"github.com/rs/zerolog"
	"golang.org/x/time/rate"

	"zuora-graphql/internal/settings"
)

const (
	// refreshEvery is how long a withdrawn key can go on working.
	refreshEvery = time.Minute
	// Unknown keys cause at most one fetch a second, after a first few.
	refetchRate, refetchBurst = 1, 3
	// refetchWait is the longest that a request waits for a fetch.
	refetchWait  = 2 * time.Second
	fetchTimeout = 5 * time.Second
	maxJWKSBytes = 1 << 20
)

var (
	errNoKeysYet  = errors.New("the JWKS has not been fetched")
	errUnknownKey = errors.New("no such key")
)

type publicKey struct {
	id, algorithm string
	key           any
}

// keySet follows a JWKS. While the JWKS is down, the last keys stay in use.
type keySet struct {
	url    string
	client *http.Client
	log    zerolog.Logger
	keys   atomic.Pointer[[]publicKey]
	// fetches counts how often keys has been set, and rises just after it.
	fetches   atomic.Uint64
	refetches *rate.Limiter
	wake      chan struct{}
	close     func()

	mu sync.Mutex
	// fetched is closed when the fetch under way ends. It is nil between fetches.
	fetched chan struct{}
}

func followKeySet(url string, log zerolog.Logger) *keySet {
	k := &keySet{
		url: url,
		client: &http.Client{
			Timeout:       fetchTimeout,
			Transport:     &http.Transport{Proxy: http.ProxyFromEnvironment, DisableKeepAlives: true},
			CheckRedirect: checkRedirect,
		},
		log:       log,
		refetches: rate.NewLimiter(refetchRate, refetchBurst),
		wake:      make(chan struct{}, 1),
	}
	ctx, cancel := context.WithCancel(context.Background())
	var following sync.WaitGroup
	k.close = func() {
		cancel()
		following.Wait()
	}
	k.fetched = make(chan struct{})
	following.Go(func() { k.follow(ctx) })
	return k
}

func checkRedirect(next *http.Request, via []*http.Request) error {
	if len(via) > 3 {
		return errors.New("too many redirects")
	}
	if next.URL.Scheme != "https" && via[0].URL.Scheme == "https" {
		return errors.New("a redirect must stay on https")
	}
	return settings.CheckOutbound(next.URL)
}

// candidates returns the keys that may have signed the token.
func (k *keySet) candidates(token *jwt.Token) (any, error) {
	keys := k.keys.Load()
	if keys == nil {
		return nil, errNoKeysYet
	}
	id, _ := token.Header["kid"].(string)
	var found jwt.VerificationKeySet
	for _, key := range *keys {
		if (id == "" || id == key.id) && (key.algorithm == "" || key.algorithm == token.Method.Alg()) {
			found.Keys = append(found.Keys, key.key)
		}
	}
	if len(found.Keys) == 0 {
		return nil, errUnknownKey
	}
	return found, nil
}

// refresh joins the fetch under way or, if the rate allows, starts one. Otherwise it returns at once.
func (k *keySet) refresh(ctx context.Context) {
	fetched := k.requestFetch(k.refetches.Allow)
	if fetched == nil {
		return
	}
	select {
	case <-fetched:
	case <-ctx.Done():
	case <-time.After(refetchWait):
	}
}

func (k *keySet) requestFetch(allowed func() bool) <-chan struct{} {
	k.mu.Lock()
	defer k.mu.Unlock()
	if k.fetched == nil && allowed() {
		k.fetched = make(chan struct{})
		k.wake <- struct{}{}
	}
	return k.fetched
}

func (k *keySet) follow(ctx context.Context) {
	for failing := false; ; {
		err := k.update(ctx)
		switch {
		case ctx.Err() != nil:
		case err != nil && !failing:
			k.log.Warn().Err(err).Msg("Cannot fetch GATEWAY_JWKS_URL; tokens are checked against the keys last fetched, if any, until it is back")
		case err == nil && failing:
			k.log.Info().Msg("GATEWAY_JWKS_URL is back")
		}
		failing = err != nil

		k.mu.Lock()
		close(k.fetched)
		k.fetched = nil
		k.mu.Unlock()

		select {
		case <-ctx.Done():
			return
		case <-k.wake:
		case <-time.After(refreshEvery):
			k.requestFetch(func() bool { return true })
			<-k.wake
		}
	}
}

func (k *keySet) update(ctx context.Context) error {
	keys, err := k.fetch(ctx, k.url)
	// Some providers' URLs do end in a slash, so a stray one can only be found by trying.
	if trimmed := strings.TrimRight(k.url, "/"); err != nil && trimmed != k.url {
		keys, err = k.fetch(ctx, trimmed)
	}
	if err != nil {
		return err
	}
	before := k.keys.Swap(&keys)
	k.fetches.Add(1)
	if len(keys) == 0 && (before == nil || len(*before) > 0) {
		k.log.Warn().Msg("GATEWAY_JWKS_URL lists no public signing key, so no token can be accepted")
	}
	return nil
}

func (k *keySet) fetch(ctx context.Context, url string) ([]publicKey, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil {
		return nil, err
	}
	reply, err := k.client.Do(request)
	if err != nil {
		return nil, err
	}
	defer reply.Body.Close()
	if reply.StatusCode != http.StatusOK {
		return nil, fmt.Errorf("it answered with status %d", reply.StatusCode)
	}
	var set struct{ Keys []json.RawMessage }
	if json.NewDecoder(io.LimitReader(reply.Body, maxJWKSBytes)).Decode(&set) != nil || set.Keys == nil {
		return nil, errors.New(`its answer is not a JSON object with "keys"; use the jwks_uri of the provider's discovery document`)
	}
	return signingKeys(set.Keys), nil
}

// signingKeys skips what it cannot use, so that one exotic or malformed key does not lock everyone out.
func signingKeys(entries []json.RawMessage) []publicKey {
	var keys []publicKey
	for _, entry := range entries {
		// Certificates and their URLs are left behind: the JWKS itself is what is trusted.
		var m struct {
			KTY                       jwkset.KTY
			CRV                       jwkset.CRV
			KID, ALG, USE, X, Y, N, E string
		}
		if json.Unmarshal(entry, &m) != nil || m.KTY == jwkset.KtyOct || (m.USE != "" && m.USE != "sig") {
			continue
		}
		bare := jwkset.JWKMarshal{KTY: m.KTY, CRV: m.CRV, X: m.X, Y: m.Y, N: m.N, E: m.E}
		if jwk, err := jwkset.NewJWKFromMarshal(bare, jwkset.JWKMarshalOptions{}, jwkset.JWKValidateOptions{}); err == nil {
			keys = append(keys, publicKey{id: m.KID, algorithm: m.ALG, key: jwk.Key()})
		}
	}
	return keys
}
