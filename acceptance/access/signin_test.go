package access

import (
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/rsa"
	"crypto/x509"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"
	"time"

	"github.com/golang-jwt/jwt/v5"
	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/internal/sampletenant"
	"zuora-graphql/zuora/sandbox"
)

type claims = map[string]any

const (
	staff           = "staff"
	customer        = "customer"
	unauthenticated = "401 [UNAUTHENTICATED]"
	forbidden       = "403 [FORBIDDEN]"
)

// role tells how the gateway treats a request, by whether it explains its calls.
func role(env *gt.Env, options ...gt.RequestOption) string {
	reply := env.Query(gt.TypenameQuery, append(options, gt.Header("X-Zuora-Explain", "true"))...)
	switch {
	case reply.Data == nil:
		return fmt.Sprint(reply.Status, " ", reply.Codes())
	case reply.Extensions["zuora"] != nil:
		return staff
	default:
		return customer
	}
}

func TestAPIKeys(t *testing.T) {
	env := gt.Start(t, gt.Setting("GATEWAY_API_KEYS", "old-key, new-key"))
	for header, want := range map[string]string{
		"Bearer old-key":         staff,
		"bearer  new-key":        staff,
		"":                       unauthenticated,
		"Bearer":                 unauthenticated,
		"Bearer new-ke":          unauthenticated,
		"Bearer old-key,new-key": unauthenticated,
		"Basic new-key":          unauthenticated,
		"new-key":                unauthenticated,
		"Bearer a.b.c":           unauthenticated,
	} {
		assert.Equal(t, want, role(env, gt.Header("Authorization", header)), header)
	}
	assert.Equal(t, "Bearer", env.Query(gt.ShowcaseQuery).Header.Get("WWW-Authenticate"))
	assert.Empty(t, env.Tenant.Calls())
}

func TestClaims(t *testing.T) {
	env := gt.Start(t, gt.SignIn())
	const accounts, read = "zuora_account_ids", "zuora:read"
	hour := time.Now().Add(time.Hour).Unix()
	for name, test := range map[string]struct {
		claims claims
		want   string
	}{
		"scope among others":               {claims{"scope": "openid zuora:read"}, staff},
		"scope as a list":                  {claims{"scope": []any{7, read}}, staff},
		"scp":                              {claims{"scp": []string{read}}, staff},
		"one audience of several":          {claims{"scope": read, "aud": []string{"other", gt.Audience}}, staff},
		"accounts":                         {claims{accounts: []string{"a1", "a2"}}, customer},
		"one account, no subject":          {claims{accounts: "a1", "sub": nil}, customer},
		"accounts win over scope":          {claims{accounts: []string{"a1"}, "scope": read}, customer},
		"neither":                          {claims{}, forbidden},
		"a longer scope":                   {claims{"scope": "zuora:readonly"}, forbidden},
		"scope as an object":               {claims{"scope": claims{read: true}}, forbidden},
		"no accounts":                      {claims{accounts: []string{}}, forbidden},
		"an empty id":                      {claims{accounts: []string{""}}, forbidden},
		"a number among the ids":           {claims{accounts: []any{"a1", 7}}, forbidden},
		"filter syntax in an id":           {claims{accounts: []string{"a1,a2"}}, forbidden},
		"the word null":                    {claims{accounts: []string{"NULL"}}, forbidden},
		"malformed accounts and scope":     {claims{accounts: true, "scope": read}, forbidden},
		"ids joined by commas":             {claims{accounts: "a1, a2"}, customer},
		"null accounts and scope":          {claims{accounts: json.RawMessage("null"), "scope": read}, forbidden},
		"empty accounts and scope":         {claims{accounts: "", "scope": read}, forbidden},
		"only commas and scope":            {claims{accounts: " , ", "scope": read}, forbidden},
		"a list of null and scope":         {claims{accounts: []any{nil}, "scope": read}, forbidden},
		"null as text and scope":           {claims{accounts: "null", "scope": read}, forbidden},
		"a bad id among joined ones":       {claims{accounts: "a1,a2;x"}, forbidden},
		"a role, where none is looked for": {claims{"roles": []string{read}}, forbidden},
		"expired":                          {claims{"scope": read, "exp": time.Now().Add(-time.Minute).Unix()}, unauthenticated},
		"no expiry":                        {claims{"scope": read, "exp": nil}, unauthenticated},
		"not valid yet":                    {claims{"scope": read, "nbf": hour}, unauthenticated},
		"another issuer":                   {claims{"scope": read, "iss": gt.Issuer + "other"}, unauthenticated},
		"no issuer":                        {claims{"scope": read, "iss": nil}, unauthenticated},
		"another audience":                 {claims{"scope": read, "aud": "other"}, unauthenticated},
		"no audience":                      {claims{"scope": read, "aud": nil}, unauthenticated},
	} {
		assert.Equal(t, test.want, role(env, gt.Bearer(env.Provider.Token(test.claims))), name)
	}
	assert.EqualValues(t, 1, env.Provider.Fetches.Load())

	renamed := env.Replica(gt.Setting("GATEWAY_JWT_STAFF_SCOPE", "billing"), gt.Setting("GATEWAY_JWT_ACCOUNTS_CLAIM", "https://example.com/accounts"))
	assert.Equal(t, staff, role(renamed, gt.Bearer(env.Provider.Token(claims{"scope": "billing"}))))
	assert.Equal(t, customer, role(renamed, gt.Bearer(env.Provider.Token(claims{"https://example.com/accounts": []string{"a1"}}))))
	assert.Equal(t, forbidden, role(renamed, gt.Bearer(env.Provider.Token(claims{"scope": read, accounts: []string{"a1"}}))))
}

func TestProvidersOwnClaims(t *testing.T) {
	env := gt.Start(t, gt.SignIn())
	const read, staffClaim = "zuora:read", "GATEWAY_JWT_STAFF_CLAIM"
	cognito := env.Replica(gt.Setting("GATEWAY_JWT_AUDIENCE_CLAIM", "client_id"))
	roles := env.Replica(gt.Setting(staffClaim, "roles, realm_access.roles, resource_access.billing.app.roles, https://example.com/roles"),
		gt.Setting("GATEWAY_JWT_ACCOUNTS_CLAIM", "app_metadata.accounts"))
	granted := claims{"roles": []string{"other", read}}
	for name, test := range map[string]struct {
		env    *gt.Env
		claims claims
		want   string
	}{
		"Cognito":                     {cognito, claims{"aud": nil, "client_id": gt.Audience, "scope": read}, staff},
		"another client of Cognito":   {cognito, claims{"client_id": "other", "scope": read}, unauthenticated},
		"Cognito's ID token":          {cognito, claims{"scope": read}, unauthenticated},
		"Entra":                       {roles, granted, staff},
		"Keycloak's realm":            {roles, claims{"realm_access": granted}, staff},
		"a client with a dotted name": {roles, claims{"resource_access": claims{"billing.app": granted}}, staff},
		"another client's role":       {roles, claims{"resource_access": claims{"billing": granted}}, forbidden},
		"a URL for a name":            {roles, claims{"https://example.com/roles": "other," + read}, staff},
		"a word of a role's name":     {roles, claims{"roles": "not " + read}, forbidden},
		"scopes no longer count":      {roles, claims{"scope": read}, forbidden},
		"nested accounts":             {roles, claims{"app_metadata": claims{"accounts": "a1"}, "roles": read}, customer},
		"nested null accounts":        {roles, claims{"app_metadata": claims{"accounts": nil}, "roles": read}, forbidden},
		"their parent is no object":   {roles, claims{"app_metadata": "a1", "roles": read}, forbidden},
		"their parent lacks them":     {roles, claims{"app_metadata": claims{}, "roles": read}, staff},
	} {
		assert.Equal(t, test.want, role(test.env, gt.Bearer(env.Provider.Token(test.claims))), name)
	}
	refused := env.Query(gt.TypenameQuery, gt.Bearer(env.Provider.Token(claims{"aud": nil, "client_id": gt.Audience})))
	assert.Contains(t, string(refused.Body), "GATEWAY_JWT_AUDIENCE_CLAIM")
}

func TestAccountIDsInOneString(t *testing.T) {
	env := gt.Start(t, gt.SignIn())
	rows := env.Tenant.Rows("Account")
	a, b := rows[0]["id"], rows[1]["id"]
	for _, format := range []string{"%s,%s", " %s, %s,", "%s %s", `["%s", "%s"]`} {
		token := env.Provider.Token(claims{"zuora_account_ids": fmt.Sprintf(format, a, b)})
		var data struct{ Accounts struct{ Nodes []claims } }
		require.NoError(t, json.Unmarshal(env.Query(`{ accounts { nodes { id } } }`, gt.Bearer(token)).Data, &data), format)
		assert.ElementsMatch(t, []claims{{"id": a}, {"id": b}}, data.Accounts.Nodes, format)
	}
}

func TestSignatures(t *testing.T) {
	rsaKey, err := rsa.GenerateKey(rand.Reader, 2048)
	require.NoError(t, err)
	ecKey, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	stranger, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	require.NoError(t, err)
	point, err := ecKey.PublicKey.Bytes()
	require.NoError(t, err)
	encode, secret := base64.RawURLEncoding.EncodeToString, []byte("a secret that the JWKS gives away")
	jwks := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		fmt.Fprintf(w, `{"keys": [{"kty": "unheard-of"}, {"kty": "oct", "kid": "oct", "k": %q},
			null, 7, {"kty": "RSA", "kid": 1, "e": 65537}, {"kty": "RSA", "kid": "rsa", "e": "AA", "n": "AA"}, {"kty": "RSA", "e": "AQAB", "n": "!"},
			{"kty": "EC", "kid": "ec", "crv": "P-256", "x": "AQ", "y": "AQ"}, {"kty": "OKP", "crv": "Ed25519", "x": "AQ"},
			{"kty": "RSA", "kid": "rsa", "alg": "RS256", "e": "AQAB", "n": %[2]q}, {"kty": "RSA", "kid": "enc", "use": "enc", "e": "AQAB", "n": %[2]q},
			{"kty": "EC", "kid": "ec", "x5c": "no list", "crv": "P-256", "x": %q, "y": %q}]}`, encode(secret), encode(rsaKey.N.Bytes()), encode(point[1:33]), encode(point[33:]))
	}))
	defer jwks.Close()
	env := gt.Start(t, gt.SignIn(), gt.Setting("GATEWAY_JWKS_URL", jwks.URL))

	for name, test := range map[string]struct {
		method jwt.SigningMethod
		keyID  string
		key    any
		want   string
	}{
		"RS256":                        {jwt.SigningMethodRS256, "rsa", rsaKey, staff},
		"ES256":                        {jwt.SigningMethodES256, "ec", ecKey, staff},
		"no key id":                    {jwt.SigningMethodES256, "", ecKey, staff},
		"a stranger's key":             {jwt.SigningMethodES256, "ec", stranger, unauthenticated},
		"not the key's algorithm":      {jwt.SigningMethodPS256, "rsa", rsaKey, unauthenticated},
		"an encryption key":            {jwt.SigningMethodRS256, "enc", rsaKey, unauthenticated},
		"none":                         {jwt.SigningMethodNone, "rsa", jwt.UnsafeAllowNoneSignatureType, unauthenticated},
		"the public key as the secret": {jwt.SigningMethodHS256, "rsa", x509.MarshalPKCS1PublicKey(&rsaKey.PublicKey), unauthenticated},
		"a published secret":           {jwt.SigningMethodHS256, "oct", secret, unauthenticated},
	} {
		token := jwt.NewWithClaims(test.method, jwt.MapClaims{"iss": gt.Issuer, "aud": gt.Audience, "exp": time.Now().Add(time.Hour).Unix(), "scope": "zuora:read"})
		token.Header["kid"] = test.keyID
		signed, err := token.SignedString(test.key)
		require.NoError(t, err)
		assert.Equal(t, test.want, role(env, gt.Bearer(signed)), name)
	}
}

func TestKeyRotation(t *testing.T) {
	env := gt.Start(t, gt.SignIn())
	old := gt.Bearer(env.CustomerToken("a1"))
	require.Equal(t, []string{customer, customer}, []string{role(env, old), role(env, old)})

	env.Provider.Rotate()
	assert.Equal(t, customer, role(env, gt.Bearer(env.CustomerToken("a1"))), "the new key works at once")

	start := time.Now()
	for range 50 {
		require.Equal(t, unauthenticated, role(env, old), "the old key is withdrawn")
	}
	assert.LessOrEqual(t, float64(env.Provider.Fetches.Load()), 5+time.Since(start).Seconds(), "unknown keys cause one fetch a second")

	env.Provider.Rotate()
	gt.Eventually(t, "a rotation is followed after a flood", func() bool { return role(env, gt.Bearer(env.CustomerToken("a1"))) == customer })
}

func TestATokenInUseStillExpires(t *testing.T) {
	if testing.Short() {
		t.Skip("it outlasts the clocks' leeway")
	}
	env := gt.StartParallel(t, gt.EmptyTenant, gt.SignIn())
	require.Equal(t, customer, role(env, gt.Bearer(env.CustomerToken("a1"))), "the keys have been fetched")
	token := env.Provider.Token(claims{"scope": "zuora:read", "exp": time.Now().Add(2 * time.Second).Unix()})
	require.Equal(t, staff, role(env, gt.Bearer(token)))
	assert.Equal(t, unauthenticated, role(env, gt.Bearer(token[:len(token)-8]+"AAAAAAAA")), "the same claims under another signature")
	gt.Eventually(t, "it is refused", func() bool { return role(env, gt.Bearer(token)) == unauthenticated })
}

func TestAJWKSThatIsDown(t *testing.T) {
	provider := gt.NewProvider(t)
	provider.Down.Store(true)
	env := gt.Start(t, gt.SignIn(), gt.Setting("GATEWAY_JWKS_URL", provider.URL+"/"))
	token := gt.Bearer(provider.Token(claims{"scope": "zuora:read"}))

	assert.Equal(t, "503 [UPSTREAM_UNAVAILABLE]", role(env, token))
	assert.Equal(t, staff, role(env), "API keys still work")
	assert.Contains(t, env.Logs(), "Cannot fetch GATEWAY_JWKS_URL")

	provider.Down.Store(false)
	gt.Eventually(t, "tokens work once it is back", func() bool { return role(env, token) == staff })

	provider.Down.Store(true)
	assert.Equal(t, unauthenticated, role(env, gt.Bearer(env.CustomerToken("a1"))), "an unknown key makes it fetch, in vain")
	assert.Equal(t, staff, role(env, token), "the last keys stay in use")
}

func TestAnOpenGatewayAndTheSandboxToken(t *testing.T) {
	token, err := sampletenant.Token([]string{"a1"})
	require.NoError(t, err)

	open := gt.Start(t)
	assert.Equal(t, staff, role(open))
	assert.Equal(t, staff, role(open, gt.Bearer("whatever.a.client-sends")))
	assert.Contains(t, open.Logs(), "the header is ignored")
	assert.Equal(t, customer, role(open, gt.Bearer(token)))
	assert.Equal(t, unauthenticated, role(open, gt.Bearer(token[:len(token)-9])))

	assert.Equal(t, unauthenticated, role(gt.Start(t, gt.SignIn()), gt.Bearer(token)))

	tenant := httptest.NewServer(sandbox.New(sandbox.Options{}))
	defer tenant.Close()
	configured := gt.Start(t, gt.Setting("ZUORA_BASE_URL", tenant.URL+"/"),
		gt.Setting("ZUORA_CLIENT_ID", sandbox.ClientID), gt.Setting("ZUORA_CLIENT_SECRET", sandbox.ClientSecret))
	assert.JSONEq(t, gt.ShowcaseData, string(configured.Query(gt.ShowcaseQuery).Data))
	assert.Equal(t, unauthenticated, role(configured, gt.Bearer(token)))
	assert.NotContains(t, configured.Logs(), "SAMPLE DATA")
}
