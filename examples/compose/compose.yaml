# Two replicas that share their limits and cache through Redis, on ports 8080 and 8081.
# This file has not been run. A test checks only the gateway's settings in it.
#
# Fill in gateway.env as docs/getting-started.md says, with sign-in: the image does not start without it.
# Then, from the repository's root:
#   docker compose -f examples/compose/compose.yaml up --build
name: zuora-graphql

x-gateway: &gateway
  build: ../..
  env_file: ../../gateway.env
  environment:
    GATEWAY_REDIS_URL: "redis://redis:6379/0"
    GATEWAY_CACHE_TTL: "30s"
  # If gateway.env names tenant.json as its tenant file:
  # volumes: ["../../tenant.json:/tenant.json:ro"]
  depends_on:
    redis: { condition: service_healthy }
  read_only: true
  restart: unless-stopped
  # Longer than GATEWAY_REQUEST_TIMEOUT, so that requests in flight can end.
  stop_grace_period: 35s

services:
  # The gateway speaks plain HTTP, so its ports stay on loopback for a proxy with TLS.
  gateway-1:
    <<: *gateway
    ports: ["127.0.0.1:8080:8080"]
  gateway-2:
    <<: *gateway
    ports: ["127.0.0.1:8081:8080"]

  # The cache holds billing data, so Redis publishes no port and saves nothing to disk.
  # Where others can reach it, give it a password and TLS.
  redis:
    image: redis:7-alpine
    command: ["redis-server", "--save", ""]
    restart: unless-stopped
    healthcheck:
      test: ["CMD", "redis-cli", "ping"]
      interval: 5s
