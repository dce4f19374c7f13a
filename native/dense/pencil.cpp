// The pencil A - lambda B by the QZ algorithm. An eigenvalue is the pair (alpha, beta), lambda = alpha / beta.
#include "core/kernel.h"
#include "core/lapack.h"

namespace gw {

// An empty `left` is not computed.
GW_KERNEL(void, pencilEigen, int n, In<Complex> a, In<Complex> b, Out<Complex> alpha, Out<Complex> beta,
          Out<Complex> left, Out<Complex> right) {
  requireMatrix(a, n, n, "A");
  requireMatrix(b, n, n, "B");
  requireSize(alpha, n, 1, "alpha");
  requireSize(beta, n, 1, "beta");
  if (!left.empty()) requireSize(left, n, n, "the left eigenvector matrix");
  requireSize(right, n, n, "the right eigenvector matrix");
  if (n == 0) return;
  std::vector<Complex> s(a.begin(), a.end()), t(b.begin(), b.end());
  std::vector<double> reals(8 * n);
  int info = 0;
  lapack::withWorkspace<Complex>([&](Complex* work, int size) {
    lapack::zggev(left.empty() ? 'N' : 'V', 'V', n, s.data(), n, t.data(), n, alpha.data(), beta.data(), left.data(), n,
                  right.data(), n, work, size, reals.data(), &info);
  });
  lapack::requireConverged(info, "zggev");
}

// Replaces A and B by the triangular Q^H A Z and Q^H B Z. An empty Q is not computed.
GW_KERNEL(void, pencilSchur, int n, Out<Complex> a, Out<Complex> b, Out<Complex> q, Out<Complex> z) {
  requireMatrix(a, n, n, "A");
  requireMatrix(b, n, n, "B");
  if (!q.empty()) requireSize(q, n, n, "Q");
  requireSize(z, n, n, "Z");
  if (n == 0) return;
  std::vector<Complex> alpha(n), beta(n);
  std::vector<double> reals(8 * n);
  int info = 0, sorted = 0;
  lapack::withWorkspace<Complex>([&](Complex* work, int size) {
    lapack::zgges(q.empty() ? 'N' : 'V', 'V', 'N', nullptr, n, a.data(), n, b.data(), n, &sorted, alpha.data(),
                  beta.data(), q.data(), n, z.data(), n, work, size, reals.data(), nullptr, &info);
  });
  lapack::requireConverged(info, "zgges");
}

// Moves the eigenvalues with a non-zero `select` to the front, in their order.
GW_KERNEL(void, pencilReorder, int n, In<int> select, Out<Complex> a, Out<Complex> b, Out<Complex> q, Out<Complex> z) {
  requireSize(select, n, 1, "the selection");
  requireMatrix(a, n, n, "A");
  requireMatrix(b, n, n, "B");
  if (!q.empty()) requireMatrix(q, n, n, "Q");
  requireMatrix(z, n, n, "Z");
  if (n == 0) return;
  std::vector<int> logical(n);
  for (int i = 0; i < n; ++i) logical[i] = select[i] != 0;
  std::vector<Complex> alpha(n), beta(n);
  Complex work;
  double unused[4];
  int info = 0, moved = 0, integer = 0;
  lapack::ztgsen(0, !q.empty(), 1, logical.data(), n, a.data(), n, b.data(), n, alpha.data(), beta.data(), q.data(), n,
                 z.data(), n, &moved, unused, unused + 1, unused + 2, &work, 1, &integer, 1, &info);
  lapack::requireConverged(info, "ztgsen");
}

}  // namespace gw
