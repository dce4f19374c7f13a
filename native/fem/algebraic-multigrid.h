// Classical algebraic multigrid for a positive definite matrix whose rows nearly sum to zero. It coarsens along strong
// couplings, and so follows thin cells and jumps of the permittivity, which a geometric hierarchy does not.
#pragma once
#include "fem/rows.h"

namespace gw::fem {

class AlgebraicMultigrid {
 public:
  AlgebraicMultigrid() = default;
  explicit AlgebraicMultigrid(Rows matrix);
  // One symmetric V-cycle from zero.
  void apply(const double* b, double* x) { cycle(0, b, x); }

 private:
  struct Level {
    Rows lower, interpolation;
    std::vector<double> inverseDiagonal, rest, coarseLoad, coarseSolution;
  };
  std::vector<Level> levels;
  void cycle(size_t depth, const double* b, double* x);
};

}  // namespace gw::fem
