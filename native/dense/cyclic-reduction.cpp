// Cyclic reduction of the endless block recurrence K₋₁ x(c-1) + K₀ x(c) + K₁ x(c+1) = 0.
#include "core/kernel.h"
#include "core/lapack.h"

namespace gw {

// Each step removes every other cell, and adds what they leave behind to `forward` and `backward`. False if the
// couplings have not fallen below `negligible` after `steps`.
GW_KERNEL(bool, cyclicReduction, int n, In<Complex> k0, In<Complex> k1, In<Complex> km1, double negligible, int steps,
          Out<Complex> forward, Out<Complex> backward) {
  for (auto block : {k0, k1, km1}) requireMatrix(block, n, n, "a block");
  for (auto sum : {forward, backward}) requireMatrix(sum, n, n, "a self-energy");
  const size_t size = entries(n, n);
  // Both hold the onward coupling, and then the one back.
  std::vector<Complex> hops(entries(n, 2 * int64_t(n))), solved(hops.size()), next(hops.size()), bulk(size);
  std::vector<int> pivots(n);
  std::copy(km1.begin(), km1.end(), std::copy(k1.begin(), k1.end(), hops.begin()));
  const auto largest = [&](size_t first) {
    double sum = 0, top = 0;
    for (size_t i = first; i < first + size; ++i) {
      const double bound = std::abs(hops[i].real()) + std::abs(hops[i].imag());
      sum += bound, top = std::max(top, bound);
    }
    if (!std::isfinite(sum)) throw Error("SINGULAR", "the reduction overflows");
    return top;
  };
  const auto multiply = [&](size_t left, size_t right, Complex keep, Complex* into) {
    lapack::zgemm('N', 'N', n, n, n, 1, &hops[left], n, &solved[right], n, keep, into, n);
  };
  for (int step = 0; step < steps; ++step) {
    if (largest(0) / negligible * largest(size) <= negligible) return true;
    for (size_t i = 0; i < size; ++i) bulk[i] = -(k0[i] + forward[i] + backward[i]);
    int info = 0;
    lapack::zgetrf(n, n, bulk.data(), n, pivots.data(), &info);
    if (info != 0) throw Error("SINGULAR", "a reduced cell is singular");
    solved = hops;
    lapack::zgetrs('N', n, 2 * n, bulk.data(), n, pivots.data(), solved.data(), n, &info);
    multiply(0, size, 1, forward.data());
    multiply(size, 0, 1, backward.data());
    multiply(0, 0, 0, &next[0]);
    multiply(size, size, 0, &next[size]);
    hops.swap(next);
  }
  return false;
}

}  // namespace gw
