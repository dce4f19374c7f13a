#include "gaussian/densities.h"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "gaussian/boys.h"

using namespace gw;
using namespace gw::gaussian;

namespace {

struct Monomial {
  Powers powers;
  double factor;
};

// Functions on one centre that share their exponents. Each is a polynomial times a contraction.
struct GaussianFunctions : Object {
  std::array<double, 3> centre;
  std::vector<double> exponents, contractions;
  std::vector<std::vector<Monomial>> polynomials;
  std::vector<int> degrees;
  int degree = 0;
};

// The coefficient of the Hermite Gaussian t in x_A^i x_B^j, along one axis.
class AxisExpansion {
 public:
  AxisExpansion(int first, int second)
      : first(first), second(second), width(first + second + 2), values((first + 1) * (second + 1) * width) {}

  void fill(double exponent, double fromFirst, double fromSecond) {
    values[0] = 1;
    for (int i = 0; i <= first; ++i)
      for (int j = i == 0; j <= second; ++j) {
        const double* from = j > 0 ? at(i, j - 1) : at(i - 1, j);
        double* to = at(i, j);
        for (int t = 0; t <= i + j; ++t)
          to[t] = (t > 0 ? from[t - 1] / (2 * exponent) : 0) + (j > 0 ? fromSecond : fromFirst) * from[t] +
                  (t + 1) * from[t + 1];
      }
  }
  double* at(int i, int j) { return &values[(i * (second + 1) + j) * width]; }

 private:
  int first, second, width;
  std::vector<double> values;
};

struct Primitive {
  double exponent, bound;
  std::array<double, 3> centre;
  std::vector<double> weights;
};

void addProduct(std::vector<AxisExpansion>& axes, const Monomial& a, const Monomial& b, double factor, double* to) {
  const Powers &p = a.powers, &q = b.powers;
  const double *x = axes[0].at(p[0], q[0]), *y = axes[1].at(p[1], q[1]), *z = axes[2].at(p[2], q[2]);
  factor *= a.factor * b.factor;
  for (int t = 0; t <= p[0] + q[0]; ++t)
    for (int u = 0; u <= p[1] + q[1]; ++u)
      for (int v = 0; v <= p[2] + q[2]; ++v) to[hermiteIndex({t, u, v})] += factor * x[t] * y[u] * z[v];
}

// Keeps the terms that some primitive uses.
void store(std::vector<Primitive>& primitives, GaussianDensities& result) {
  std::stable_sort(primitives.begin(), primitives.end(), [](auto& a, auto& b) { return a.bound > b.bound; });
  const int width = hermiteCount(result.degree);
  for (int at = 0; at < result.count * width; ++at)
    if (std::any_of(primitives.begin(), primitives.end(), [&](auto& p) { return p.weights[at] != 0; }))
      result.terms.push_back({at / width, at % width});
  const size_t padded = (primitives.size() + lanes - 1) / lanes * lanes;
  result.exponents.assign(padded, 1);
  result.bounds.resize(padded);
  for (auto& axis : result.centres) axis.resize(padded);
  result.weights.resize(entries(padded, result.terms.size()));
  for (size_t i = 0; i < primitives.size(); ++i) {
    const Primitive& p = primitives[i];
    result.exponents[i] = p.exponent;
    result.bounds[i] = p.bound;
    for (int axis = 0; axis < 3; ++axis) result.centres[axis][i] = p.centre[axis];
    for (size_t t = 0; t < result.terms.size(); ++t)
      result.weights[result.weightIndex(i, t)] = p.weights[result.terms[t].density * width + result.terms[t].hermite];
  }
}

}  // namespace

// `contractions` has a coefficient for each exponent, function after function. Each of `factors` has four entries of
// `monomials`: its function, and the powers of x, y and z.
GW_KERNEL(std::unique_ptr<GaussianFunctions>, gaussianFunctions, int count, In<double> centre, In<double> exponents,
          In<double> contractions, In<int> monomials, In<double> factors) {
  requireMatrix(centre, 3, 1, "the centre");
  requireMatrix(contractions, int(exponents.size()), count, "the contractions");
  requireFinite(exponents, "the exponents");
  requireSize(monomials, 4, int(factors.size()), "the monomials");
  for (double exponent : exponents) require(exponent >= 0, "an exponent is negative");
  auto result = std::make_unique<GaussianFunctions>();
  result->centre = {centre[0], centre[1], centre[2]};
  result->exponents.assign(exponents.begin(), exponents.end());
  result->contractions.assign(contractions.begin(), contractions.end());
  result->polynomials.resize(count);
  result->degrees.resize(count);
  for (size_t i = 0; i < factors.size(); ++i) {
    const int* m = &monomials[4 * i];
    requireIndices({m, 1}, count, "the monomials");
    requireIndices({m + 1, 3}, Boys::mostOrder, "the powers");
    result->polynomials[m[0]].push_back({{m[1], m[2], m[3]}, factors[i]});
    result->degrees[m[0]] = std::max(result->degrees[m[0]], m[1] + m[2] + m[3]);
    result->degree = std::max(result->degree, result->degrees[m[0]]);
  }
  return result;
}

// The products that `pairs` lists, each as a function of `a` and one of `b`. Primitives bounded by `cutoff` are
// dropped.
GW_KERNEL(std::unique_ptr<GaussianDensities>, gaussianDensities, GaussianFunctions& a, GaussianFunctions& b,
          In<int> pairs, double cutoff) {
  auto result = std::make_unique<GaussianDensities>();
  const int count = result->count = int(pairs.size() / 2);
  requireSize(pairs, 2, count, "the pairs");
  for (int d = 0; d < count; ++d) {
    requireIndices(pairs.subspan(2 * d, 1), int(a.degrees.size()), "the pairs");
    requireIndices(pairs.subspan(2 * d + 1, 1), int(b.degrees.size()), "the pairs");
    result->degree = std::max(result->degree, a.degrees[pairs[2 * d]] + b.degrees[pairs[2 * d + 1]]);
  }
  require(2 * result->degree <= Boys::mostOrder, "the angular momentum is too high");
  const auto powers = hermitePowers(result->degree);
  const size_t width = powers.size(), na = a.exponents.size(), nb = b.exponents.size();
  std::vector<AxisExpansion> axes(3, AxisExpansion(a.degree, b.degree));
  std::vector<Primitive> primitives;
  for (size_t i = 0; i < na; ++i)
    for (size_t j = 0; j < nb; ++j) {
      const double alpha = a.exponents[i], beta = b.exponents[j], p = alpha + beta;
      require(p > 0, "a product of Gaussians does not decay");
      Primitive primitive{p, 0, {}, std::vector<double>(entries(count, width))};
      double squared = 0;
      for (int axis = 0; axis < 3; ++axis) {
        const double gap = b.centre[axis] - a.centre[axis];
        squared += gap * gap;
        primitive.centre[axis] = a.centre[axis] + beta / p * gap;
        axes[axis].fill(p, beta / p * gap, -alpha / p * gap);
      }
      const double charge = std::exp(-alpha * beta / p * squared) * std::pow(std::numbers::pi / p, 1.5);
      if (charge == 0) continue;
      std::vector<double> sizes(width);
      for (size_t h = 0; h < width; ++h)
        sizes[h] = std::pow(p, 0.25 + 0.5 * (powers[h][0] + powers[h][1] + powers[h][2]));
      for (int d = 0; d < count; ++d) {
        const int f = pairs[2 * d], g = pairs[2 * d + 1];
        double* weights = &primitive.weights[d * width];
        const double factor = charge * a.contractions[f * na + i] * b.contractions[g * nb + j];
        for (const Monomial& first : a.polynomials[f])
          for (const Monomial& second : b.polynomials[g]) addProduct(axes, first, second, factor, weights);
        for (size_t h = 0; h < width; ++h) primitive.bound = std::max(primitive.bound, std::abs(weights[h]) * sizes[h]);
      }
      if (primitive.bound > cutoff) primitives.push_back(std::move(primitive));
    }
  store(primitives, *result);
  return result;
}
