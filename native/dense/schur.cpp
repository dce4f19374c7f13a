// The Schur form A = Z T Z^H of one matrix, and its invariant subspaces.
#include "core/kernel.h"
#include "core/lapack.h"
#include "core/simd.h"

namespace gw {

namespace lapack {
GW_FORTRAN(dgees, char, char, void*, int, D*, int, int*, D*, D*, D*, int, D*, int, int*, int*);
GW_FORTRAN(zgees, char, char, void*, int, Z*, int, int*, Z*, Z*, int, Z*, int, D*, int*, int*);
}  // namespace lapack

namespace {

// The unitary matrix [a -conj(b); b conj(a)], whose first column is the given vector, normalised.
struct Rotation {
  Complex a, b;
  Rotation(Complex x, Complex y) {
    const double largest = std::max(magnitude(x), magnitude(y));
    if (largest == 0)
      x = 1;
    else
      x /= largest, y /= largest;
    const double inverse = 1 / std::sqrt(std::norm(x) + std::norm(y));
    a = x * inverse, b = y * inverse;
  }

  // [x y] becomes [x y] R.
  static void apply(Complex a, Complex b, int count, Complex* first, Complex* second, size_t step) {
    const double ar = a.real(), ai = a.imag(), br = b.real(), bi = b.imag();
    double* __restrict x = reinterpret_cast<double*>(first);
    double* __restrict y = reinterpret_cast<double*>(second);
    for (size_t i = 0; i < 2 * step * count; i += 2 * step) {
      const double xr = x[i], xi = x[i + 1], yr = y[i], yi = y[i + 1];
      x[i] = ar * xr - ai * xi + br * yr - bi * yi;
      x[i + 1] = ar * xi + ai * xr + br * yi + bi * yr;
      y[i] = ar * yr + ai * yi - br * xr - bi * xi;
      y[i + 1] = ar * yi - ai * yr - br * xi + bi * xr;
    }
  }

  // Turns rows and columns k and k + 1 of the n x n matrix T, which this makes triangular there, and those columns of
  // Z.
  void triangularise(int k, int n, Complex* t, size_t lead, Complex* z) const {
    apply(a, b, k + 2, t + k * lead, t + (k + 1) * lead, 1);
    apply(std::conj(a), std::conj(b), n - k, t + k + k * lead, t + k + 1 + k * lead, lead);
    apply(a, b, n, z + size_t(k) * n, z + size_t(k + 1) * n, 1);
    t[k + 1 + k * lead] = 0;
  }
};

GW_SIMD void splitConjugatePairs(int n, const double* re, const double* im, Complex* t, Complex* z) {
  for (int k = 0; k + 1 < n; ++k)
    if (const Complex below = t[k + 1 + size_t(k) * n]; below != 0.0)
      Rotation(Complex(re[k], im[k]) - t[size_t(k + 1) * (n + 1)], below).triangularise(k, n, t, n, z);
}

// Moves the chosen eigenvalues of an n x n window to its top, and collects the rotations in U.
GW_SIMD void sortWindow(int n, char* chosen, Complex* t, Complex* u) {
  for (int from = 0, to = 0; from < n; ++from) {
    if (!chosen[from]) continue;
    for (int k = from - 1; k >= to; --k) {
      const Complex upper = t[size_t(k) * (n + 1)], lower = t[size_t(k + 1) * (n + 1)];
      Rotation(t[k + size_t(k + 1) * n], lower - upper).triangularise(k, n, t, n, u);
      t[size_t(k) * (n + 1)] = lower, t[size_t(k + 1) * (n + 1)] = upper;
    }
    std::swap(chosen[from], chosen[to++]);
  }
}

void copyBlock(int rows, int cols, const Complex* from, size_t fromLead, Complex* to, size_t toLead) {
  for (int j = 0; j < cols; ++j) std::copy_n(from + j * fromLead, rows, to + j * toLead);
}

// Kressner's blocked reordering: groups of eigenvalues rise through a window, and the rest of the matrix follows by
// products.
void moveToFront(int n, std::vector<char> chosen, Complex* t, Complex* z) {
  constexpr int group = 16, window = 2 * group;
  std::vector<Complex> part(window * window), u(part.size()), spare(entries(n, window));
  // Columns beyond the last chosen one never return to the front.
  const int used = int(chosen.rend() - std::find(chosen.rbegin(), chosen.rend(), 1));
  for (int placed = 0;;) {
    while (placed < n && chosen[placed]) ++placed;
    int end = placed, moving = 0;
    for (int i = placed; i < n && moving < group; ++i)
      if (chosen[i]) ++moving, end = i + 1;
    if (moving == 0) return;
    for (int begin = n; begin > placed;) {
      begin = std::max(placed, end - window);
      const int size = end - begin;
      Complex* corner = t + size_t(begin) * (n + 1);
      copyBlock(size, size, corner, n, part.data(), size);
      std::fill(u.begin(), u.end(), 0.0);
      for (int i = 0; i < size; ++i) u[i * (size + 1)] = 1;
      sortWindow(size, chosen.data() + begin, part.data(), u.data());
      copyBlock(size, size, part.data(), size, corner, n);
      for (auto [columns, rows] : {std::pair{t + size_t(begin) * n, begin}, {z + size_t(begin) * n, n}}) {
        if (rows == 0) continue;
        lapack::zgemm('N', 'N', rows, size, size, 1, columns, n, u.data(), size, 0, spare.data(), rows);
        copyBlock(rows, size, spare.data(), rows, columns, n);
      }
      if (used > end) {
        lapack::zgemm('C', 'N', size, used - end, size, 1, u.data(), size, corner + size_t(size) * n, n, 0,
                      spare.data(), size);
        copyBlock(size, used - end, spare.data(), size, corner + size_t(size) * n, n);
      }
      end = begin + int(std::count(chosen.begin() + begin, chosen.begin() + end, 1));
    }
  }
}

}  // namespace

// Replaces A by the triangular T. A real matrix takes the real QR algorithm.
GW_KERNEL(void, schurForm, int n, Out<Complex> a, Out<Complex> z) {
  requireMatrix(a, n, n, "A");
  requireSize(z, n, n, "Z");
  if (n == 0) return;
  int info = 0, sorted = 0;
  std::vector<double> re(n), im(n);
  if (isReal(a)) {
    std::vector<double> t = lapack::realParts(a), vectors(z.size());
    lapack::withWorkspace<double>([&](double* work, int size) {
      lapack::dgees('V', 'N', nullptr, n, t.data(), n, &sorted, re.data(), im.data(), vectors.data(), n, work, size,
                    nullptr, &info);
    });
    std::copy(t.begin(), t.end(), a.begin());
    std::copy(vectors.begin(), vectors.end(), z.begin());
    if (info == 0) splitConjugatePairs(n, re.data(), im.data(), a.data(), z.data());
  } else {
    std::vector<Complex> values(n);
    lapack::withWorkspace<Complex>([&](Complex* work, int size) {
      lapack::zgees('V', 'N', nullptr, n, a.data(), n, &sorted, values.data(), z.data(), n, work, size, re.data(),
                    nullptr, &info);
    });
  }
  lapack::requireConverged(info, "the QR algorithm");
}

// An orthonormal basis of the eigenvalues with a non-zero `select`, and the triangular matrix that A becomes in it.
GW_KERNEL(void, schurSubspace, int n, In<int> select, In<Complex> t, In<Complex> z, Out<Complex> basis,
          Out<Complex> leading) {
  requireSize(select, n, 1, "the selection");
  requireMatrix(t, n, n, "T");
  requireMatrix(z, n, n, "Z");
  std::vector<char> chosen(n);
  for (int i = 0; i < n; ++i) chosen[i] = select[i] != 0;
  const int count = int(std::count(chosen.begin(), chosen.end(), 1));
  requireSize(basis, n, count, "the basis");
  requireSize(leading, count, count, "the leading block");
  std::vector<Complex> form(t.begin(), t.end()), vectors(z.begin(), z.end());
  moveToFront(n, std::move(chosen), form.data(), vectors.data());
  std::copy_n(vectors.begin(), basis.size(), basis.begin());
  copyBlock(count, count, form.data(), n, leading.data(), count);
}

}  // namespace gw
