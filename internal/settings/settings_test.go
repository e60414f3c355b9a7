package settings

import (
	"flag"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

var update = flag.Bool("update", false, "rewrite the golden file and the settings tables of docs/operations.md")

const tenant = "ZUORA_BASE_URL=https://rest.zuora.com ZUORA_CLIENT_ID=id ZUORA_CLIENT_SECRET=hunter2 "

func load(args []string, environ ...string) (*Settings, error) {
	in, err := Read(args, environ)
	if err != nil {
		return nil, err
	}
	return in.Settings()
}

func TestDefaults(t *testing.T) {
	s, err := load(nil)
	require.NoError(t, err)
	var got strings.Builder
	for _, part := range []any{s.Zuora, *s} {
		for field, value := range reflect.ValueOf(part).Fields() {
			if !value.IsZero() && field.Name != "Zuora" && field.Name != "Given" {
				fmt.Fprintf(&got, "%s: %v\n", field.Name, value)
			}
		}
	}
	matchFile(t, "testdata/defaults.golden", func(string) string { return got.String() })
}

func TestTheManualListsEverySetting(t *testing.T) {
	const begin, end = "<!-- settings: go test ./internal/settings -update -->\n", "<!-- end of settings -->"
	var tables strings.Builder
	for _, group := range Definitions() {
		fmt.Fprintf(&tables, "\n### %s\n\n| Variable | Default | Meaning |\n| --- | --- | --- |\n", group.Title)
		for _, d := range group.Definitions {
			fallback := ""
			if d.Default != "" {
				fallback = "`" + d.Default + "`"
			}
			fmt.Fprintf(&tables, "| `%s` | %s | %s |\n", strings.Join(d.variables(), "`, `"), fallback, d.Help)
		}
	}
	matchFile(t, "../../docs/operations.md", func(manual string) string {
		before, _, _ := strings.Cut(manual, begin)
		_, after, _ := strings.Cut(manual, end)
		return before + begin + tables.String() + "\n" + end + after
	})
}

func matchFile(t *testing.T, path string, current func(content string) string) {
	t.Helper()
	content, err := os.ReadFile(path)
	require.NoError(t, err)
	want := current(string(content))
	if *update {
		require.NoError(t, os.WriteFile(path, []byte(want), 0o644))
		return
	}
	assert.Equal(t, want, string(content), "run: go test ./internal/settings -update")
}

func TestValuesAreForgiven(t *testing.T) {
	s, err := load(nil,
		"ZUORA_BASE_URL= https://rest.eu.zuora.com// \r", "ZUORA_CLIENT_ID= id ", "ZUORA_CLIENT_SECRET=a=b c\n",
		"ZUORA_ORG_IDS=a, b,", "ZUORA_VERSION= ", "ZUORA_TIMEZONE= Europe/London",
		"GATEWAY_API_KEYS= one , two,", "GATEWAY_CORS_ORIGINS=https://Portal.example.com:443/, http://localhost:5173",
		"GATEWAY_ADDR=http://localhost:9000/", "GATEWAY_MAX_BODY_BYTES=2 mib", "GATEWAY_GRAPHIQL=Off", "GATEWAY_CACHE_TTL= 30s",
		"GATEWAY_API_KEY=typo", "HOME=/")
	require.NoError(t, err)

	assert.Equal(t, "https://rest.eu.zuora.com", s.Zuora.BaseURL)
	assert.Equal(t, "id", s.Zuora.ClientID)
	assert.Equal(t, "a=b c", s.Zuora.ClientSecret)
	assert.Equal(t, "a,b", s.Zuora.OrgIDs)
	assert.Equal(t, "2025-08-12", s.Zuora.Version)
	assert.Equal(t, "Europe/London", s.TimeZone.String())
	assert.Equal(t, []string{"one", "two"}, s.APIKeys)
	assert.Equal(t, []string{"https://portal.example.com", "http://localhost:5173"}, s.CORSOrigins)
	assert.Equal(t, "localhost:9000", s.Addr)
	assert.EqualValues(t, 2<<20, s.MaxBodyBytes)
	assert.False(t, s.GraphiQL)
	assert.Equal(t, 30*time.Second, s.Zuora.CacheTTL)
	assert.Equal(t, []string{"GATEWAY_API_KEY"}, s.Unknown)
}

func TestFlagsWinAndMayFollowTheCommand(t *testing.T) {
	in, err := Read([]string{"--gateway-max-depth", "3", "doctor", "--gateway-allow-anonymous", "-zuora-expand-lists=false"},
		[]string{"GATEWAY_MAX_DEPTH=9", "GATEWAY_MAX_ROWS=9"})
	require.NoError(t, err)
	s, err := in.Settings()
	require.NoError(t, err)
	assert.Equal(t, []string{"doctor"}, in.Words)
	assert.Equal(t, []any{3, 9, true, false}, []any{s.MaxDepth, s.MaxRows, s.AllowAnonymous, s.ExpandLists})
}

func TestBadSettingsAreNamedWithoutTheirSecrets(t *testing.T) {
	for environ, want := range map[string]string{
		"ZUORA_BASE_URL=https://rest.zuora.com":                  "ZUORA_CLIENT_ID and ZUORA_CLIENT_SECRET must be set along with ZUORA_BASE_URL",
		"ZUORA_CLIENT_ID=id ZUORA_CLIENT_SECRET=hunter2":         "ZUORA_BASE_URL must be set",
		"ZUORA_SOAP_USERNAME=api":                                "ZUORA_SOAP_PASSWORD must be set",
		"ZUORA_SOAP_URL=https://www.zuora.com/apps":              "ZUORA_SOAP_URL needs a tenant",
		"GATEWAY_JWKS_URL=https://login.example.com/keys":        "GATEWAY_JWT_AUDIENCE and GATEWAY_JWT_ISSUER must be set",
		"ZUORA_BASE_URL=http://rest.zuora.com":                   "ZUORA_BASE_URL: must use https",
		"ZUORA_BASE_URL=http://localhost.example.com":            "ZUORA_BASE_URL: must use https",
		"ZUORA_BASE_URL=rest.zuora.com":                          "ZUORA_BASE_URL: must be a URL that starts with https://",
		"ZUORA_BASE_URL=https://me:hunter2@rest.zuora.com":       "ZUORA_BASE_URL: must not hold a user name or password",
		"ZUORA_BASE_URL=https://rest.zuora.com?key=hunter2":      "ZUORA_BASE_URL: must not have a query",
		"ZUORA_SOAP_URL=http://www.zuora.com":                    "ZUORA_SOAP_URL: must use https",
		"GATEWAY_JWKS_URL=http://login.example.com":              "GATEWAY_JWKS_URL: must use https",
		"GATEWAY_REDIS_URL=http://:hunter2@host":                 "GATEWAY_REDIS_URL: must be a URL",
		"GATEWAY_API_KEYS=,":                                     "GATEWAY_API_KEYS: holds no key",
		"GATEWAY_API_KEYS=a,\"hunter2\"":                         "GATEWAY_API_KEYS: key 2",
		"GATEWAY_API_KEYS=hunter2 GATEWAY_API_KEYS_FILE=keys":    "GATEWAY_API_KEYS_FILE is set too",
		"GATEWAY_API_KEYS_FILE=testdata/none":                    "cannot read GATEWAY_API_KEYS_FILE",
		"GATEWAY_API_KEYS=hunter2 GATEWAY_ALLOW_ANONYMOUS=true":  "GATEWAY_ALLOW_ANONYMOUS cannot be combined",
		"GATEWAY_TRUSTED_DOCUMENTS_ONLY=true":                    "set GATEWAY_TRUSTED_DOCUMENTS",
		"GATEWAY_CORS_ORIGINS=portal.example.com":                "is not an origin",
		"GATEWAY_CORS_ORIGINS=https://example.com/portal":        "is not an origin",
		"GATEWAY_CORS_ORIGINS=https://*example.com":              "only for subdomains",
		tenant + "GATEWAY_CORS_ORIGINS=*":                        "any web page could read the tenant",
		"GATEWAY_CACHE_TTL=30":                                   `GATEWAY_CACHE_TTL: "30" is not a duration`,
		"GATEWAY_REQUEST_TIMEOUT=0":                              "GATEWAY_REQUEST_TIMEOUT",
		"ZUORA_MAX_CONCURRENCY=0":                                "ZUORA_MAX_CONCURRENCY",
		"ZUORA_QUOTA_RESERVE=20":                                 "ZUORA_QUOTA_RESERVE",
		"GATEWAY_CUSTOMER_RATE=NaN":                              "GATEWAY_CUSTOMER_RATE",
		"GATEWAY_MAX_BODY_BYTES=99999999999GiB":                  "GATEWAY_MAX_BODY_BYTES",
		"ZUORA_TIMEZONE=Pacific":                                 "ZUORA_TIMEZONE",
		"ZUORA_TIMEZONE=pst":                                     "did you mean America/Los_Angeles?",
		"ZUORA_TIMEZONE=local":                                   "give a region and a city",
		"GATEWAY_TYPE_PREFIX=my-co":                              "cannot start a GraphQL name",
		"GATEWAY_TYPE_PREFIX=__":                                 "cannot start a GraphQL name",
		"GATEWAY_CUSTOMER_SHARE=5":                               "GATEWAY_CUSTOMER_SHARE",
		"GATEWAY_PUBLIC_URL=billing.example.com":                 "GATEWAY_PUBLIC_URL: must be a URL",
		"GATEWAY_PUBLIC_URL=https://example.com/graphql":         "without /graphql",
		"GATEWAY_ADDR=8080":                                      "GATEWAY_ADDR",
		"GATEWAY_LOG_LEVEL=loud GATEWAY_INTROSPECTION=sometimes": "GATEWAY_INTROSPECTION: \"sometimes\" is neither true nor false\nGATEWAY_LOG_LEVEL",
	} {
		t.Run(environ, func(t *testing.T) {
			_, err := load(nil, strings.Fields(environ)...)
			require.ErrorContains(t, err, want)
			assert.NotContains(t, err.Error(), "hunter2")
		})
	}
}

func TestAnOpenGatewayStaysOnLoopback(t *testing.T) {
	for environ, allowed := range map[string]bool{
		"GATEWAY_ADDR=localhost:1":                     true,
		"GATEWAY_ADDR=[::1]:1":                         true,
		"GATEWAY_ADDR=:1":                              false,
		"GATEWAY_ADDR=0.0.0.0:1":                       false,
		"GATEWAY_ADDR=:1 GATEWAY_API_KEYS=k":           true,
		"GATEWAY_ADDR=:1 GATEWAY_ALLOW_ANONYMOUS=true": true,
	} {
		s, err := load(nil, strings.Fields(environ)...)
		require.NoError(t, err)
		assert.Equal(t, allowed, s.CheckAddr() == nil, environ)
	}
}

func TestSecretFiles(t *testing.T) {
	for name, test := range map[string]struct{ content, problem string }{
		"a key a line":          {content: "a\nb\n"},
		"mark and CRLF":         {content: "\uFEFFa\r\n\r\nb\r\n"},
		"UTF-16":                {content: "\xff\xfea\x00,\x00b\x00\r\x00\n\x00"},
		"UTF-16 without a mark": {"a\x00,\x00b\x00", "save it as UTF-8"},
		"a legacy code page":    {"caf\xe9", "save it as UTF-8"},
		"empty":                 {"\n", "names an empty file"},
		"a comment":             {"# staff keys\na\n", "key 1 is a comment"},
	} {
		t.Run(name, func(t *testing.T) {
			path := filepath.Join(t.TempDir(), "keys")
			require.NoError(t, os.WriteFile(path, []byte(test.content), 0o600))
			s, err := load([]string{"--gateway-api-keys-file", path}, "GATEWAY_API_KEYS=overridden")
			if test.problem != "" {
				assert.ErrorContains(t, err, test.problem)
				return
			}
			require.NoError(t, err)
			assert.Equal(t, []string{"a", "b"}, s.APIKeys)
		})
	}
}
