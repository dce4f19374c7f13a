#include "core/kernel.h"
#include "core/lapack.h"

namespace gw {

// The thin decomposition A = U diag(values) V^H, with descending values.
GW_KERNEL(void, singularValues, int rows, int cols, In<Complex> a, Out<double> values, Out<Complex> u,
          Out<Complex> vh) {
  const int rank = std::min(rows, cols);
  requireMatrix(a, rows, cols, "A");
  requireSize(values, rank, 1, "the singular value list");
  requireSize(u, rows, rank, "U");
  requireSize(vh, rank, cols, "V^H");
  if (rank == 0) return;
  int info = 0;
  if (isReal(a)) {
    auto copy = lapack::realParts(a);
    std::vector<double> left(u.size()), right(vh.size());
    lapack::withWorkspace<double>([&](double* work, int size) {
      lapack::dgesvd('S', 'S', rows, cols, copy.data(), rows, values.data(), left.data(), rows, right.data(), rank,
                     work, size, &info);
    });
    std::copy(left.begin(), left.end(), u.begin());
    std::copy(right.begin(), right.end(), vh.begin());
  } else {
    // The spare column absorbs OpenBLAS's zgemv, which reads one stride past the end of a row.
    std::vector<Complex> copy(a.size() + rows), right(vh.size() + rank);
    std::copy(a.begin(), a.end(), copy.begin());
    std::vector<double> reals(5 * rank);
    lapack::withWorkspace<Complex>([&](Complex* work, int size) {
      lapack::zgesvd('S', 'S', rows, cols, copy.data(), rows, values.data(), u.data(), rows, right.data(), rank, work,
                     size, reals.data(), &info);
    });
    std::copy_n(right.begin(), vh.size(), vh.begin());
  }
  lapack::requireConverged(info, "the singular value decomposition");
}

}  // namespace gw
