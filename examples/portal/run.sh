#!/usr/bin/env bash
# Starts a gateway on the sample tenant and the portal, signed in as a customer. Ctrl-C stops both.
# Arguments are passed to `zuora-graphql token`, so an account number picks another customer.
set -euo pipefail
cd "$(dirname "$0")"

portal_port=${PORTAL_PORT:-5173}
api_port=${PORTAL_API_PORT:-8081}

# Settings meant for a real tenant must not reach this gateway.
unset "${!ZUORA_@}" "${!GATEWAY_@}"

command -v npm >/dev/null || { echo "The portal needs Node.js 20.19 or later, with npm." >&2; exit 1; }
[ node_modules/.package-lock.json -nt package-lock.json ] || npm ci
npm run --silent generate

work=$(mktemp -d)
stop() {
  # shellcheck disable=SC2046
  kill $(jobs -p) 2>/dev/null || true
  wait
  rm -rf "$work"
}
trap stop EXIT
trap 'exit 0' INT TERM

echo "Building the gateway..."
go build -C ../.. -o "$work/zuora-graphql" .
token=$("$work/zuora-graphql" token "$@")

GATEWAY_ADDR=127.0.0.1:$api_port GATEWAY_CORS_ORIGINS=http://127.0.0.1:$portal_port,http://localhost:$portal_port \
  GATEWAY_CACHE_TTL=1m GATEWAY_CACHE_STALE=1h GATEWAY_CUSTOMER_HIDE=drafts,unreleased,ZuoraSubscription.cancelReason "$work/zuora-graphql" &
gateway=$!
VITE_GATEWAY_URL=http://127.0.0.1:$api_port/graphql VITE_TOKEN=$token \
  node_modules/.bin/vite --host 127.0.0.1 --port "$portal_port" --strictPort --clearScreen false </dev/null &
portal=$!

# The bash that macOS ships has no wait -n.
while kill -0 "$gateway" 2>/dev/null && kill -0 "$portal" 2>/dev/null; do sleep 0.5; done
echo "A server stopped. If its port is taken, set PORTAL_PORT or PORTAL_API_PORT." >&2
exit 1
