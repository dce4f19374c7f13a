// dtrsm and ztrsm by recursive halving, which leaves nearly all the work to the SIMD product.
#include "core/lapack.h"

using gw::Complex;

namespace {

template <class T>
struct Triangle {
  bool left, forward, unit;
  char op;
  int lda, ldb, others;

  // The address of entry (row, col) of op(A).
  const T* at(const T* a, int row, int col) const {
    return op == 'N' ? a + row + size_t(col) * lda : a + col + size_t(row) * lda;
  }
  T entry(const T* a, int row, int col) const {
    if constexpr (std::is_same_v<T, Complex>)
      if (op == 'C') return std::conj(*at(a, row, col));
    return *at(a, row, col);
  }

  void substitute(int n, const T* a, T* b) const {
    const size_t step = left ? 1 : ldb, across = left ? ldb : 1;
    for (int done = 0; done < n; ++done) {
      const int i = forward ? done : n - 1 - done;
      T* x = b + i * step;
      for (int before = 0; before < done; ++before) {
        const int j = forward ? before : n - 1 - before;
        const T factor = left ? entry(a, i, j) : entry(a, j, i);
        const T* known = b + j * step;
        for (int r = 0; r < others; ++r) x[r * across] -= factor * known[r * across];
      }
      if (unit) continue;
      const T inverse = T(1) / entry(a, i, i);
      for (int r = 0; r < others; ++r) x[r * across] *= inverse;
    }
  }

  void solve(int n, const T* a, T* b) const {
    if (n <= 8) return substitute(n, a, b);
    const int half = (n / 2 + 3) / 4 * 4;
    const int first = forward ? 0 : half, second = half - first, sizeFirst = forward ? half : n - half,
              sizeSecond = n - sizeFirst;
    const size_t step = left ? 1 : ldb;
    solve(sizeFirst, at(a, first, first), b + first * step);
    if (left)
      gw::lapack::gemm<T>(op, 'N', sizeSecond, others, sizeFirst, -1, at(a, second, first), lda, b + first, ldb, 1,
                          b + second, ldb);
    else
      gw::lapack::gemm<T>('N', op, others, sizeSecond, sizeFirst, -1, b + first * step, ldb, at(a, first, second), lda,
                          1, b + second * step, ldb);
    solve(sizeSecond, at(a, second, second), b + second * step);
  }
};

template <class T>
int trsm(char side, char uplo, char op, char diag, int m, int n, T alpha, const T* a, int lda, T* b, int ldb) {
  if (m == 0 || n == 0) return 0;
  if (alpha != T(1))
    for (size_t j = 0; j < size_t(n); ++j)
      for (int i = 0; i < m; ++i) b[j * ldb + i] *= alpha;
  const bool left = side == 'L', lower = (uplo == 'L') == (op == 'N');
  Triangle<T>{left, left == lower, diag == 'U', op, lda, ldb, left ? n : m}.solve(left ? m : n, a, b);
  return 0;
}

}  // namespace

#define TRSM(name, T)                                                                                                 \
  extern "C" int gw::lapack::name(const char* side, const char* uplo, const char* op, const char* diag, const int* m, \
                                  const int* n, const T* alpha, const T* a, const int* lda, T* b, const int* ldb,     \
                                  size_t, size_t, size_t, size_t) {                                                   \
    return ::trsm<T>(*side & ~32, *uplo & ~32, *op & ~32, *diag & ~32, *m, *n, *alpha, a, *lda, b, *ldb);             \
  }
TRSM(dtrsm_, double)
TRSM(ztrsm_, Complex)
