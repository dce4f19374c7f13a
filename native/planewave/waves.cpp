// The plane waves within a sphere.
#include <array>
#include <cmath>

#include "core/kernel.h"

namespace gw {
namespace {

std::array<double, 3> waveVector(In<double> lattice, In<double> k, int h, int j, int l) {
  const double u = h + k[0], v = j + k[1], w = l + k[2];
  const auto part = [&](int axis) { return u * lattice[axis] + v * lattice[3 + axis] + w * lattice[6 + axis]; };
  return {part(0), part(1), part(2)};
}

double squareOf(const std::array<double, 3>& g) { return g[0] * g[0] + g[1] * g[1] + g[2] * g[2]; }

}  // namespace

// The Miller indices with above < |k + G|² ≤ most, which lie within `reach` of -k. `half` keeps one of each pair ±G.
GW_KERNEL(std::vector<int>, wavesInShell, In<double> lattice, In<double> k, In<double> reach, double above, double most,
          bool half) {
  requireMatrix(lattice, 3, 3, "the reciprocal lattice");
  requireMatrix(k, 3, 1, "the k-point");
  requireMatrix(reach, 3, 1, "the reach");
  int first[3], last[3];
  for (int axis = 0; axis < 3; ++axis) {
    require(std::abs(reach[axis]) + std::abs(k[axis]) < 1 << 20, "a Miller index is too large");
    first[axis] = int(std::ceil(-reach[axis] - k[axis])), last[axis] = int(std::floor(reach[axis] - k[axis]));
  }
  std::vector<int> miller;
  for (int l = half ? 0 : first[2]; l <= last[2]; ++l)
    for (int j = first[1]; j <= last[1]; ++j)
      for (int h = first[0]; h <= last[0]; ++h) {
        const double square = squareOf(waveVector(lattice, k, h, j, l));
        if (square > above && square <= most && (!half || (l ? l : j ? j : h) > 0))
          miller.insert(miller.end(), {h, j, l});
      }
  return miller;
}

// Cartesian k + G, and its square.
GW_KERNEL(void, waveVectors, In<double> lattice, In<double> k, In<int> miller, Out<double> vectors,
          Out<double> squares) {
  requireMatrix(lattice, 3, 3, "the reciprocal lattice");
  requireMatrix(k, 3, 1, "the k-point");
  requireSize(miller, 3, int(squares.size()), "the list of Miller indices");
  requireSize(vectors, 3, int(squares.size()), "the list of vectors");
  for (size_t g = 0; g < squares.size(); ++g) {
    const auto vector = waveVector(lattice, k, miller[3 * g], miller[3 * g + 1], miller[3 * g + 2]);
    for (int axis = 0; axis < 3; ++axis) vectors[3 * g + axis] = vector[axis];
    squares[g] = squareOf(vector);
  }
}

// i (k + G) along a Cartesian axis, times each column.
GW_KERNEL(void, waveDerivative, In<double> vectors, int axis, In<Complex> block, Out<Complex> result) {
  const size_t size = vectors.size() / 3;
  require(axis >= 0 && axis < 3 && size > 0 && block.size() % size == 0, "the block does not fit the waves");
  require(result.size() == block.size(), "the result does not fit the block");
  for (size_t at = 0; at < block.size();)
    for (size_t g = 0; g < size; ++g, ++at)
      result[at] = vectors[3 * g + axis] * Complex(-block[at].imag(), block[at].real());
}

}  // namespace gw
