# The kernels' tests, against an addon built with AddressSanitizer and UBSan in a copy of the checkout.
set -euo pipefail
copy=$(mktemp -d)
trap 'rm -rf "$copy"' EXIT
git ls-files -z | xargs -0 cp --parents -t "$copy"
cp -r dist "$copy"
ln -s "$PWD/node_modules" "$copy/node_modules"
cd "$copy"

# The sanitizer's own `new` ends the process when memory runs out, and the tests expect std::bad_alloc.
cat >native/core/throwing-new.cpp <<'CPP'
#include <cstdlib>
#include <new>
void* operator new(std::size_t bytes) {
  if (void* block = std::malloc(bytes)) return block;
  throw std::bad_alloc();
}
void* operator new[](std::size_t bytes) { return operator new(bytes); }
CPP

sanitize='-fsanitize=address,undefined -fno-sanitize-recover=all'
CXXFLAGS="$sanitize -O1 -g1 -fno-omit-frame-pointer -D_GLIBCXX_ASSERTIONS" \
  LDFLAGS="$sanitize -Wl,-Bsymbolic-functions" node scripts/addon.js
[ -f build/Release/greenwave.node ] || { cat build/build.log; exit 1; }
symbols=$(nm -D build/Release/greenwave.node)
grep -q __asan_report <<<"$symbols"
grep -q __ubsan_handle <<<"$symbols"

# Node itself is not instrumented, so the runtime must load first, with the C++ library whose `throw` it wraps.
# Node never frees some of its memory; test/validation/servers.js looks for leaks of ours.
shopt -s nullglob
LD_PRELOAD="$(c++ -print-file-name=libasan.so) $(c++ -print-file-name=libstdc++.so)" \
  ASAN_OPTIONS=detect_leaks=0:allocator_may_return_null=1:alloc_dealloc_mismatch=0 \
  UBSAN_OPTIONS=print_stacktrace=1 GREENWAVE_BACKEND=native \
  node scripts/test.js test/{linalg,eigen}/*.test.js test/transport/solvers*.test.js \
  test/{transient/conformance,sturmian/{integrals,states},electrostatics/elements}.test.js \
  test/{dft/{ground-state,orbitals},response/{planewave,product-basis,magnons}}.test.js
