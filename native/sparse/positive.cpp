#include <Eigen/SparseCholesky>

#include "core/kernel.h"

namespace gw {

// Whether a Hermitian matrix in compressed rows is positive definite.
GW_KERNEL(bool, sparseIsPositive, In<int> rowStart, In<int> columns, In<Complex> values) {
  const int n = requirePattern(rowStart, columns);
  requireMatrix(values, int(columns.size()), 1, "the value list");
  if (n == 0) return true;
  const Eigen::SparseMatrix<Complex> matrix = Eigen::Map<const Eigen::SparseMatrix<Complex>>(
      n, n, columns.size(), rowStart.data(), columns.data(), values.data());
  return Eigen::SimplicialLLT<Eigen::SparseMatrix<Complex>>(matrix).info() == Eigen::Success;
}

}  // namespace gw
