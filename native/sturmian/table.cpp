// Reads integrals from a table that holds each distinct one once.
#include "core/kernel.h"
#include "core/simd.h"

using namespace gw;

// `samples` holds the distinct integrals at one node after another, and `weights` interpolates between the nodes.
// A slot counts from 1 and carries the integral's sign; slot 0 is an integral that vanishes by symmetry.
GW_KERNEL(std::vector<double>, interpolateSlots, In<double> samples, In<double> weights, In<int> slots) {
  require(!weights.empty(), "there are no nodes");
  const int count = int(samples.size() / weights.size());
  requireSize(samples, count, int(weights.size()), "the samples");
  std::vector<double> distinct(size_t(count) + 1), result(slots.size());
  for (size_t node = 0; node < weights.size(); ++node)
    axpy(count, weights[node], samples.data() + node * count, distinct.data() + 1);
  for (size_t i = 0; i < slots.size(); ++i) {
    require(slots[i] >= -count && slots[i] <= count, "a slot is outside the table");
    result[i] = slots[i] < 0 ? -distinct[-slots[i]] : distinct[slots[i]];
  }
  return result;
}
