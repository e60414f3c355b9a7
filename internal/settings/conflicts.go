package settings

import (
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"

	"zuora-graphql/internal/loopback"
)

// conflicts returns what is wrong with settings that are each fine alone.
func (s *Settings) conflicts() []error {
	z := s.Zuora
	problems := []error{
		together(map[string]string{"ZUORA_BASE_URL": z.BaseURL, "ZUORA_CLIENT_ID": z.ClientID, "ZUORA_CLIENT_SECRET": z.ClientSecret}),
		together(map[string]string{"ZUORA_SOAP_USERNAME": z.SOAPUsername, "ZUORA_SOAP_PASSWORD": z.SOAPPassword}),
		together(map[string]string{"GATEWAY_JWKS_URL": s.JWKSURL, "GATEWAY_JWT_ISSUER": s.JWTIssuer, "GATEWAY_JWT_AUDIENCE": s.JWTAudience}),
	}
	if z.SOAPURL != "" && s.Sandbox() {
		problems = append(problems, errors.New("ZUORA_SOAP_URL needs a tenant: set ZUORA_BASE_URL, ZUORA_CLIENT_ID and ZUORA_CLIENT_SECRET"))
	}
	if s.TrustedDocumentsOnly && s.TrustedDocuments == "" {
		problems = append(problems, errors.New("GATEWAY_TRUSTED_DOCUMENTS_ONLY needs a manifest: set GATEWAY_TRUSTED_DOCUMENTS"))
	}
	if i := slices.IndexFunc(s.ChangesKeys, func(key string) bool { return slices.Contains(s.APIKeys, key) }); i >= 0 {
		problems = append(problems, fmt.Errorf("key %d of GATEWAY_CHANGES_KEYS is also in GATEWAY_API_KEYS, and so would read the whole tenant: make another", i+1))
	}
	if i := slices.IndexFunc(s.PortalKeys, func(key string) bool { return slices.Contains(s.APIKeys, key) || slices.Contains(s.ChangesKeys, key) }); i >= 0 {
		problems = append(problems, fmt.Errorf("key %d of GATEWAY_PORTAL_KEYS is also in GATEWAY_API_KEYS or GATEWAY_CHANGES_KEYS, and a key has one role: make another", i+1))
	}
	if s.HostSignIn && (s.AllowAnonymous || len(s.APIKeys) > 0 || len(s.PortalKeys) > 0 || s.JWKSURL != "") {
		problems = append(problems, errors.New("GATEWAY_PORTAL_KEYS, GATEWAY_API_KEYS, GATEWAY_JWKS_URL and GATEWAY_ALLOW_ANONYMOUS cannot be combined with Identify, which alone says who a caller is"))
	} else if s.AllowAnonymous && !s.Open() {
		problems = append(problems, errors.New("GATEWAY_ALLOW_ANONYMOUS cannot be combined with GATEWAY_API_KEYS or GATEWAY_JWKS_URL, nor with GATEWAY_PORTAL_KEYS: choose anonymous callers or sign-in"))
	}
	if s.LoopbackOnly() && !s.Sandbox() && slices.Contains(s.CORSOrigins, "*") {
		problems = append(problems, errors.New("GATEWAY_CORS_ORIGINS is * with no sign-in, so any web page could read the tenant: list the origins, or "+signInAdvice))
	}
	return problems
}

const signInAdvice = "set GATEWAY_API_KEYS or GATEWAY_JWKS_URL, or set GATEWAY_ALLOW_ANONYMOUS=true"

// together returns an error if some of the settings have a value, but not all.
func together(values map[string]string) error {
	var set, missing []string
	for name, value := range values {
		if value == "" {
			missing = append(missing, name)
		} else {
			set = append(set, name)
		}
	}
	if len(set) == 0 || len(missing) == 0 {
		return nil
	}
	slices.Sort(set)
	slices.Sort(missing)
	return fmt.Errorf("%s must be set along with %s", strings.Join(missing, " and "), strings.Join(set, " and "))
}

// LoopbackOnly reports whether the gateway has nothing but its address to keep strangers out.
func (s *Settings) LoopbackOnly() bool { return s.Open() && !s.AllowAnonymous }

// CheckAddr refuses to expose an open gateway. It stands apart because commands that do not listen need not pass it.
func (s *Settings) CheckAddr() error {
	if host, _, _ := net.SplitHostPort(s.Addr); s.LoopbackOnly() && !loopback.IsHost(host) {
		return fmt.Errorf("GATEWAY_ADDR is %s, beyond loopback, and there is no sign-in, so anyone could read the tenant: %s", s.Addr, signInAdvice)
	}
	return nil
}
