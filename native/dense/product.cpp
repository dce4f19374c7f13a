// C = alpha op(A) op(B) + beta C on column-major matrices. An op is 0 (as it is), 1 (transpose) or 2 (adjoint).
#include "core/kernel.h"
#include "core/lapack.h"
#include "core/simd.h"

namespace gw {
namespace {

struct Shape {
  int opA, opB, m, n, k;

  template <class T>
  void check(In<T> a, In<T> b, Out<T> c) const {
    require(opA >= 0 && opA <= 2 && opB >= 0 && opB <= 2, "an op is not 0, 1 or 2");
    requireMatrix(a, m, k, "A");
    requireMatrix(b, k, n, "B");
    requireSize(c, m, n, "C");
  }

  template <class T>
  void multiply(T alpha, const T* a, const T* b, T beta, T* c) const {
    if (m == 0 || n == 0) return;
    lapack::gemm<T>("NTC"[opA], "NTC"[opB], m, n, k, alpha, a, std::max(1, opA ? k : m), b, std::max(1, opB ? n : k),
                    beta, c, m);
  }
};

std::vector<double> imaginaryParts(In<Complex> array, int op) {
  std::vector<double> parts(array.size());
  for (size_t i = 0; i < array.size(); ++i) parts[i] = op == 2 ? -array[i].imag() : array[i].imag();
  return parts;
}

struct Entry {
  int row, col;
  Complex value;
};

// The non-zero entries of op(A), which is rows x cols. False as soon as there are too many to pay.
bool listEntries(In<Complex> a, int op, int rows, int cols, std::vector<Entry>& list) {
  const int height = op ? cols : rows, width = op ? rows : cols;
  const Complex* at = a.data();
  for (int j = 0; j < width; ++j)
    for (int i = 0; i < height; ++i, ++at) {
      if (*at == 0.0) continue;
      if (list.size() > a.size() / 24) return false;
      list.push_back(op ? Entry{j, i, op == 2 ? std::conj(*at) : *at} : Entry{i, j, *at});
    }
  return true;
}

// The blocks of a tight-binding lead are mostly zeros.
GW_SIMD bool multiplySparse(const Shape& shape, double alpha, In<Complex> a, In<Complex> b, double beta,
                            Out<Complex> c) {
  const auto [opA, opB, m, n, k] = shape;
  if (std::min(m, k) < 32 || n < 8) return false;
  std::vector<Entry> list;
  const bool sparseB = opA == 0 && listEntries(b, opB, k, n, list);
  if (!sparseB && (list.clear(), opB != 0 || !listEntries(a, opA, m, k, list))) return false;
  if (beta != 1)
    for (Complex& value : c) value = beta == 0 ? 0 : beta * value;
  for (Entry& entry : list) entry.value *= alpha;
  if (sparseB)
    for (const auto& [row, col, value] : list) axpy(m, value, &a[size_t(row) * m], &c[size_t(col) * m]);
  else
    for (size_t j = 0; j < size_t(n); ++j)
      for (const auto& [row, col, value] : list) c[row + j * m] += value * b[col + j * k];
  return true;
}

// One real factor halves the work, and two quarter it.
bool multiplyByParts(const Shape& shape, Complex alpha, In<Complex> a, In<Complex> b, Complex beta, Out<Complex> c) {
  constexpr int smallest = 32;  // below this, splitting costs more than it saves
  if (std::min({shape.m, shape.n, shape.k}) < smallest) return false;
  const bool realA = isReal(a), realB = isReal(b);
  if (!realA && !realB) return false;
  const auto reA = lapack::realParts(a), reB = lapack::realParts(b);
  std::vector<double> re(c.size()), im(c.size());
  shape.multiply(1.0, reA.data(), reB.data(), 0.0, re.data());
  if (!realA) shape.multiply(1.0, imaginaryParts(a, shape.opA).data(), reB.data(), 0.0, im.data());
  if (!realB) shape.multiply(1.0, reA.data(), imaginaryParts(b, shape.opB).data(), 0.0, im.data());
  for (size_t i = 0; i < c.size(); ++i) c[i] = alpha * Complex(re[i], im[i]) + (beta == 0.0 ? 0.0 : beta * c[i]);
  return true;
}

}  // namespace

GW_KERNEL(void, realProduct, int opA, int opB, int m, int n, int k, double alpha, In<double> a, In<double> b,
          double beta, Out<double> c) {
  const Shape shape{opA, opB, m, n, k};
  shape.check(a, b, c);
  shape.multiply(alpha, a.data(), b.data(), beta, c.data());
}

GW_KERNEL(void, complexProduct, int opA, int opB, int m, int n, int k, double alpha, In<Complex> a, In<Complex> b,
          double beta, Out<Complex> c) {
  const Shape shape{opA, opB, m, n, k};
  shape.check(a, b, c);
  if (multiplySparse(shape, alpha, a, b, beta, c) || multiplyByParts(shape, alpha, a, b, beta, c)) return;
  shape.multiply<Complex>(alpha, a.data(), b.data(), beta, c.data());
}

}  // namespace gw
