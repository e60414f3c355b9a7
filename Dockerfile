FROM --platform=$BUILDPLATFORM node:22-slim AS graphiql
COPY gateway/internal/graphiql /graphiql
RUN /graphiql/fetch.sh --required

FROM --platform=$BUILDPLATFORM golang:1.26 AS build
WORKDIR /src
COPY go.mod go.sum ./
RUN go mod download
COPY . .
COPY --from=graphiql /graphiql/static/npm gateway/internal/graphiql/static/npm
ARG TARGETOS TARGETARCH VERSION=dev
RUN CGO_ENABLED=0 GOOS=$TARGETOS GOARCH=$TARGETARCH \
    go build -tags grpcnotrace -trimpath -ldflags "-s -w -X main.version=$VERSION" -o /zuora-graphql .

# The binary is static and carries its time zones, so it needs only certificates.
FROM scratch
COPY --from=build /etc/ssl/certs/ca-certificates.crt /etc/ssl/certs/
COPY --from=build /zuora-graphql /zuora-graphql
USER 65532:65532
# Beyond loopback, the gateway starts only with sign-in or GATEWAY_ALLOW_ANONYMOUS=true.
ENV GATEWAY_ADDR=:8080
EXPOSE 8080
ENTRYPOINT ["/zuora-graphql"]
