// The thin singular value decomposition A = U diag(values) V^H, with descending values.
#include "core/kernel.h"
#include "core/lapack.h"

namespace gw {
namespace lapack {
GW_FORTRAN(dgesdd, char, int, int, D*, int, D*, D*, int, D*, int, D*, int, int*, int*);
GW_FORTRAN(zgesdd, char, int, int, Z*, int, D*, Z*, int, Z*, int, Z*, int, D*, int*, int*);
}  // namespace lapack

namespace {

void decompose(bool divided, int rows, int cols, In<Complex> a, Out<double> values, Out<Complex> u, Out<Complex> vh) {
  const int rank = std::min(rows, cols);
  requireMatrix(a, rows, cols, "A");
  requireSize(values, rank, 1, "the singular value list");
  requireSize(u, rows, rank, "U");
  requireSize(vh, rank, cols, "V^H");
  if (rank == 0) return;
  const int64_t perValue = divided ? std::max(5 * int64_t(rank) + 7, 2 * (int64_t(rows) + cols) + 1) : 5;
  // LAPACK counts its workspace in 32 bits.
  if (perValue * rank > INT32_MAX) throw std::bad_alloc();
  std::vector<int> integers(divided ? 8 * size_t(rank) : 0);
  int info = 0;
  if (isReal(a)) {
    auto copy = lapack::realParts(a);
    std::vector<double> left(u.size()), right(vh.size());
    lapack::withWorkspace<double>([&](double* work, int size) {
      if (divided)
        lapack::dgesdd('S', rows, cols, copy.data(), rows, values.data(), left.data(), rows, right.data(), rank, work,
                       size, integers.data(), &info);
      else
        lapack::dgesvd('S', 'S', rows, cols, copy.data(), rows, values.data(), left.data(), rows, right.data(), rank,
                       work, size, &info);
    });
    std::copy(left.begin(), left.end(), u.begin());
    std::copy(right.begin(), right.end(), vh.begin());
  } else {
    // The spare column absorbs OpenBLAS's zgemv, which reads one stride past the end of a row.
    std::vector<Complex> copy(a.size() + rows), right(vh.size() + rank);
    std::copy(a.begin(), a.end(), copy.begin());
    std::vector<double> reals(entries(perValue, rank));
    lapack::withWorkspace<Complex>([&](Complex* work, int size) {
      if (divided)
        lapack::zgesdd('S', rows, cols, copy.data(), rows, values.data(), u.data(), rows, right.data(), rank, work,
                       size, reals.data(), integers.data(), &info);
      else
        lapack::zgesvd('S', 'S', rows, cols, copy.data(), rows, values.data(), u.data(), rows, right.data(), rank, work,
                       size, reals.data(), &info);
    });
    std::copy_n(right.begin(), vh.size(), vh.begin());
  }
  lapack::requireConverged(info, "the singular value decomposition");
}

}  // namespace

// By the QR iteration.
GW_KERNEL(void, singularValues, int rows, int cols, In<Complex> a, Out<double> values, Out<Complex> u,
          Out<Complex> vh) {
  decompose(false, rows, cols, a, values, u, vh);
}

// By divide and conquer: faster, for more workspace.
GW_KERNEL(void, dividedSingularValues, int rows, int cols, In<Complex> a, Out<double> values, Out<Complex> u,
          Out<Complex> vh) {
  decompose(true, rows, cols, a, values, u, vh);
}

}  // namespace gw
