// The inner integrals of Neumann's expansion of 1/r12 in prolate spheroidal coordinates.
#include "core/kernel.h"
#include "core/simd.h"

using namespace gw;

// For each pair of orbitals, degree and node in ξ: the integral from 1 to ξ of the pair's projection on a function of
// η, weighted by `inner`, times `outer`. The nodes in ξ come in panels of `order`. Column i of `running` integrates
// over a panel up to its node i, and the last column over all of it. ξ runs fastest in every array.
GW_KERNEL(std::vector<double>, neumannMoments, int xis, int etas, int order, In<double> orbitals, In<int> pairs,
          In<double> angular, In<double> inner, In<double> outer, In<double> running) {
  require(order > 0 && xis > 0 && etas > 0 && xis % order == 0, "the nodes do not fill whole panels");
  const size_t grid = entries(xis, etas), count = pairs.size() / 2;
  const int degrees = int(angular.size()) / etas;
  requireSize(angular, etas, degrees, "the functions of eta");
  requireMatrix(inner, xis, degrees, "the inner weights");
  requireMatrix(outer, xis, degrees, "the outer weights");
  requireSize(running, order, order + 1, "the running integrals");
  requireIndices(pairs, int(orbitals.size() / grid), "the pairs");
  std::vector<double> result(entries(count, inner.size())), product(xis), projected(inner.size());
  for (size_t pair = 0; pair < count; ++pair) {
    const double *a = &orbitals[pairs[2 * pair] * grid], *b = &orbitals[pairs[2 * pair + 1] * grid];
    std::fill(projected.begin(), projected.end(), 0);
    for (int eta = 0; eta < etas; ++eta, a += xis, b += xis) {
      for (int i = 0; i < xis; ++i) product[i] = a[i] * b[i];
      for (int l = 0; l < degrees; ++l) axpy(xis, angular[l * etas + eta], product.data(), &projected[l * xis]);
    }
    for (size_t i = 0; i < inner.size(); ++i) projected[i] *= inner[i];
    for (int l = 0; l < degrees; ++l) {
      double before = 0;
      for (int start = l * xis; start < (l + 1) * xis; start += order)
        for (int i = 0; i <= order; ++i) {
          double sum = before;
          for (int j = 0; j < order; ++j) sum += running[i * order + j] * projected[start + j];
          if (i < order)
            result[pair * inner.size() + start + i] = sum * outer[start + i];
          else
            before = sum;
        }
    }
  }
  return result;
}
