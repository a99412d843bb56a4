#!/bin/sh
# Installs VS Code for the editor tests, once, and prints the path of its entry point.
# It comes from the npm package code-server, so the tests need no download beyond the registry.
# Needs ripgrep, Python and a C++ compiler.
set -eu

version=4.100.3 # The last release that runs on Node 20.
cache="${WEFT_CACHE:-${XDG_CACHE_HOME:-$HOME/.cache}/weft}/code-server-$version"
entry="$cache/node_modules/code-server/out/node/entry.js"

install() {
  ripgrep=$(command -v rg) || { echo 'The editor tests need ripgrep (rg) on PATH.'; exit 1; }
  # Settings inherited from "npm run" would aim these installs at this package.
  for name in $(env | sed -n 's/^\(npm_\(package\|lifecycle\|config_local_prefix\)[A-Za-z0-9_]*\)=.*/\1/p'); do unset "$name"; done
  prefix=$(dirname "$(dirname "$(readlink -f "$(command -v node)")")")
  if [ -f "$prefix/include/node/node.h" ]; then export npm_config_nodedir="$prefix"; fi
  gyp="$(dirname "$(readlink -f "$(command -v npm)")")/../node_modules/node-gyp/bin/node-gyp.js"

  rm -rf "$cache"
  mkdir -p "$cache"
  cd "$cache"
  echo '{ "private": true }' > package.json
  npm install --save-exact --ignore-scripts --no-audit --no-fund "code-server@$version"
  npm_config_build_from_source=true npm rebuild argon2

  cd node_modules/code-server/lib/vscode
  npm install --omit=dev --ignore-scripts --no-audit --no-fund
  (cd extensions && npm install --omit=dev --ignore-scripts --no-audit --no-fund)
  ln -sfn node_modules node_modules.asar
  mkdir -p node_modules/@vscode/ripgrep/bin
  ln -sf "$ripgrep" node_modules/@vscode/ripgrep/bin/rg
  for module in @vscode/spdlog @parcel/watcher native-watchdog node-pty; do
    [ "$module" = @parcel/watcher ] && node -e "require('@parcel/watcher')" 2> /dev/null && continue
    (cd "node_modules/$module" && node "$gyp" rebuild)
  done
  touch "$cache/installed"
}

[ -f "$cache/installed" ] || (install) >&2
echo "$entry"
