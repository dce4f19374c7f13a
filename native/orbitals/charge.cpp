// Sums Gaussian densities into one charge, so that a Coulomb matrix needs no four-index integrals.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "gaussian/densities.h"

using namespace gw;
using namespace gw::gaussian;

namespace {

struct GaussianCharge : Object {
  struct Primitive {
    double exponent, bound, centre[3];
    std::vector<double> weights;
  };
  // By degree, since one high degree would slow all primitives that go with it.
  std::vector<std::vector<Primitive>> lists;
};

}  // namespace

GW_KERNEL(std::unique_ptr<GaussianCharge>, gaussianCharge) { return std::make_unique<GaussianCharge>(); }

// Adds the densities of `source`, each times its coefficient. Returns their degree.
GW_KERNEL(int, addToCharge, GaussianCharge& charge, GaussianDensities& source, In<double> coefficients) {
  requireMatrix(coefficients, source.count, 1, "the coefficients");
  charge.lists.resize(std::max<size_t>(charge.lists.size(), source.degree + 1));
  const auto powers = hermitePowers(source.degree);
  for (size_t p = 0; p < source.bounds.size() && source.bounds[p] > 0; ++p) {
    const double exponent = source.exponents[p];
    GaussianCharge::Primitive primitive{exponent,
                                        0,
                                        {source.centres[0][p], source.centres[1][p], source.centres[2][p]},
                                        std::vector<double>(powers.size())};
    for (size_t t = 0; t < source.terms.size(); ++t)
      primitive.weights[source.terms[t].hermite] +=
          coefficients[source.terms[t].density] * source.weights[source.weightIndex(p, t)];
    for (size_t h = 0; h < powers.size(); ++h) {
      const double size = std::pow(exponent, 0.25 + 0.5 * (powers[h][0] + powers[h][1] + powers[h][2]));
      primitive.bound = std::max(primitive.bound, std::abs(primitive.weights[h]) * size);
    }
    if (primitive.bound > 0) charge.lists[source.degree].push_back(std::move(primitive));
  }
  return source.degree;
}

// The primitives of one degree, as a single density.
GW_KERNEL(std::unique_ptr<GaussianDensities>, chargeOfDegree, GaussianCharge& charge, int degree) {
  require(degree >= 0 && size_t(degree) < charge.lists.size(), "the charge has no such degree");
  auto& list = charge.lists[degree];
  std::stable_sort(list.begin(), list.end(), [](auto& a, auto& b) { return a.bound > b.bound; });
  auto result = std::make_unique<GaussianDensities>();
  result->count = 1;
  result->degree = degree;
  for (int h = 0; h < hermiteCount(degree); ++h) result->terms.push_back({0, h});
  const GaussianCharge::Primitive padding{1, 0, {}, std::vector<double>(result->terms.size())};
  const size_t padded = (list.size() + lanes - 1) / lanes * lanes;
  result->weights.resize(entries(padded, result->terms.size()));
  for (size_t p = 0; p < padded; ++p) {
    const auto& primitive = p < list.size() ? list[p] : padding;
    result->exponents.push_back(primitive.exponent);
    result->bounds.push_back(primitive.bound);
    for (int axis = 0; axis < 3; ++axis) result->centres[axis].push_back(primitive.centre[axis]);
    for (size_t h = 0; h < result->terms.size(); ++h) result->weights[result->weightIndex(p, h)] = primitive.weights[h];
  }
  return result;
}
