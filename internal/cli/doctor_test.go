package cli

import (
	"net/http/httptest"
	"os"
	"path/filepath"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"zuora-graphql/zuora/sandbox"
)

func TestDoctorTakesItsFlagsAndTheTenantFile(t *testing.T) {
	tenant := sandbox.New(sandbox.Options{DisabledObjects: []string{"Ramp"}, Record: true})
	server := httptest.NewServer(tenant)
	defer server.Close()
	environ := []string{
		"ZUORA_BASE_URL=" + server.URL, "ZUORA_CLIENT_ID=" + sandbox.ClientID, "ZUORA_CLIENT_SECRET=" + sandbox.ClientSecret, "ZUORA_TIMEZONE=" + sandbox.TimeZone,
	}
	file := filepath.Join(t.TempDir(), "tenant.json")

	_, err := runLine(t, "doctor --require Rampp", environ...)
	assert.ErrorContains(t, err, `"Rampp" is no object or feature`)
	_, err = runLine(t, "doctor", append(environ, "GATEWAY_TENANT_FILE="+file)...)
	assert.ErrorContains(t, err, "GATEWAY_TENANT_FILE")
	assert.Empty(t, tenant.Calls())

	require.NoError(t, os.WriteFile(file, []byte(`{"format": 1, "objects": {}, "customObjects": {}}`), 0o600))
	out, err := runLine(t, "doctor", append(environ, "GATEWAY_TENANT_FILE="+file)...)
	require.NoError(t, err, out)
	assert.Regexp(t, `(?s)Ramps +unavailable.*Account.Region__c is in the tenant but not in the file`, out)
	assert.NotContains(t, out, "Zuora says")

	out, err = runLine(t, "doctor --require Ramps --require Account,Invoice --verbose", environ...)
	assert.ErrorContains(t, err, "some checks failed")
	assert.Regexp(t, `Ramps +FAILED.*\n.*Zuora says: `, out)
}
