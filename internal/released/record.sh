#!/usr/bin/env bash
# Writes the baselines from a release, which is named by its git ref.
set -euo pipefail
cd "$(dirname "$0")/../.."
ref=${1:?Name the release: make baselines REF=v1.2.0}
commit=$(git rev-parse --verify --short=7 --end-of-options "$ref^{commit}")

checkout=$(mktemp -d)
trap 'rm -rf "$checkout"' EXIT
git archive "$commit" | tar -x -C "$checkout"

go test -count=1 ./internal/released -checkout="$checkout" -record="$commit"
e2e/schema-check.sh --record "$checkout/schema.graphqls" "$commit"
