package cli

import (
	"bufio"
	"bytes"
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"net/url"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/internal/gatewaytest"
	"zuora-graphql/internal/tenantfile"
	"zuora-graphql/zuora/sandbox"
)

// root is the repository's, as seen from this package.
const root = "../.."

func run(ctx context.Context, args, environ []string, stdout, stderr io.Writer) error {
	return Program{Args: args, Environ: environ, Stdout: stdout, Stderr: stderr}.Run(ctx)
}

func runLine(t *testing.T, line string, environ ...string) (string, error) {
	var out bytes.Buffer
	err := run(t.Context(), strings.Fields(line), append(environ, "GATEWAY_ADDR=127.0.0.1:0"), &out, io.Discard)
	return out.String(), err
}

func TestCommands(t *testing.T) {
	for line, want := range map[string]string{
		"--help":        "ZUORA_CLIENT_SECRET_FILE, --zuora-client-secret-file",
		"doctor --help": "GATEWAY_MAX_DEPTH, --gateway-max-depth (default 25)",
		"version":       "zuora-graphql " + buildVersion(""),
		"--version":     "zuora-graphql " + buildVersion(""),
		"schema":        `@key(fields: "id")`,
	} {
		// A half-set tenant stops none of these.
		out, err := runLine(t, line, "ZUORA_CLIENT_SECRET=hunter2")
		require.NoError(t, err, line)
		assert.Contains(t, out, want, line)
		assert.NotContains(t, out, "hunter2", line)
	}
}

func TestEachFormOfTheSchema(t *testing.T) {
	committed, err := os.ReadFile(root + "/schema.graphqls")
	require.NoError(t, err)
	subgraph, err := runLine(t, "schema")
	require.NoError(t, err)
	assert.True(t, string(committed) == subgraph, "with no setting, schema prints schema.graphqls")

	const tenant = " --gateway-tenant-file ../tenantfile/sample.json"
	for line, want := range map[string]struct{ has, lacks string }{
		"schema":                     {`@key\(`, `Region__c:|interface Node`},
		"schema" + tenant:            {`Region__c: String`, `interface Node`},
		"schema --client":            {`(?s)\bnode\(.*billingRuns|billingRuns.*\bnode\(`, `Region__c:|@key|@link|_entities`},
		"schema --customer" + tenant: {`type Account implements Node`, `Region__c:|billingRuns|@key`},
		"schema --customer --gateway-customer-custom-fields Region__c" + tenant: {`Region__c: String`, `Segment__c:`},
		"schema --client --gateway-type-prefix Acme":                            {`type AcmeAccount implements Node`, `type Account`},
	} {
		out, err := runLine(t, line)
		require.NoError(t, err, line)
		assert.True(t, regexp.MustCompile(want.has).MatchString(out), line)
		assert.Empty(t, regexp.MustCompile(want.lacks).FindString(out), line)
	}
}

func TestDiscoverPrintsOnlyTheFileOnStandardOutput(t *testing.T) {
	discoverAt := func(options sandbox.Options, secret string) (file, caveats string, calls int, err error) {
		options.Record = true
		tenant := sandbox.New(options)
		server := httptest.NewServer(tenant)
		defer server.Close()
		var out, log bytes.Buffer
		err = run(t.Context(), []string{"discover"},
			[]string{"ZUORA_BASE_URL=" + server.URL, "ZUORA_CLIENT_ID=" + sandbox.ClientID, "ZUORA_CLIENT_SECRET=" + secret}, &out, &log)
		return out.String(), log.String(), len(tenant.Calls()), err
	}

	file, caveats, calls, err := discoverAt(sandbox.Options{}, sandbox.ClientSecret)
	require.NoError(t, err)
	assert.Equal(t, string(tenantfile.Sample().Bytes()), file)
	assert.Empty(t, caveats)
	assert.Equal(t, 2, calls)

	file, caveats, _, err = discoverAt(sandbox.Options{NoDefinitions: true}, sandbox.ClientSecret)
	require.NoError(t, err)
	described, err := tenantfile.Parse([]byte(file))
	require.NoError(t, err)
	assert.Len(t, described.Objects["Account"], len(tenantfile.Sample().Objects["Account"]))
	assert.Contains(t, caveats, `Add "indexed": true`)

	file, caveats, _, err = discoverAt(sandbox.Options{}, "hunter2")
	require.Error(t, err)
	assert.Empty(t, file)
	assert.NotContains(t, err.Error()+caveats, "hunter2")
}

func TestStartUpErrors(t *testing.T) {
	manifest := filepath.Join(t.TempDir(), "manifest.json")
	require.NoError(t, os.WriteFile(manifest, []byte("{\n,}"), 0o600))
	taken := httptest.NewServer(http.NotFoundHandler())
	defer taken.Close()

	for line, want := range map[string]string{
		"docter":                           `unknown command "docter"`,
		"--port 80":                        "not defined: -port",
		"--gateway-graphiql maybe":         `unknown command "maybe"`,
		"schema --gateway-type-prefix 1st": "GATEWAY_TYPE_PREFIX",
		"--env-file none.env":              "none.env",
		"discover --client":                "not defined: -client",
		"schema extra":                     "too many arguments",
		"token A99999999":                  `no account "A99999999"`,
		"--zuora-client-id id":             "ZUORA_BASE_URL and ZUORA_CLIENT_SECRET must be set",
		"--gateway-addr :0":                "GATEWAY_ALLOW_ANONYMOUS",
		"--gateway-addr " + taken.Listener.Addr().String(): "choose another address with GATEWAY_ADDR",
		"--gateway-trusted-documents " + manifest:          "manifest.json: line 2 is not valid JSON",
	} {
		_, err := runLine(t, line)
		assert.ErrorContains(t, err, want, line)
	}
}

func TestAnEnvFile(t *testing.T) {
	tenant := httptest.NewServer(http.NotFoundHandler())
	defer tenant.Close()
	t.Chdir(t.TempDir())
	t.Setenv("OTEL_SERVICE_NAME", "")
	t.Setenv("OTEL_TRACES_SAMPLER", "always_on")
	require.NoError(t, os.WriteFile(".env", []byte("ZUORA_BASE_URL="+tenant.URL+"\nZUORA_CLIENT_ID=id\nZUORA_CLIENT_SECRET=hunter2\n"+
		"GATEWAY_TYPO=1\nOTEL_SERVICE_NAME=billing\nOTEL_TRACES_SAMPLER=always_off\n"), 0o600))
	startAndStop := func(args ...string) string {
		ctx, stop := context.WithCancel(t.Context())
		stop()
		var log bytes.Buffer
		require.NoError(t, run(ctx, args, []string{"GATEWAY_ADDR=127.0.0.1:0"}, io.Discard, &log))
		return log.String()
	}

	assert.Regexp(t, "(?s)add --env-file .env.*SAMPLE DATA", startAndStop())
	_, err := runLine(t, "doctor", "ZUORA_CLIENT_ID=id")
	assert.ErrorContains(t, err, "add --env-file .env")

	log := startAndStop("--env-file", ".env")
	assert.Regexp(t, "(?s)GATEWAY_TYPO.*"+tenant.URL+".*ZUORA_TIMEZONE is not set", log)
	assert.NotRegexp(t, "--env-file|hunter2", log)
	assert.Equal(t, "billing always_on", os.ExpandEnv("$OTEL_SERVICE_NAME $OTEL_TRACES_SAMPLER"))
}

func TestDoctorFailsOnWrongCredentials(t *testing.T) {
	tenant := httptest.NewServer(sandbox.New(sandbox.Options{}))
	defer tenant.Close()
	out, err := runLine(t, "doctor", "ZUORA_BASE_URL="+tenant.URL, "ZUORA_CLIENT_ID="+sandbox.ClientID, "ZUORA_CLIENT_SECRET=hunter2")
	assert.ErrorContains(t, err, "some checks failed")
	assert.NotContains(t, out, "hunter2")
}

func TestTheTokenCommandMakesACustomer(t *testing.T) {
	token, err := runLine(t, "token "+sandbox.UsualAccount)
	require.NoError(t, err)
	reply := gatewaytest.Start(t).Query(`{ accounts { nodes { accountNumber } } }`, gatewaytest.Bearer(strings.TrimSpace(token)))
	assert.JSONEq(t, `{"accounts":{"nodes":[{"accountNumber":"`+sandbox.UsualAccount+`"}]}}`, string(reply.Data))
}

func TestTheQueryThatTheLogSuggestsWorks(t *testing.T) {
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	logs, stderr := io.Pipe()
	done := make(chan error, 1)
	go func() {
		done <- run(ctx, []string{"--gateway-addr=127.0.0.1:0"}, nil, io.Discard, stderr)
		stderr.Close()
	}()

	var banner string
	var suggestion []string
	for lines := bufio.NewScanner(logs); suggestion == nil && lines.Scan(); {
		banner += lines.Text()
		suggestion = regexp.MustCompile(`curl -G (\S+) --data-urlencode 'query=(.*)'`).FindStringSubmatch(lines.Text())
	}
	go func() { _, _ = io.Copy(io.Discard, logs) }()
	require.NotNil(t, suggestion)
	assert.Contains(t, banner, "SAMPLE DATA")

	reply, err := http.Get(suggestion[1] + "?query=" + url.QueryEscape(suggestion[2]))
	require.NoError(t, err)
	defer reply.Body.Close()
	body, err := io.ReadAll(reply.Body)
	require.NoError(t, err)
	assert.Regexp(t, `^\{"data":\{"orders":\{"nodes":\[\{"orderNumber":"O-`, string(body))

	stop()
	assert.NoError(t, <-done)
}
