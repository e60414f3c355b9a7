package settings

import (
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestSettingsAsPeopleTypeThem(t *testing.T) {
	baseURL := func(s *Settings) any { return s.Zuora.BaseURL }
	zone := func(s *Settings) any { return s.TimeZone.String() }
	apiKeys := func(s *Settings) any { return s.APIKeys }
	const long = "0123456789abcdef"
	for variable, test := range map[string]struct {
		read    func(*Settings) any
		want    any
		warning string
	}{
		"ZUORA_BASE_URL=https://rest.zuora.com/v1/":         {baseURL, "https://rest.zuora.com", "ends in /v1, which is left out"},
		"ZUORA_BASE_URL=https://rest.zuora.com/oauth/token": {baseURL, "https://rest.zuora.com", "left out"},
		"ZUORA_BASE_URL=http://127.0.0.1:1/v1":              {baseURL, "http://127.0.0.1:1", "left out"},
		"ZUORA_BASE_URL=https://proxy.example/zuora/v1":     {baseURL, "https://proxy.example/zuora/v1", "remove it"},
		"ZUORA_BASE_URL=https://apisandbox.zuora.com":       {baseURL, "https://apisandbox.zuora.com", "start with rest"},
		`ZUORA_BASE_URL="https://rest.zuora.com"`:           {baseURL, "https://rest.zuora.com", ""},
		`ZUORA_CLIENT_SECRET='hunter2'`:                     {func(s *Settings) any { return s.Zuora.ClientSecret }, "hunter2", ""},
		`ZUORA_SOAP_PASSWORD="hunter2"`:                     {func(s *Settings) any { return s.Zuora.SOAPPassword }, `"hunter2"`, "ZUORA_SOAP_PASSWORD is in quotes"},
		`GATEWAY_API_KEYS="` + long + `"`:                   {apiKeys, []string{long}, ""},
		`GATEWAY_API_KEYS='` + long + `'`:                   {apiKeys, []string{"'" + long + "'"}, "GATEWAY_API_KEYS is in quotes"},
		"GATEWAY_API_KEYS=" + long + ",hunter2":             {apiKeys, []string{long, "hunter2"}, "Key 2 of GATEWAY_API_KEYS has fewer"},
		"GATEWAY_SEALING_KEYS=hunter2":                      {func(s *Settings) any { return s.SealingKeys }, []string{"hunter2"}, "could be guessed"},
		"GATEWAY_REDIS_URL=redis+sentinel://a:1,b:2/main":   {func(s *Settings) any { return s.RedisURL }, "redis+sentinel://a:1,b:2/main", ""},
		"ZUORA_TIMEZONE=utc":                                {zone, "UTC", ""},
		"ZUORA_TIMEZONE=america/new_york":                   {zone, "America/New_York", ""},
		"ZUORA_TIMEZONE=AMERICA/LOS ANGELES":                {zone, "America/Los_Angeles", ""},
		"ZUORA_TIMEZONE=america/port-au-prince":             {zone, "America/Port-au-Prince", ""},
		"ZUORA_TIMEZONE=us/pacific":                         {zone, "US/Pacific", ""},
		"ZUORA_TIMEZONE=EST":                                {zone, "EST", "no daylight saving time. The tenant's zone is more likely America/New_York"},
		"ZUORA_TIMEZONE=Etc/GMT+5":                          {zone, "Etc/GMT+5", "means UTC-05:00"},
		`ZUORA_TIMEZONE=""`:                                 {func(s *Settings) any { return s.TimeZoneUnset }, true, "ZUORA_TIMEZONE is not set"},
	} {
		s, err := load(nil, append(strings.Fields(tenant+"ZUORA_TIMEZONE=UTC ZUORA_SOAP_USERNAME=u ZUORA_SOAP_PASSWORD=p"), variable)...)
		require.NoError(t, err, variable)
		assert.Equal(t, test.want, test.read(s), variable)
		warnings := strings.Join(s.Warnings, "\n")
		assert.Equal(t, test.warning == "", warnings == "", "%s: %s", variable, warnings)
		assert.Contains(t, warnings, test.warning, variable)
		assert.NotContains(t, warnings, "hunter2")
	}
}

func TestHidingIsRecommendedWhereCustomersSignIn(t *testing.T) {
	const jwts = "GATEWAY_JWKS_URL=https://login.example.com/keys GATEWAY_JWT_ISSUER=i GATEWAY_JWT_AUDIENCE=a "
	for environ, want := range map[string]bool{jwts: true, jwts + "GATEWAY_CUSTOMER_HIDE=drafts": false, "GATEWAY_API_KEYS=k": false} {
		s, err := load(nil, strings.Fields(environ)...)
		require.NoError(t, err)
		assert.Equal(t, want, strings.Contains(strings.Join(s.Warnings, " "), recommendedHide), environ)
	}
}
