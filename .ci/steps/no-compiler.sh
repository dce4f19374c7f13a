# A copy of the checkout, with no compiler, must start on WASM.
set -euo pipefail
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
git ls-files -z | xargs -0 cp --parents -t "$copy"
cd "$copy"
export CXX=false
unset GREENWAVE_BACKEND
npm start
node bin/greenwave.js info | grep 'Back end: wasm'
