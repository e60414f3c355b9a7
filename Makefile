VERSION ?= $(shell git describe --tags --always --dirty 2>/dev/null || echo dev)
PLATFORMS ?= linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 windows/amd64
# The trace exporter links gRPC, whose debug page would keep every library's unused methods in the binary.
TAGS := -tags grpcnotrace
LINT := bin/golangci-lint-v2.15.0

.PHONY: run test test-long lint generate generated-check schema-check compatibility-check baselines e2e portal bench dist

run: ## Start the gateway with GraphiQL inside
	@gateway/internal/graphiql/fetch.sh
	go run $(TAGS) .

test: ## Run the Go tests, which need no Node
	go test -short ./...

test-long: ## Run them with the race detector, the slow ones too, and then more random queries
	go test -race -timeout 30m ./...
	go test ./acceptance/property -run Random -seeds 500

lint: $(LINT)
	go vet ./...
	$(LINT) run

$(LINT):
	GOBIN=$(CURDIR)/bin go install github.com/golangci/golangci-lint/v2/cmd/golangci-lint@$(subst bin/golangci-lint-,,$@)
	mv bin/golangci-lint $@

generate: ## Rebuild the schema and all that follows from the catalog
	go generate ./...

generated-check: ## Fail if a generated file or go.mod is out of date
	@before=$$(git diff | cksum) && go generate ./... && go mod tidy && [ "$$before" = "$$(git diff | cksum)" ] || \
		{ git status --short; echo "Generated files were out of date. Commit them as they are now."; exit 1; }

schema-check: ## Fail on a breaking change to the schema since the last release, or since REF
	e2e/schema-check.sh $(REF)

compatibility-check: ## Fail if anything that was released no longer works
	e2e/schema-check.sh
	go test -count=1 ./internal/released -checkout="$(CURDIR)"

baselines: ## Make REF the release that compatibility-check compares with
	internal/released/record.sh $(REF)

e2e: ## Run the browser, federation and client tests
	e2e/run.sh

portal: ## Start the example customer portal
	examples/portal/run.sh

bench: ## Measure the gateway against its peers
	bench/run.sh $(ARGS)

dist: ## Build static binaries with GraphiQL inside
	gateway/internal/graphiql/fetch.sh --required
	@for platform in $(PLATFORMS); do \
		os=$${platform%/*} arch=$${platform#*/}; out=dist/zuora-graphql-$$os-$$arch; \
		if [ $$os = windows ]; then out=$$out.exe; fi; echo $$out; \
		CGO_ENABLED=0 GOOS=$$os GOARCH=$$arch go build $(TAGS) -trimpath -ldflags "-s -w -X main.version=$(VERSION)" -o $$out . || exit 1; \
	done
