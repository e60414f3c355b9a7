#!/usr/bin/env bash
# Builds the gateway and its peers, then runs the benchmark with the given flags. Try -help.
set -euo pipefail
cd "$(dirname "$0")/.."

[[ " $* " == *" -soak "* ]] || (
  cd bench/peers
  [ node_modules/.package-lock.json -nt package-lock.json ] || npm ci
  [ -d dist ] && [ -z "$(find ./*.ts -newer dist/serve.js)" ] || npm run --silent build
) >&2
go build -tags grpcnotrace -o bin/zuora-graphql .
go build -o bin/bench ./bench

# Tailcall runs only where loopback is the whole network, so everything runs there.
for isolate in "unshare -n" "unshare -rn"; do
  if $isolate ip link set lo up 2>/dev/null; then
    exec $isolate sh -c 'ip link set lo up && exec bin/bench "$@"' bench "$@"
  fi
done
exec bin/bench "$@"
