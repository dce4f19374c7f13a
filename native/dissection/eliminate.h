// Eliminates unknowns of a front, a panel at a time, by products with the inverse of the panel's own block.
//
// That block belongs to a closed box, and is singular at the box's levels; no pivoting within it can help.
// So the multipliers are watched, and unknowns that would make them large are left for a later front.
#pragma once
#include "dissection/front.h"
#include "dissection/pivot-block.h"

namespace gw::dissection {

// Unknowns S from `first` on, and the `rest` unknowns B after them. Both matrices are rest x width.
template <class T>
struct Panel {
  int first, width, rest;
  // A_BS A_SS^-1
  const T* left;
  // The transpose of A_SS^-1 A_SB. It is null where symmetry gives it.
  const T* right;
};

template <class T>
class Eliminator {
 public:
  // Multiplications so far.
  double work = 0;

  // `unit` is a typical entry of the matrix. Returns how many of the first `candidates` unknowns were eliminated;
  // they are moved to the front. The observer is told exchange(a, b, first) and eliminated(panel).
  template <class Observer>
  int eliminate(const Front<T>& front, int candidates, double unit, Observer&& observer) {
    const int widest = front.size > 400 ? 48 : front.size > 150 ? 32 : 16;
    int done = 0;
    // Unknowns that one panel refuses join the next, which may hold their partners.
    for (int end = 0; end < candidates;) {
      const int panels = (candidates - end + widest - 1) / widest;
      end = std::min(candidates, end + ((candidates - end) / panels + 3) / 4 * 4 + (panels == 1 ? 4 : 0));
      const int width = choosePivots(front, done, end - done, unit, observer);
      if (width == 0) continue;
      const int rest = front.size - done - width;
      if (rest > 0) update(front, done, width, rest);
      observer.eliminated(Panel<T>{done, width, rest, left, front.lowerOnly() ? nullptr : right});
      done += width;
    }
    return done;
  }

 private:
  // Rounding errors grow as the square of the multipliers.
  static constexpr double maxMultiplier = 40;
  // A level this close is passed up to the contacts even if nothing couples to it, so that it is noticed there.
  static constexpr double maxAmplification = 1e7;

  Arena blockArena, leftArena, rightArena;
  std::vector<int> swaps;
  T *block = nullptr, *left = nullptr, *right = nullptr;
  int lead = 0;

  void copyBlock(const Front<T>& front, int first, int width) {
    lead = (width + 3) / 4 * 4;
    block = blockArena.reserve<T>(entries(lead, width + 1));
    for (int j = 0; j < width; ++j) {
      T* column = block + size_t(j) * lead;
      for (int i = 0; i <= j; ++i) column[i] = front.get(first + i, first + j);
      for (int i = j + 1; i < width; ++i) column[i] = *front.at(first + i, first + j);
      for (int i = width; i < lead; ++i) column[i] = 0;
    }
  }

  static int largestColumn(const T* matrix, int rows, int cols) {
    int best = 0;
    double most = 0;
    for (int j = 0; j < cols; ++j)
      if (const double size = largestPart(matrix + size_t(j) * rows, rows); size > most) most = size, best = j;
    return best;
  }

  static constexpr int sound = -1, singular = -2;

  // Computes the multipliers. Returns the unknown that is most to blame if they are too large.
  GW_SIMD int tryPivots(const Front<T>& front, int first, int width, double unit) {
    copyBlock(front, first, width);
    swaps.resize(width);
    if (!invertBlock(width, lead, block, block + size_t(lead) * width, swaps.data())) return singular;
    const double inverse = largestPart(block, size_t(lead) * width);
    if (!(inverse * unit < maxAmplification)) return singular;
    const int rest = front.size - first - width;
    if (rest == 0) return sound;
    const T* below = front.at(first + width, first);
    left = leftArena.reserve<T>(entries(rest, width));
    lapack::gemm<T>('N', 'N', rest, width, width, 1, below, front.size, block, lead, 0, left, rest);
    if (!(largestPart(left, size_t(rest) * width) < maxMultiplier)) return largestColumn(left, rest, width);
    if (!front.lowerOnly()) {
      right = rightArena.reserve<T>(entries(rest, width));
      lapack::gemm<T>('T', 'T', rest, width, width, 1, front.at(first, first + width), front.size, block, lead, 0,
                      right, rest);
      if (!(largestPart(right, size_t(rest) * width) < maxMultiplier)) return largestColumn(right, rest, width);
    }
    // Small multipliers may also be what is left of large terms that cancelled.
    if (inverse * unit < 10 * maxMultiplier) return sound;
    double coupling = 0;
    for (int j = 0; j < width; ++j) coupling = std::max(coupling, largestPart(below + size_t(j) * front.size, rest));
    return inverse * coupling < 10 * maxMultiplier ? sound : largestColumn(block, lead, width);
  }

  // Moves the unknowns that can be eliminated together to the start of the panel, and returns their number.
  template <class Observer>
  int choosePivots(const Front<T>& front, int first, int width, double unit, Observer& observer) {
    const auto exchange = [&](int a, int b) {
      if (a != b) front.exchange(first + a, first + b, first), observer.exchange(first + a, first + b, first);
    };
    for (int attempt = 0; width > 0; ++attempt) {
      const int culprit = tryPivots(front, first, width, unit);
      if (culprit == sound) break;
      // One level near the energy is the usual case. A clean lattice has many at once.
      if (culprit == singular || attempt == 2) {
        copyBlock(front, first, width);
        const std::vector<bool> regular =
            regularPart(width, lead, block, unit * (attempt == 2 ? 1 / maxMultiplier : 1e-4));
        const int all = std::exchange(width, 0);
        for (int i = 0; i < all; ++i)
          if (regular[i]) exchange(width++, i);
        if (width == all && culprit == singular) --width;
      } else {
        exchange(culprit, --width);
      }
    }
    return width;
  }

  void update(const Front<T>& front, int first, int width, int rest) {
    const int next = first + width;
    if (front.lowerOnly())
      front.addProduct(next, rest, width, -1, left, rest, front.symmetry == Symmetry::hermitian ? 'C' : 'T',
                       front.at(next, first), front.size);
    else
      front.addProduct(next, rest, width, -1, left, rest, 'N', front.at(first, next), front.size);
    const double w = width, r = rest, sides = front.lowerOnly() ? 1 : 2;
    work += w * w * w + sides * r * w * (w + r / 2);
  }
};

}  // namespace gw::dissection
