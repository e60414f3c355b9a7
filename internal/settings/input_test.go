package settings

import (
	"flag"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func envFile(t *testing.T, content string) []string {
	path := filepath.Join(t.TempDir(), "gateway.env")
	require.NoError(t, os.WriteFile(path, []byte(content), 0o600))
	return []string{"--env-file", path}
}

func TestEnvFiles(t *testing.T) {
	for content, want := range map[string]string{
		"ZUORA_CLIENT_ID=a=b+/$HOME\\n#c":                        `a=b+/$HOME\n#c`,
		"\uFEFF# note\r\n\r\n  export ZUORA_CLIENT_ID = id \r\n": "id",
		"# note\rzuora_client_id=id\r":                           "id",
		"ZUORA_CLIENT_ID=id # note":                              "id",
		"ZUORA_CLIENT_ID= # note":                                "",
		`ZUORA_CLIENT_ID="i # d" # note`:                         "i # d",
		`ZUORA_CLIENT_ID='i"d'`:                                  `i"d`,
		"ZUORA_CLIENT_ID=“id”":                                   "id",
		"ZUORA_CLIENT_ID":                                        "",
	} {
		in, err := Read(envFile(t, content), nil)
		require.NoError(t, err, content)
		s, err := in.load(func(Definition) bool { return true })
		require.NoError(t, err, content)
		assert.Equal(t, want, s.Zuora.ClientID, content)
	}
	for content, want := range map[string]string{
		"\nZUORA_CLIENT_SECRET: hunter2":    "line 2 is not NAME=value",
		"ZUORA_CLIENT_SECRET=\r\nhunter2":   "line 2 is not NAME=value",
		`ZUORA_CLIENT_SECRET="hunter2`:      "line 1 has a quote that does not close",
		`ZUORA_CLIENT_SECRET="a\"hunter2"`:  "line 1 has a quote that does not close",
		"ZUORA_CLIENT_SECRET=hunter2\xe9\n": "save it as UTF-8",
	} {
		_, err := load(envFile(t, content))
		require.ErrorContains(t, err, want, content)
		assert.NotContains(t, err.Error(), "hunter2")
	}
}

func TestTheEnvironmentWinsOverTheEnvFile(t *testing.T) {
	file := envFile(t, "GATEWAY_MAX_DEPTH=1\nGATEWAY_MAX_ROWS=1\nGATEWAY_MAX_CALLS=9\nGATEWAY_MAX_CALLS=1\nGOMEMLIMIT=1GiB\nGATEWAY_API_KEYS_FILE=none")
	in, err := Read(append(file, "--gateway-max-depth=3"), []string{"GATEWAY_MAX_DEPTH=2", "GATEWAY_MAX_ROWS=2", "GATEWAY_MAX_CALLS=", "GATEWAY_API_KEYS=k"})
	require.NoError(t, err)
	s, err := in.Settings()
	require.NoError(t, err)
	assert.Equal(t, []any{3, 2, 1, []string{"k"}}, []any{s.MaxDepth, s.MaxRows, s.MaxCalls, s.APIKeys})
	assert.Regexp(t, "GATEWAY_MAX_CALLS more than once.*GOMEMLIMIT", strings.Join(in.Warnings, " "))
}

func TestTheExampleEnvFileLoads(t *testing.T) {
	s, err := load([]string{"--env-file", "../../gateway.env.example"})
	require.NoError(t, err)
	assert.Empty(t, s.Unknown)
	assert.Equal(t, split(recommendedHide), s.CustomerHide)
}

func TestSwitchesAndACommandsOwnFlags(t *testing.T) {
	doctor := flag.NewFlagSet("doctor", flag.ContinueOnError)
	verbose, names := doctor.Bool("verbose", false, ""), doctor.String("require", "", "")
	in, err := Read(strings.Fields("--gateway-graphiql false --gateway-allow-anonymous doctor --verbose --require Order -zuora-expand-lists Off"), nil, doctor)
	require.NoError(t, err)
	s, err := in.Settings()
	require.NoError(t, err)
	assert.Equal(t, []string{"doctor"}, in.Words)
	assert.Equal(t, []any{false, true, false, true, "Order"}, []any{s.GraphiQL, s.AllowAnonymous, s.ExpandLists, *verbose, *names})

	_, err = Read([]string{"schema", "--verbose"}, nil, doctor)
	assert.ErrorContains(t, err, "not defined: -verbose")
}

func TestTheSchemaNeedsNoCredentials(t *testing.T) {
	in, err := Read(nil, strings.Fields("ZUORA_BASE_URL=https://rest.zuora.com ZUORA_CLIENT_SECRET_FILE=none GATEWAY_ADDR=bad "+
		"GATEWAY_TYPE_PREFIX=Zuora GATEWAY_TENANT_FILE=t.json GATEWAY_CUSTOMER_HIDE=drafts GATEWAY_CUSTOMER_CUSTOM_FIELDS=A__c"))
	require.NoError(t, err)
	s, err := in.SchemaSettings()
	require.NoError(t, err)
	assert.Equal(t, []any{"Zuora", "t.json", []string{"drafts"}, []string{"A__c"}, false},
		[]any{s.TypePrefix, s.TenantFile, s.CustomerHide, s.CustomerCustomFields, s.Sandbox()})
}

// The command checks the settings, and then hands Given to package gateway.
func TestWhatWasGivenLoadsAlikeWithoutItsFiles(t *testing.T) {
	keys := envFile(t, "'k'")[1]
	first, err := load(nil, append(strings.Fields(tenant), "GATEWAY_API_KEYS_FILE="+keys, `ZUORA_ENTITY_ID="'e'"`)...)
	require.NoError(t, err)
	require.NoError(t, os.Remove(keys))
	in, err := FromValues(first.Given)
	require.NoError(t, err)
	second, err := in.Settings()
	require.NoError(t, err)
	assert.Equal(t, first, second)
	assert.True(t, second.TimeZoneUnset)
}
