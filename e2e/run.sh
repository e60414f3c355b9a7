#!/usr/bin/env bash
# Runs the tests that need Node: all of them, or the files named. Set CHROMIUM if no Chromium is on PATH.
set -euo pipefail
cd "$(dirname "$0")"

for folder in . ../examples/portal ../examples/federation; do
  (cd "$folder" && { [ node_modules/.package-lock.json -nt package-lock.json ] || npm ci; })
done
npm run --silent typecheck
npm run --silent --prefix ../examples/portal typecheck

../gateway/internal/graphiql/fetch.sh --required
mkdir -p .build
go build -o .build/zuora-graphql ..
go build -o .build/outage ./outage

# A second build is what a clean checkout gives: the overlay hides the fetched files from it.
node -e '
  const folder = path.resolve("../gateway/internal/graphiql/static/npm");
  const hidden = fs.readdirSync(folder).map((name) => [path.join(folder, name), ""]);
  fs.writeFileSync(".build/overlay.json", JSON.stringify({ Replace: Object.fromEntries(hidden) }));'
go build -overlay .build/overlay.json -o .build/zuora-graphql-cdn ..

[ $# -gt 0 ] || set -- *.test.ts
exec node --import tsx --test --test-concurrency=1 --test-reporter=spec "$@"
