package graph

import (
	"errors"

	"zuora-graphql/graph/internal/meta"
)

// IntrospectSchema answers __schema. It hides the method of the same name that the executor embeds from gqlgen.
func (ec *executionContext) IntrospectSchema() (*meta.Schema, error) {
	if ec.DisableIntrospection {
		return nil, errors.New("introspection disabled")
	}
	return meta.Of(ec.Schema()), nil
}

// IntrospectType answers __type, in the same way.
func (ec *executionContext) IntrospectType(name string) (*meta.Type, error) {
	schema, err := ec.IntrospectSchema()
	if err != nil {
		return nil, err
	}
	return schema.Type(name), nil
}
