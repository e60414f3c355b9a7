#!/usr/bin/env bash
# Builds the gateway and its peers, then runs the benchmark with the given flags. Try -help.
set -euo pipefail
cd "$(dirname "$0")/.."

if [[ " $* " != *" -soak "* ]]; then
  (
    cd bench/peers
    [ node_modules/.package-lock.json -nt package-lock.json ] || npm ci
    npm run --silent build
  ) >&2
fi
go build -o bin/zuora-graphql .
exec go run ./bench "$@"
