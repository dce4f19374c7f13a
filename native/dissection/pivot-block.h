// Small dense blocks of pivots: their inverse, and the part of one that can be inverted.
#pragma once
#include <algorithm>
#include <numeric>
#include <vector>

#include "core/simd.h"

namespace gw::dissection {

// Gauss-Jordan with partial pivoting, in place; the columns are `lead` apart and padded with zeros. False on a zero
// pivot. At these sizes LAPACK spends most of its time outside the arithmetic.
template <class T>
GW_SIMD bool invertBlock(int n, int lead, T* a, T* spare, int* swaps) {
  for (int k = 0; k < n; ++k) {
    T* column = a + size_t(k) * lead;
    int best = k;
    double most = 0;
    for (int i = k; i < n; ++i)
      if (const double size = magnitude(column[i]); size > most) most = size, best = i;
    if (!(most > 1e-140)) return false;
    swaps[k] = best;
    std::swap(column[k], column[best]);
    const T inverse = conjugate(column[k]) / std::norm(column[k]);
    for (int i = 0; i < lead; ++i) spare[i] = -column[i], column[i] = 0;
    spare[k] = 0;
    column[best] = 1;
    for (int j = 0; j < n; ++j) {
      T* other = a + size_t(j) * lead;
      const T factor = other[best] * inverse;
      other[best] = other[k];
      if (factor != T(0)) axpy(lead, factor, spare, other);
      other[k] = factor;
    }
  }
  for (int k = n - 1; k >= 0; --k)
    if (swaps[k] != k) std::swap_ranges(a + size_t(k) * lead, a + size_t(k + 1) * lead, a + size_t(swaps[k]) * lead);
  return true;
}

// Marks the unknowns that Bunch and Parlett's complete pivoting takes before all that is left falls below `floor`.
// Pivots of order two cope with a zero diagonal, as at the centre of a band. `a` is overwritten.
template <class T>
std::vector<bool> regularPart(int n, int lead, T* a, double floor) {
  std::vector<bool> taken(n, false);
  const auto at = [&](int row, int col) -> T& { return a[row + size_t(col) * lead]; };
  const auto eliminate = [&](int row, int col) {
    for (int j = 0; j < n; ++j)
      if (j != col && at(row, j) != T(0)) axpy(n, -at(row, j) / at(row, col), &at(0, col), &at(0, j)), at(row, j) = 0;
    std::fill_n(&at(0, col), n, T(0));
  };
  for (;;) {
    int row = 0, col = 0, diagonal = 0;
    double most = 0;
    for (int j = 0; j < n; ++j) {
      if (magnitude(at(j, j)) > magnitude(at(diagonal, diagonal))) diagonal = j;
      for (int i = 0; i < n && !taken[j]; ++i)
        if (const double size = magnitude(at(i, j)); size > most) most = size, row = i, col = j;
    }
    if (!(most > floor)) return taken;
    if (magnitude(at(diagonal, diagonal)) > 0.6 * most) row = col = diagonal;
    eliminate(row, col);
    if (row != col) {
      if (!(magnitude(at(col, row)) > floor / 4)) return taken;
      eliminate(col, row);
    }
    taken[row] = taken[col] = true;
  }
}

}  // namespace gw::dissection
