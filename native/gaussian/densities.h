// Products of contracted Gaussians as sums of Hermite Gaussians: McMurchie and Davidson, J. Comput. Phys. 26, 218
// (1978).
#pragma once
#include <array>
#include <vector>

#include "core/kernel.h"

namespace gw::gaussian {

// Primitives are handled this many at a time, so that the loops over them vectorise.
constexpr int lanes = 16;

using Powers = std::array<int, 3>;

inline int hermiteCount(int degree) { return (degree + 1) * (degree + 2) * (degree + 3) / 6; }

// By rising degree, so that an index does not depend on the highest degree in use.
inline int hermiteIndex(const Powers& p) {
  const int rest = p[1] + p[2];
  return hermiteCount(p[0] + rest - 1) + rest * (rest + 1) / 2 + p[2];
}

inline std::vector<Powers> hermitePowers(int degree) {
  std::vector<Powers> list;
  for (int total = 0; total <= degree; ++total)
    for (int rest = 0; rest <= total; ++rest)
      for (int z = 0; z <= rest; ++z) list.push_back({total - rest, rest - z, z});
  return list;
}

// Several densities over one list of primitives, which go by falling bound and are padded to whole lanes.
struct GaussianDensities : Object {
  struct Term {
    int density, hermite;
  };
  int count = 0, degree = 0;
  std::vector<Term> terms;
  std::vector<double> exponents;
  std::array<std::vector<double>, 3> centres;
  // The product of two bounds estimates the largest repulsion between two primitives.
  std::vector<double> bounds;
  // Of Hermite Gaussians whose s function has unit charge.
  std::vector<double> weights;

  size_t weightIndex(size_t primitive, size_t term) const {
    return (primitive / lanes * terms.size() + term) * lanes + primitive % lanes;
  }
};

}  // namespace gw::gaussian
