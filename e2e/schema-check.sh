#!/usr/bin/env bash
# Fails if schema.graphqls would break a client or supergraph built on its version at a git ref (default HEAD).
set -euo pipefail
ref=${1:-HEAD}
schema=$(git rev-parse --show-toplevel)/schema.graphqls

if ! commit=$(git rev-parse --quiet --verify --end-of-options "$ref^{commit}"); then
  echo "There is no git ref \"$ref\". Fetch it, or name another: make schema-check REF=main" >&2
  exit 2
fi
if [ -z "$(git ls-tree --full-tree "$commit" schema.graphqls)" ]; then
  echo "$ref has no schema.graphqls, so there is nothing to break."
  exit 0
fi
before=$(git show "$commit:schema.graphqls")

cd "$(dirname "$0")"
[ node_modules/.package-lock.json -nt package-lock.json ] || npm ci
node --import tsx schema-check.ts "$schema" "$ref" <<<"$before"
