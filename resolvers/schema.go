package resolvers

import (
	"fmt"

	"github.com/rs/zerolog"

	"zuora-graphql/internal/access"
	"zuora-graphql/internal/settings"
	"zuora-graphql/internal/tenantfile"
	"zuora-graphql/resolvers/internal/view"
)

// Schema is the schema that callers see. It is safe for concurrent use.
type Schema struct {
	view         *view.View
	customFields []string
	hidden       access.Hidden
}

// NewSchema builds the schema that the settings describe, and logs what the tenant file lists that it cannot have.
// Where the settings name no such file, fallback stands in for it and may be nil.
func NewSchema(s *settings.Settings, fallback *tenantfile.File, log zerolog.Logger) (*Schema, error) {
	hidden, err := access.ParseHidden(s.CustomerHide)
	if err != nil {
		return nil, fmt.Errorf("GATEWAY_CUSTOMER_HIDE: %w", err)
	}
	tenant := fallback
	if s.TenantFile != "" {
		if tenant, err = tenantfile.Read(s.TenantFile); err != nil {
			return nil, fmt.Errorf("GATEWAY_TENANT_FILE: %w", err)
		}
	}
	objects, err := view.ParseObjects(s.Objects)
	if err != nil {
		return nil, fmt.Errorf("GATEWAY_OBJECTS: %w", err)
	}
	v, err := view.New(view.Options{Prefix: s.TypePrefix, Tenant: tenant, Objects: objects})
	if err != nil {
		return nil, fmt.Errorf("GATEWAY_TYPE_PREFIX: %w", err)
	}
	for _, skipped := range v.Skipped() {
		log.Warn().Msg(skipped)
	}
	return &Schema{v, s.CustomerCustomFields, hidden}, nil
}

// SubgraphSDL returns the schema for a supergraph.
func (s *Schema) SubgraphSDL() string { return s.view.SubgraphSDL() }

// ClientSDL returns the schema for code generators, with no federation parts.
func (s *Schema) ClientSDL() string { return s.view.ClientSDL() }

// CustomerSDL returns ClientSDL without what customers may not read.
func (s *Schema) CustomerSDL() string { return s.view.CustomerSDL(s.policy(access.Caller{})) }

func (s *Schema) policy(caller access.Caller) access.Policy {
	return access.For(caller, s.customFields).Hiding(s.hidden)
}
