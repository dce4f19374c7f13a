// A x = w B x for Hermitian A and positive definite B; an empty B is the identity. Only lower triangles are read.
// The eigenvalues ascend, and the B-orthonormal eigenvectors replace A.
#include "core/kernel.h"
#include "core/lapack.h"

namespace gw {
namespace {

template <class T>
void diagonalise(int n, Out<T> a, std::vector<T> b, Out<double> values, bool vectors) {
  requireMatrix(a, n, n, "A");
  if (!b.empty()) requireMatrix(In<T>(b), n, n, "B");
  requireSize(values, n, 1, "the eigenvalue list");
  if (n == 0) return;
  // LAPACK counts its workspace of 2 n^2 in 32 bits.
  if (vectors && n > 32000) throw std::bad_alloc();
  const char job = vectors ? 'V' : 'N';
  std::vector<int> integers(5 * n + 3);
  const int integerCount = int(integers.size());
  int info = 0;
  if constexpr (std::is_same_v<T, double>) {
    lapack::withWorkspace<T>([&](T* work, int size) {
      if (b.empty())
        lapack::dsyevd(job, 'L', n, a.data(), n, values.data(), work, size, integers.data(), integerCount, &info);
      else
        lapack::dsygvd(1, job, 'L', n, a.data(), n, b.data(), n, values.data(), work, size, integers.data(),
                       integerCount, &info);
    });
  } else {
    std::vector<double> reals(1 + 5 * n + (vectors ? 2 * entries(n, n) : 0));
    const int realCount = int(reals.size());
    // The drivers ask for too little to transform the vectors back in blocks.
    std::vector<T> work((vectors ? entries(n, n) : 0) + entries(n, 66) + 4160);
    if (b.empty())
      lapack::zheevd(job, 'L', n, a.data(), n, values.data(), work.data(), int(work.size()), reals.data(), realCount,
                     integers.data(), integerCount, &info);
    else
      lapack::zhegvd(1, job, 'L', n, a.data(), n, b.data(), n, values.data(), work.data(), int(work.size()),
                     reals.data(), realCount, integers.data(), integerCount, &info);
  }
  if (!b.empty() && info > n)
    throw Error("NOT_POSITIVE",
                "the overlap is not positive definite, from row " + std::to_string(info - n - 1) + " on");
  lapack::requireConverged(info, "the Hermitian eigensolver");
}

}  // namespace

GW_KERNEL(void, symmetricEigen, int n, Out<double> a, In<double> b, Out<double> values, bool vectors) {
  diagonalise<double>(n, a, {b.begin(), b.end()}, values, vectors);
}

GW_KERNEL(void, hermitianEigen, int n, Out<Complex> a, In<Complex> b, Out<double> values, bool vectors) {
  if (!isReal(a) || !isReal(b)) return diagonalise<Complex>(n, a, {b.begin(), b.end()}, values, vectors);
  auto real = lapack::realParts(a);
  diagonalise<double>(n, real, lapack::realParts(b), values, vectors);
  std::copy(real.begin(), real.end(), a.begin());
}

}  // namespace gw
