#include "core/api.h"

#include <cstdio>
#include <new>

#include "core/kernel.h"

namespace gw::detail {
// Filled while the module loads, and constant from then on.
std::vector<Entry>& registry() {
  static std::vector<Entry> entries;
  return entries;
}
}  // namespace gw::detail

using gw::detail::registry;

int gw_kernel_count() { return static_cast<int>(registry().size()); }
const char* gw_kernel_name(int kernel) { return registry()[kernel].name; }
const char* gw_kernel_signature(int kernel) { return registry()[kernel].signature; }
void gw_release(void* owner) { delete static_cast<gw::Object*>(owner); }

int gw_call(int kernel, gw_value* values, char* message, size_t capacity) {
  const auto report = [&](const char* code, const char* cause) {
    std::snprintf(message, capacity, "%s:%s", code, cause);
    return 1;
  };
  try {
    registry()[kernel].invoke(values);
    return 0;
  } catch (const gw::Error& error) {
    return report(error.code, error.what());
  } catch (const std::bad_alloc&) {
    return report("OUT_OF_MEMORY", "memory is exhausted");
  } catch (const std::length_error&) {
    return report("OUT_OF_MEMORY", "an array would exceed the address space");
  } catch (const std::exception& error) {
    return report("INTERNAL", error.what());
  }
}
