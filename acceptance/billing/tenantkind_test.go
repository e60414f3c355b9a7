package billing

import (
	"slices"
	"testing"

	gt "zuora-graphql/internal/gatewaytest"
	"zuora-graphql/zuora/sandbox"
)

// tenantKind is one of the ways in which a tenant, or the gateway's way to it, can differ.
type tenantKind struct {
	options  sandbox.Options
	settings []gt.Option
}

var (
	listsNotExpanded = []gt.Option{gt.Setting("ZUORA_EXPAND_LISTS", "false")}
	zoqlOverSOAP     = []gt.Option{gt.Setting("ZUORA_SOAP_USERNAME", sandbox.SOAPUsername), gt.Setting("ZUORA_SOAP_PASSWORD", sandbox.SOAPPassword)}
	draftsHidden     = gt.Setting("GATEWAY_CUSTOMER_HIDE", "drafts")
)

func (k tenantKind) start(t *testing.T, more ...gt.Option) *gt.Env {
	return gt.StartParallel(t, slices.Concat(k.settings, more, []gt.Option{gt.Tenant(k.options), gt.Setting("GATEWAY_CUSTOMER_RATE", "0")})...)
}

func onEachKind(t *testing.T, kinds map[string]tenantKind, test func(*testing.T, *gt.Env, tenantKind), more ...gt.Option) {
	t.Parallel()
	for name, kind := range kinds {
		t.Run(name, func(t *testing.T) { test(t, kind.start(t, more...), kind) })
	}
}
