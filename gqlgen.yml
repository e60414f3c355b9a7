# Read by internal/schemagen, which runs gqlgen: use `go generate ./...`.
schema:
  - schema.graphqls
  - graph/federation.graphqls
  - graph/relay.graphqls

exec:
  filename: graph/generated.go
  package: graph

autobind:
  - zuora-graphql/graph/model

omit_complexity: true
# A panic is caught once, for the whole request.
omit_panic_handler: true
skip_mod_tidy: true
skip_validation: true

# A Cell writes Zuora's own bytes, so no value passes through a float or a second encoding.
models:
  String:
    model: [github.com/99designs/gqlgen/graphql.String, zuora-graphql/internal/value.Cell]
  Boolean:
    model: [github.com/99designs/gqlgen/graphql.Boolean, zuora-graphql/internal/value.Cell]
  Int:
    model: [github.com/99designs/gqlgen/graphql.Int, zuora-graphql/internal/value.Cell]
  ID:
    model: zuora-graphql/internal/value.Cell
  Decimal:
    model: zuora-graphql/internal/value.Cell
  Date:
    model: zuora-graphql/internal/value.Cell
  DateTime:
    model: zuora-graphql/internal/value.Cell
  JSON:
    model: zuora-graphql/internal/value.Cell
  _Entity:
    model: zuora-graphql/graph/model.Entity
  _Service:
    model: zuora-graphql/graph/model.Service
  __Schema:
    model: zuora-graphql/graph/internal/meta.Schema
  __Type:
    model: zuora-graphql/graph/internal/meta.Type
  __Field:
    model: zuora-graphql/graph/internal/meta.Field
  __InputValue:
    model: zuora-graphql/graph/internal/meta.InputValue
  __EnumValue:
    model: zuora-graphql/graph/internal/meta.EnumValue
  __Directive:
    model: zuora-graphql/graph/internal/meta.Directive
