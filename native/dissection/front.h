// The dense square matrix of a front. With any symmetry, only its lower triangle is kept up.
#pragma once
#include <algorithm>
#include <memory>
#include <vector>

#include "core/lapack.h"
#include "core/simd.h"

namespace gw::dissection {

enum class Symmetry { none, symmetric, hermitian, antiHermitian };

template <class T>
T mirrored(T value, Symmetry symmetry) {
  return symmetry == Symmetry::symmetric   ? value
         : symmetry == Symmetry::hermitian ? conjugate(value)
                                           : -conjugate(value);
}

// Memory that is kept from one energy to the next, because fresh pages cost as much as the arithmetic.
class Arena {
  std::unique_ptr<double[]> data;
  size_t capacity = 0;

 public:
  // Room for `count` values, of which the first `kept` survive.
  template <class T>
  T* reserve(size_t count, size_t kept = 0) {
    constexpr size_t width = sizeof(T) / sizeof(double);
    if (entries(count, 2) / 2 * width > capacity) {
      const size_t wanted = count * width + count * width / 4;
      if (kept == 0) data.reset(), capacity = 0;
      std::unique_ptr<double[]> larger(new double[wanted]);
      std::copy_n(data.get(), kept * width, larger.get());
      data = std::move(larger), capacity = wanted;
    }
    return reinterpret_cast<T*>(data.get());
  }
};

template <class T>
struct Front {
  T* data;
  int size;
  Symmetry symmetry;

  // A front of zeros.
  Front(Arena& arena, int size, Symmetry symmetry)
      : data(arena.reserve<T>(entries(size, size))), size(size), symmetry(symmetry) {
    // Products on the diagonal also touch a band above it, which must not hold stale subnormals.
    for (int j = 0; j < size; ++j)
      std::fill(at(lowerOnly() ? std::max(0, j - diagonalBlock) : 0, j), at(size, j), T(0));
  }

  static constexpr int diagonalBlock = 48;
  bool lowerOnly() const { return symmetry != Symmetry::none; }
  T* at(int row, int col) const { return data + row + size_t(col) * size; }
  T get(int row, int col) const {
    // Rounding leaves an imaginary part there, which would grow from front to front.
    if (row == col && symmetry == Symmetry::hermitian) return std::real(*at(row, col));
    return row >= col || !lowerOnly() ? *at(row, col) : mirrored(*at(col, row), symmetry);
  }
  // Takes an entry of the whole matrix; its mirror image must be given too.
  void add(int row, int col, T value) const {
    if (row >= col || !lowerOnly()) *at(row, col) += value;
  }

  size_t packedSize(int count) const { return lowerOnly() ? entries(count, count + 1) / 2 : entries(count, count); }

  // Stores the trailing block from `first` on, column after column.
  void pack(int first, T* to) const {
    for (int j = first; j < size; ++j) to = std::copy(at(lowerOnly() ? j : first, j), at(size, j), to);
  }

  // Adds a packed block, whose unknown i is unknown places[i] here.
  GW_SIMD void addPacked(const T* from, In<int> places, std::vector<int>& runEnds) const {
    const int count = int(places.size());
    runEnds.resize(count);
    for (int i = count - 1; i >= 0; --i)
      runEnds[i] = i + 1 < count && places[i + 1] == places[i] + 1 ? runEnds[i + 1] : i + 1;
    const bool ascending = std::is_sorted(places.begin(), places.end());
    const bool longRuns = count > 64;
    for (int j = 0; j < count; ++j) {
      const int top = lowerOnly() ? j : 0;
      const T* source = from - top;
      T* column = at(0, places[j]);
      from += count - top;
      if (lowerOnly() && !ascending) {
        for (int i = top; i < count; ++i) {
          if (places[i] >= places[j])
            column[places[i]] += source[i];
          else
            *at(places[j], places[i]) += mirrored(source[i], symmetry);
        }
      } else if (longRuns) {
        for (int i = top; i < count; i = runEnds[i]) addTo(runEnds[i] - i, source + i, column + places[i]);
      } else {
        for (int i = top; i < count; ++i) column[places[i]] += source[i];
      }
    }
  }

  // Exchanges unknowns a < b within the trailing block from `first` on.
  void exchange(int a, int b, int first) const {
    if (!lowerOnly()) {
      std::swap_ranges(at(first, a), at(size, a), at(first, b));
      for (int j = first; j < size; ++j) std::swap(*at(a, j), *at(b, j));
      return;
    }
    for (int j = first; j < a; ++j) std::swap(*at(a, j), *at(b, j));
    std::swap(*at(a, a), *at(b, b));
    for (int i = a + 1; i < b; ++i)
      *at(i, a) = mirrored(std::exchange(*at(b, i), mirrored(*at(i, a), symmetry)), symmetry);
    *at(b, a) = mirrored(*at(b, a), symmetry);
    std::swap_ranges(at(b + 1, a), at(size, a), at(b + 1, b));
  }

  // Adds factor A op(B) to the `count` unknowns from `first` on. A has `depth` columns, and so has B unless op is 'N'.
  void addProduct(int first, int count, int depth, T factor, const T* a, int lda, char op, const T* b, int ldb) const {
    if (count == 0) return;
    if (!lowerOnly() || count <= diagonalBlock)
      return lapack::gemm<T>('N', op, count, count, depth, factor, a, lda, b, ldb, 1, at(first, first), size);
    const int half = (count / 2 + 7) / 8 * 8;
    addProduct(first, half, depth, factor, a, lda, op, b, ldb);
    lapack::gemm<T>('N', op, count - half, half, depth, factor, a + half, lda, b, ldb, 1, at(first + half, first),
                    size);
    addProduct(first + half, count - half, depth, factor, a + half, lda, op,
               b + (op == 'N' ? size_t(half) * ldb : half), ldb);
  }
};

// The symmetry of a matrix, from each entry together with its transpose.
struct SymmetryTest {
  bool real = true, symmetric = true, hermitian = true, antiHermitian = true;
  void see(Complex entry, Complex transpose) {
    real &= entry.imag() == 0;
    symmetric &= entry == transpose;
    hermitian &= entry == std::conj(transpose);
    antiHermitian &= entry == -std::conj(transpose);
  }
  // Of a matrix that is to be eliminated.
  Symmetry usable() const { return symmetric ? Symmetry::symmetric : hermitian ? Symmetry::hermitian : Symmetry::none; }
};

}  // namespace gw::dissection
