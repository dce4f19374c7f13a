// Matrices of spin-free operators between Slater determinants.
#include <algorithm>
#include <cmath>

#include "core/kernel.h"

using namespace gw;

namespace {

// Spin orbital p is orbital p with spin up, and p + n the same with spin down.
struct Operator {
  int n, electrons;
  In<double> overlap, oneBody, twoBody;

  double element(In<double> matrix, int p, int q) const {
    return (p < n) == (q < n) ? matrix[size_t(q % n) * n + p % n] : 0;
  }
  double direct(int p, int q, int r, int s) const {
    if (twoBody.empty() || (p < n) != (q < n) || (r < n) != (s < n)) return 0;
    return twoBody[((size_t(p % n) * n + q % n) * n + r % n) * n + s % n];
  }
  // Takes q to p and s to r.
  double antisymmetrised(int p, int q, int r, int s) const { return direct(p, q, r, s) - direct(p, s, r, q); }
};

double slaterCondon(const Operator& op, const int* bra, const int* ket) {
  const int count = op.electrons;
  int made[2], lost[2], mades = 0, losts = 0, places = 0;
  for (int i = 0, j = 0; i < count || j < count;) {
    if (i < count && j < count && bra[i] == ket[j]) {
      ++i, ++j;
    } else if (j == count || (i < count && bra[i] < ket[j])) {
      if (mades == 2) return 0;
      places += i;
      made[mades++] = bra[i++];
    } else {
      if (losts == 2) return 0;
      places += j;
      lost[losts++] = ket[j++];
    }
  }
  double sum = 0;
  if (mades == 2) {
    sum = op.antisymmetrised(made[0], lost[0], made[1], lost[1]);
  } else if (mades == 1) {
    sum = op.element(op.oneBody, made[0], lost[0]);
    for (int i = 0; i < count; ++i)
      if (bra[i] != made[0]) sum += op.antisymmetrised(made[0], lost[0], bra[i], bra[i]);
  } else {
    for (int i = 0; i < count; ++i) {
      sum += op.element(op.oneBody, bra[i], bra[i]);
      for (int j = 0; j < i; ++j) sum += op.antisymmetrised(bra[i], bra[i], bra[j], bra[j]);
    }
  }
  return places % 2 ? -sum : sum;
}

// The minor of the overlaps without rows i, k and columns j, l. Elimination also serves where the overlaps are
// singular.
double minorOf(const Operator& op, const int* bra, const int* ket, int i, int k, int j, int l, std::vector<double>& a) {
  a.clear();
  for (int row = 0; row < op.electrons; ++row)
    for (int col = 0; col < op.electrons; ++col)
      if (row != i && row != k && col != j && col != l) a.push_back(op.element(op.overlap, bra[row], ket[col]));
  const int size = op.electrons - (i == k ? 1 : 2);
  double product = 1;
  for (int c = 0; c < size; ++c) {
    int pivot = c;
    for (int r = c + 1; r < size; ++r)
      if (std::abs(a[r * size + c]) > std::abs(a[pivot * size + c])) pivot = r;
    if (a[pivot * size + c] == 0) return 0;
    if (pivot != c) std::swap_ranges(&a[c * size], &a[c * size] + size, &a[pivot * size]);
    product *= pivot == c ? a[c * size + c] : -a[c * size + c];
    for (int r = c + 1; r < size; ++r) {
      const double factor = a[r * size + c] / a[c * size + c];
      for (int x = c + 1; x < size; ++x) a[r * size + x] -= factor * a[c * size + x];
    }
  }
  return product;
}

// Löwdin, Phys. Rev. 97, 1474 (1955).
double cofactorRule(const Operator& op, const int* bra, const int* ket, std::vector<double>& work) {
  double sum = 0;
  for (int i = 0; i < op.electrons; ++i)
    for (int j = 0; j < op.electrons; ++j) {
      if (const double h = op.element(op.oneBody, bra[i], ket[j]); h != 0)
        sum += ((i + j) % 2 ? -h : h) * minorOf(op, bra, ket, i, i, j, j, work);
      for (int k = i + 1; k < op.electrons; ++k)
        for (int l = j + 1; l < op.electrons; ++l)
          if (const double g = op.antisymmetrised(bra[i], ket[j], bra[k], ket[l]); g != 0)
            sum += ((i + j + k + l) % 2 ? -g : g) * minorOf(op, bra, ket, i, k, j, l, work);
    }
  return sum;
}

}  // namespace

// Each determinant lists its spin orbitals in ascending order. `twoBody` is (pq|rs), summed over pairs of electrons, or
// empty. An empty `overlap` means orthonormal orbitals.
GW_KERNEL(std::vector<double>, determinantMatrix, int n, int electrons, In<int> determinants, In<double> overlap,
          In<double> oneBody, In<double> twoBody) {
  require(n > 0 && n < 30000 && electrons > 0, "there must be orbitals and electrons");
  const size_t count = determinants.size() / electrons;
  requireSize(determinants, electrons, int(count), "the determinants");
  requireIndices(determinants, 2 * n, "the determinants");
  for (size_t at = 0; at < determinants.size(); ++at)
    require(at % electrons == 0 || determinants[at - 1] < determinants[at], "a determinant's orbitals do not ascend");
  requireMatrix(oneBody, n, n, "the one-body operator");
  if (!overlap.empty()) requireMatrix(overlap, n, n, "the overlap");
  if (!twoBody.empty()) requireMatrix(twoBody, n * n, n * n, "the two-body operator");
  const Operator op{n, electrons, overlap, oneBody, twoBody};
  std::vector<double> result(entries(count, count)), work;
  for (size_t i = 0; i < count; ++i)
    for (size_t j = 0; j <= i; ++j) {
      const int *bra = &determinants[i * electrons], *ket = &determinants[j * electrons];
      result[i * count + j] = result[j * count + i] =
          overlap.empty() ? slaterCondon(op, bra, ket) : cofactorRule(op, bra, ket, work);
    }
  return result;
}
