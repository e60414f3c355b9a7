package settings

import (
	"fmt"
	"slices"
)

// shortestKey is the length below which a key could be guessed.
const shortestKey = 16

const recommendedHide = "drafts,unreleased,ZuoraSubscription.cancelReason"

func (s *Settings) warn(format string, args ...any) {
	s.Warnings = append(s.Warnings, fmt.Sprintf(format, args...))
}

// warnOfRisks notes the settings that work, but probably not as their author hopes.
func (s *Settings) warnOfRisks() {
	if s.TimeZoneUnset {
		s.warn("ZUORA_TIMEZONE is not set, so %s is assumed. If the tenant's zone is another, usage times and totals are off by hours", s.TimeZone)
	}
	s.warnOfShortKey("GATEWAY_API_KEYS", s.APIKeys)
	s.warnOfShortKey("GATEWAY_PORTAL_KEYS", s.PortalKeys)
	s.warnOfShortKey("GATEWAY_CHANGES_KEYS", s.ChangesKeys)
	s.warnOfShortKey("GATEWAY_SEALING_KEYS", s.SealingKeys)
	if s.AllowAnonymous {
		s.warn("Anonymous callers are allowed: anyone who can connect reads the whole tenant")
	}
	if (s.JWKSURL != "" || s.HostSignIn || len(s.PortalKeys) > 0) && len(s.CustomerHide) == 0 {
		s.warn("Customers can sign in and GATEWAY_CUSTOMER_HIDE is not set, so they read drafts, unreleased products and cancellation reasons. "+
			"The recommended value is %s", recommendedHide)
	}
}

func (s *Settings) warnOfShortKey(name string, keys []string) {
	if i := slices.IndexFunc(keys, func(key string) bool { return len(key) < shortestKey }); i >= 0 {
		s.warn("Key %d of %s has fewer than %d characters and could be guessed. Make one with: openssl rand -hex 32", i+1, name, shortestKey)
	}
}
