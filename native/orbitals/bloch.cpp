// Between a sparse matrix in blocks of atoms and its dense Bloch sum.
#include <algorithm>
#include <numbers>

#include "core/kernel.h"
#include "core/simd.h"

using namespace gw;

namespace {

struct Layout {
  // Six numbers for each block: its two atoms, the cell of the second, and its offset.
  In<int> pairs, firstOrbital;
  In<double> k;

  int orbitals() const { return firstOrbital.back(); }

  void check(size_t sparse, size_t dense) const {
    requireSize(pairs, 6, int(pairs.size() / 6), "the list of pairs");
    requireMatrix(k, 3, 1, "the k-point");
    require(!firstOrbital.empty() && firstOrbital[0] == 0 && std::is_sorted(firstOrbital.begin(), firstOrbital.end()),
            "the first orbitals do not ascend");
    require(dense == entries(orbitals(), orbitals()), "the dense matrix has another size");
    for (size_t n = 0; n < pairs.size(); n += 6) {
      requireIndices(pairs.subspan(n, 2), int(firstOrbital.size()) - 1, "the list of pairs");
      require(pairs[n + 5] >= 0 && pairs[n + 5] + entries(size(pairs[n]), size(pairs[n + 1])) <= sparse,
              "a block lies outside the matrix");
    }
  }
  int size(int atom) const { return firstOrbital[atom + 1] - firstOrbital[atom]; }

  // Calls visit(sparse place, dense place, length, cos, sin) for each column of each block.
  template <class Visit>
  void forColumns(Visit visit) const {
    for (const int* p = pairs.data(); p < pairs.data() + pairs.size(); p += 6) {
      const double turns = k[0] * p[2] + k[1] * p[3] + k[2] * p[4], angle = 2 * std::numbers::pi * turns;
      // An exact zero lets a real matrix take the real routines.
      const double cos = std::cos(angle), sin = 2 * turns == std::round(2 * turns) ? 0 : std::sin(angle);
      const int rows = size(p[0]);
      for (size_t n = 0; n < size_t(size(p[1])); ++n)
        visit(p[5] + n * rows, 2 * (firstOrbital[p[0]] + (firstOrbital[p[1]] + n) * orbitals()), rows, cos, sin);
    }
  }
};

GW_SIMD void sum(const Layout& layout, const double* __restrict sparse, double* __restrict dense) {
  layout.forColumns([=](size_t from, size_t to, int count, double cos, double sin) {
    for (int n = 0; n < count; ++n) {
      dense[to + 2 * n] += cos * sparse[from + n];
      dense[to + 2 * n + 1] += sin * sparse[from + n];
    }
  });
}

GW_SIMD void spread(const Layout& layout, const double* __restrict dense, Complex factor, double* __restrict sparse) {
  layout.forColumns([=](size_t to, size_t from, int count, double cos, double sin) {
    const Complex phase = factor * Complex(cos, sin);
    for (int n = 0; n < count; ++n)
      sparse[to + n] += phase.real() * dense[from + 2 * n] + phase.imag() * dense[from + 2 * n + 1];
  });
}

}  // namespace

// Adds Σ A(R) exp(2πi k·R) to `dense`.
GW_KERNEL(void, addBlochSum, In<int> pairs, In<int> firstOrbital, In<double> k, In<double> sparse, Out<Complex> dense) {
  const Layout layout{pairs, firstOrbital, k};
  layout.check(sparse.size(), dense.size());
  sum(layout, sparse.data(), reinterpret_cast<double*>(dense.data()));
}

// Adds weight P* exp(2πi k·R) to each block. `imaginary` may be empty.
GW_KERNEL(void, addBlochTerms, In<int> pairs, In<int> firstOrbital, In<double> k, In<Complex> dense, double weight,
          Out<double> real, Out<double> imaginary) {
  const Layout layout{pairs, firstOrbital, k};
  layout.check(real.size(), dense.size());
  requireSize(imaginary, int(real.size()), !imaginary.empty(), "the imaginary part");
  const double* values = reinterpret_cast<const double*>(dense.data());
  spread(layout, values, weight, real.data());
  if (!imaginary.empty()) spread(layout, values, Complex(0, -weight), imaginary.data());
}
