// LU, Cholesky and QR factorisations.
#include "core/kernel.h"
#include "core/lapack.h"

namespace gw {
namespace {

template <class T>
bool factorLu(int n, Out<T> a, Out<int> pivots) {
  requireMatrix(a, n, n, "A");
  requireSize(pivots, n, 1, "the pivot list");
  int info = 0;
  if (n > 0) lapack::getrf<T>(n, n, a.data(), n, pivots.data(), &info);
  return info == 0;
}

template <class T>
void solveLu(int op, int n, int count, In<T> lu, In<int> pivots, Out<T> b) {
  require(op >= 0 && op <= 2, "the op is not 0, 1 or 2");
  requireSize(lu, n, n, "the factor");
  requireSize(pivots, n, 1, "the pivot list");
  requireMatrix(b, n, count, "the right-hand side");
  for (int pivot : pivots) require(pivot >= 1 && pivot <= n, "a pivot is out of range");
  int info = 0;
  if (!b.empty()) lapack::getrs<T>("NTC"[op], n, count, lu.data(), n, pivots.data(), b.data(), n, &info);
}

}  // namespace

// False where a pivot is exactly zero.
GW_KERNEL(bool, realLu, int n, Out<double> a, Out<int> pivots) { return factorLu(n, a, pivots); }

GW_KERNEL(bool, complexLu, int n, Out<Complex> a, Out<int> pivots) {
  constexpr int smallestSplit = 24;
  if (n < smallestSplit || !isReal(a)) return factorLu(n, a, pivots);
  auto real = lapack::realParts(a);
  const bool regular = factorLu<double>(n, real, pivots);
  std::copy(real.begin(), real.end(), a.begin());
  return regular;
}

GW_KERNEL(void, realLuSolve, int op, int n, int count, In<double> lu, In<int> pivots, Out<double> b) {
  solveLu(op, n, count, lu, pivots, b);
}

GW_KERNEL(void, complexLuSolve, int op, int n, int count, In<Complex> lu, In<int> pivots, Out<Complex> b) {
  constexpr int smallestSplit = 24;
  if (count < smallestSplit || !isReal(lu) || !isReal(b)) return solveLu(op, n, count, lu, pivots, b);
  auto real = lapack::realParts(b);
  solveLu<double>(op, n, count, lapack::realParts(lu), pivots, real);
  std::copy(real.begin(), real.end(), b.begin());
}

// A = L L^H, with L in the lower triangle. False unless A is positive definite.
GW_KERNEL(bool, cholesky, int n, Out<Complex> a) {
  requireMatrix(a, n, n, "A");
  int info = 0;
  if (n > 0) lapack::zpotrf('L', n, a.data(), n, &info);
  return info == 0;
}

// Replaces the columns by orthonormal ones with the same nested spans.
GW_KERNEL(void, orthonormalise, int rows, int cols, Out<Complex> a) {
  requireMatrix(a, rows, cols, "A");
  require(cols <= rows, "there are more columns than rows");
  if (a.empty()) return;
  std::vector<Complex> tau(cols);
  int info = 0;
  lapack::withWorkspace<Complex>(
      [&](Complex* work, int size) { lapack::zgeqrf(rows, cols, a.data(), rows, tau.data(), work, size, &info); });
  lapack::withWorkspace<Complex>([&](Complex* work, int size) {
    lapack::zungqr(rows, cols, cols, a.data(), rows, tau.data(), work, size, &info);
  });
  lapack::requireConverged(info, "zungqr");
}

}  // namespace gw
