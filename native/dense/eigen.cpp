// Eigenvalues and unit right eigenvectors of a general matrix. Empty `vectors` are not computed.
#include "core/kernel.h"
#include "core/lapack.h"

namespace gw {
namespace {

void realEigen(int n, std::vector<double> a, Out<Complex> values, Out<Complex> vectors) {
  std::vector<double> re(n), im(n), packed(a.size());
  int info = 0;
  lapack::withWorkspace<double>([&](double* work, int size) {
    lapack::dgeev('N', vectors.empty() ? 'N' : 'V', n, a.data(), n, re.data(), im.data(), nullptr, 1, packed.data(), n,
                  work, size, &info);
  });
  lapack::requireConverged(info, "dgeev");
  // A conjugate pair shares two columns: the real and the imaginary part.
  for (int j = 0; j < n; ++j) {
    values[j] = {re[j], im[j]};
    if (vectors.empty()) continue;
    const double* x = &packed[size_t(im[j] < 0 ? j - 1 : j) * n];
    for (int i = 0; i < n; ++i) vectors[size_t(j) * n + i] = {x[i], im[j] == 0 ? 0 : im[j] > 0 ? x[n + i] : -x[n + i]};
  }
}

}  // namespace

GW_KERNEL(void, generalEigen, int n, In<Complex> a, Out<Complex> values, Out<Complex> vectors) {
  requireMatrix(a, n, n, "A");
  requireSize(values, n, 1, "the eigenvalue list");
  if (!vectors.empty()) requireSize(vectors, n, n, "the eigenvector matrix");
  if (n == 0) return;
  if (isReal(a)) return realEigen(n, lapack::realParts(a), values, vectors);
  std::vector<Complex> copy(a.begin(), a.end());
  std::vector<double> reals(2 * n);
  int info = 0;
  lapack::withWorkspace<Complex>([&](Complex* work, int size) {
    lapack::zgeev('N', vectors.empty() ? 'N' : 'V', n, copy.data(), n, values.data(), nullptr, 1, vectors.data(), n,
                  work, size, reals.data(), &info);
  });
  lapack::requireConverged(info, "zgeev");
}

}  // namespace gw
