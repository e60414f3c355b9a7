version: "2"
run:
  timeout: 15m
linters:
  enable:
    - bodyclose
    - copyloopvar
    - depguard
    - errorlint
    - gocritic
    - misspell
    - nilerr
    - nolintlint
    - revive
    - unconvert
    - unparam
    - usestdlibvars
  settings:
    # Imports point down: gateway, then resolvers, then graph and zuora. A pkg stands for all that lies under it.
    depguard:
      rules:
        resolvers:
          files: ["${base-path}/resolvers/**", "!$test"]
          deny:
            - &gateway { pkg: zuora-graphql/gateway, desc: imports point down from gateway }
            - &harness { pkg: zuora-graphql/internal/gatewaytest, desc: the test harness imports gateway }
        # The loader: load, then list, stream, and source beside paging, then row and plan. schedule stands alone.
        list:
          files: ["${base-path}/resolvers/internal/list/**", "!$test"]
          deny:
            - &load { pkg: zuora-graphql/resolvers/internal/load, desc: the loader's imports point down from load }
        stream:
          files: ["${base-path}/resolvers/internal/stream/**", "!$test"]
          deny:
            - *load
            - &list { pkg: zuora-graphql/resolvers/internal/list, desc: list puts the operators together }
        source:
          files: ["${base-path}/resolvers/internal/source/**", "!$test"]
          deny:
            - *load
            - *list
            - &stream { pkg: zuora-graphql/resolvers/internal/stream, desc: operators read from sources }
            - &paging { pkg: zuora-graphql/resolvers/internal/paging, desc: paging lies beside source }
            - { pkg: zuora-graphql/internal/access, desc: a source knows no callers }
        paging:
          files: ["${base-path}/resolvers/internal/paging/**", "!$test"]
          deny:
            - *load
            - *list
            - *stream
            - &source { pkg: zuora-graphql/resolvers/internal/source, desc: this package makes no call }
            - &schedule { pkg: zuora-graphql/resolvers/internal/schedule, desc: this package makes no call }
        row:
          files: ["${base-path}/resolvers/internal/row/**", "!$test"]
          deny:
            - *load
            - *list
            - *stream
            - *source
            - *paging
            - *schedule
        plan:
          files: ["${base-path}/resolvers/internal/plan/**", "!$test"]
          deny:
            - *load
            - *list
            - *stream
            - *source
            - *paging
            - *schedule
            - { pkg: zuora-graphql/resolvers/internal/row, desc: the planner sees no rows }
        caveat:
          files: ["${base-path}/resolvers/internal/caveat/**", "!$test"]
          deny:
            - { pkg: zuora-graphql/resolvers, desc: the rule sees no plan and no rows }
        schedule:
          files: ["${base-path}/resolvers/internal/schedule/**", "!$test"]
          deny:
            - { pkg: zuora-graphql/resolvers, desc: schedule knows no rows }
        graph:
          files: ["${base-path}/graph/**", "!$test"]
          deny:
            - *gateway
            - *harness
            - &resolvers { pkg: zuora-graphql/resolvers, desc: imports point down from resolvers }
        shared:
          files:
            - ${base-path}/internal/**
            - "!${base-path}/internal/{check,cli,doctor,gatewaytest,released,schemagen}/**"
            - "!$test"
          deny:
            - *gateway
            - *harness
            - *resolvers
            - { pkg: zuora-graphql/graph, desc: graph imports the shared packages }
            - { pkg: zuora-graphql/internal/cli, desc: only main imports the commands }
            - { pkg: zuora-graphql/internal/doctor, desc: a tool may import any floor }
        zuora:
          files: ["${base-path}/zuora/**", "${base-path}/internal/{jsoncheck,loopback}/**"]
          list-mode: lax
          allow: [zuora-graphql/internal/jsoncheck, zuora-graphql/internal/loopback, zuora-graphql/zuora]
          deny:
            - { pkg: zuora-graphql, desc: zuora knows no GraphQL }
            - { pkg: github.com/99designs/gqlgen, desc: zuora knows no GraphQL }
            - { pkg: github.com/vektah/gqlparser, desc: zuora knows no GraphQL }
        client:
          files: ["${base-path}/zuora/**", "!${base-path}/zuora/sandbox/**", "!$test"]
          deny:
            - { pkg: zuora-graphql/zuora/sandbox, desc: the client shares no code with the sample tenant }
        sample-tenant:
          files: ["${base-path}/zuora/{catalog,sandbox}/**", "!$test"]
          list-mode: lax
          allow: [zuora-graphql/zuora/catalog, zuora-graphql/zuora/sandbox]
          deny:
            - { pkg: zuora-graphql, desc: the sample tenant and the catalog that it reads share no code with the client }
  exclusions:
    generated: strict
    presets:
      - std-error-handling
    paths:
      - node_modules
formatters:
  enable:
    - gofmt
    - goimports
  settings:
    goimports:
      local-prefixes:
        - zuora-graphql
issues:
  max-same-issues: 0
