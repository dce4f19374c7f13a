// General sparse LU with partial pivoting. The ordering is found once and serves every matrix on the pattern.
#include <Eigen/SparseLU>

#include "core/kernel.h"

namespace gw {

struct SparseLu : Object {
  // Compressed rows of A are the compressed columns of its transpose.
  Eigen::SparseMatrix<Complex> transposed;
  Eigen::SparseLU<Eigen::SparseMatrix<Complex>, Eigen::COLAMDOrdering<int>> lu;
  bool factored = false;
};

GW_KERNEL(std::unique_ptr<SparseLu>, sparseLuAnalyse, In<int> rowStart, In<int> columns) {
  const int n = requirePattern(rowStart, columns);
  require(n > 0, "the matrix is empty");
  auto solver = std::make_unique<SparseLu>();
  const std::vector<Complex> ones(columns.size(), 1.0);
  solver->transposed = Eigen::Map<const Eigen::SparseMatrix<Complex>>(n, n, columns.size(), rowStart.data(),
                                                                      columns.data(), ones.data());
  solver->lu.analyzePattern(Eigen::SparseMatrix<Complex>(solver->transposed.transpose()));
  return solver;
}

// False where the matrix is exactly singular.
GW_KERNEL(bool, sparseLuFactor, SparseLu& solver, In<Complex> values) {
  requireMatrix(values, int(solver.transposed.nonZeros()), 1, "the value list");
  std::copy(values.begin(), values.end(), solver.transposed.valuePtr());
  solver.factored = false;
  solver.lu.factorize(Eigen::SparseMatrix<Complex>(solver.transposed.transpose()));
  if (solver.lu.lastErrorMessage().find("MEMORY") != std::string::npos) throw std::bad_alloc();
  return solver.factored = solver.lu.info() == Eigen::Success;
}

GW_KERNEL(void, sparseLuSolve, SparseLu& solver, int count, Out<Complex> b) {
  require(solver.factored, "there is no factorisation to solve with");
  const int n = int(solver.transposed.rows());
  requireMatrix(b, n, count, "the right-hand side");
  if (count == 0) return;
  Eigen::Map<Eigen::MatrixXcd> x(b.data(), n, count);
  x = solver.lu.solve(x).eval();
}

}  // namespace gw
