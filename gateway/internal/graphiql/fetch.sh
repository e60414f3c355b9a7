#!/bin/sh
# Takes the files in pins.txt from npm into static/npm, which the next build embeds.
# A failure is only a notice, since the page can use a CDN, unless --required is given.
set -eu
cd "$(dirname "$0")"

case "$*" in
  "") required=false ;;
  --required) required=true ;;
  *) echo "usage: $0 [--required]" >&2; exit 2 ;;
esac

give_up() {
  echo "GraphiQL's files were not fetched: $1." >&2
  if $required; then exit 1; fi
  echo "The gateway works without them: its page will load GraphiQL from a CDN." >&2
  exit 0
}

pins=$(grep -v '^#' pins.txt | tr -d '\r')

current() {
  cmp -s pins.txt static/npm/.pins || return 1
  for name in $(echo "$pins" | awk '{print $1}'); do
    [ -s "static/npm/$name" ] || return 1
  done
}
if current; then exit 0; fi

command -v npm >/dev/null || give_up "npm is not installed"
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir "$work/npm"

echo "Fetching GraphiQL from npm..." >&2
while read -r name package path integrity; do
  unpacked="$work/packages/$package"
  if [ ! -d "$unpacked" ]; then
    mkdir -p "$unpacked"
    # With npm's own retries, an offline machine would wait minutes to start.
    (cd "$unpacked" &&
      npm pack "$package" --loglevel=error --prefer-offline --fetch-retries=0 --fetch-timeout=30000 </dev/null >/dev/null &&
      tar -xzf ./*.tgz) || give_up "npm could not get $package"
  fi
  cp "$unpacked/package/$path" "$work/npm/$name" || give_up "$package has no $path"
  actual=sha384-$(node -p 'crypto.createHash("sha384").update(fs.readFileSync(0)).digest("base64")' <"$work/npm/$name")
  [ "$actual" = "$integrity" ] || give_up "$path of $package has the hash $actual, which is not the one in pins.txt"
done <<PINS
$pins
PINS

cp pins.txt "$work/npm/.pins"
rm -rf static/npm
mv "$work/npm" static/npm
