// Advice to the operating system on large arrays.
#include "core/kernel.h"

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace gw {

// Mapping fresh memory page by page can cost more than filling it. The content does not change.
GW_KERNEL(void, preferHugePages, In<int> array) {
  (void)array;
#ifdef MADV_HUGEPAGE
  constexpr uintptr_t huge = uintptr_t(1) << 21;
  const uintptr_t start = reinterpret_cast<uintptr_t>(array.data());
  const uintptr_t first = (start + huge - 1) & ~(huge - 1), end = (start + array.size_bytes()) & ~(huge - 1);
  if (first < end) madvise(reinterpret_cast<void*>(first), end - first, MADV_HUGEPAGE);
#endif
}

}  // namespace gw
