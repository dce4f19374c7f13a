# Installs the package into empty projects, from its archive and from git, and uses it there.
set -euo pipefail
checkout=$PWD
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset GREENWAVE_BACKEND
archive=$work/$(npm pack --silent --pack-destination "$work" | tail -n 1)

tar -tzf "$archive" >"$work/list"
if grep -E '^package/(src|test|bench|build|node_modules|\.ci)/|\.(map|UPF|upf|node)$' "$work/list"; then
  echo "the archive holds files that no user needs" && exit 1
fi
if tar -xzOf "$archive" | grep -a -m 1 'GNU General Public License'; then
  echo "the archive holds a file under the GPL" && exit 1
fi
grep -q '^package/THIRD-PARTY.md$' "$work/list"

# try NAME BACKEND SOURCE [FLAGS OF NPM]
try() {
  echo "installing: $1"
  mkdir "$work/$1" && cd "$work/$1"
  echo '{ "private": true, "type": "module" }' >package.json
  npm install --silent --no-audit --no-fund "${@:3}"
  npx greenwave info | grep "Back end: $2"
  npx greenwave init transmission >/dev/null
  npx greenwave run transmission.yaml --workers 2 --plot transmission.svg >/dev/null
  test -s transmission.svg
  cp "$checkout/test/consumer/consumer.ts" "$checkout/test/consumer/tsconfig.json" .
  node "$checkout/node_modules/typescript/bin/tsc" --typeRoots "$checkout/node_modules/@types"
  node consumer.js "$2"
}

(try archive-without-scripts wasm "$archive" --ignore-scripts)
(CXX=false try archive-without-compiler wasm "$archive")
(try archive-with-openblas native "$archive")
(CXX=false try git-without-compiler wasm "git+file://$checkout")
