// Products of a large real matrix with a few columns. BLAS would first copy the matrix, which costs more than the
// product.
#pragma once
#include "core/lapack.h"
#include "core/simd.h"

namespace gw::products {

constexpr int fewColumns = 6;

// out += aᵀ x, where a is m x n.
GW_SIMD inline void addTransposed(int m, int n, int columns, const double* a, const double* x, int xStride, double* out,
                                  int outStride) {
  if (m == 0 || n == 0) return;
  if (columns > fewColumns) return lapack::dgemm('T', 'N', n, columns, m, 1, a, m, x, xStride, 1, out, outStride);
  for (size_t j = 0; j < size_t(n); ++j, a += m)
    for (size_t c = 0; c < size_t(columns); ++c) {
      const double* column = x + c * xStride;
      double sums[16] = {};
      int i = 0;
      for (; i + 16 <= m; i += 16)
        for (int lane = 0; lane < 16; ++lane) sums[lane] += a[i + lane] * column[i + lane];
      double sum = 0;
      for (; i < m; ++i) sum += a[i] * column[i];
      for (int lane = 0; lane < 4; ++lane) sum += (sums[lane] + sums[lane + 4]) + (sums[lane + 8] + sums[lane + 12]);
      out[j + c * outStride] += sum;
    }
}

// out += a x
GW_SIMD inline void addPlain(int m, int n, int columns, const double* a, const double* x, int xStride, double* out,
                             int outStride) {
  if (m == 0 || n == 0) return;
  if (columns > fewColumns) return lapack::dgemm('N', 'N', m, columns, n, 1, a, m, x, xStride, 1, out, outStride);
  for (size_t j = 0; j < size_t(n); ++j, a += m)
    for (size_t c = 0; c < size_t(columns); ++c) axpy(m, x[j + c * xStride], a, out + c * outStride);
}

}  // namespace gw::products
