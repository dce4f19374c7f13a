// Coulomb integrals over Gaussian densities.
#include <algorithm>

#include "core/simd.h"
#include "gaussian/boys.h"
#include "gaussian/densities.h"

using namespace gw;
using namespace gw::gaussian;

namespace {

// Derivatives, by the source's position, of the energy between one unit Gaussian and a lane of others.
class HermiteCoulomb {
 public:
  explicit HermiteCoulomb(int order) : order(order), seeds((order + 1) * lanes), values(hermiteCount(order) * lanes) {
    for (Powers p : hermitePowers(order)) {
      const int axis = p[0] > 0 ? 0 : p[1] > 0 ? 1 : 2, factor = p[axis] - 1;
      p[axis] = std::max(0, p[axis] - 1);
      const int once = hermiteIndex(p);
      p[axis] = std::max(0, p[axis] - 1);
      steps.push_back({axis, once, hermiteIndex(p), double(factor)});
    }
  }

  // `spread` is the inverse of the probe's exponent, and 0 for a point.
  void fill(double spread, const double* probe, const GaussianDensities& source, size_t start) {
    double gap[3][lanes], reduced[lanes], argument[lanes], factor[lanes];
    for (int i = 0; i < lanes; ++i) {
      const double q = source.exponents[start + i];
      for (int axis = 0; axis < 3; ++axis) gap[axis][i] = source.centres[axis][start + i] - probe[axis];
      reduced[i] = q / (1 + q * spread);
      argument[i] = reduced[i] * (gap[0][i] * gap[0][i] + gap[1][i] * gap[1][i] + gap[2][i] * gap[2][i]);
      factor[i] = 2 * std::numbers::inv_sqrtpi * std::sqrt(reduced[i]);
    }
    for (int i = 0; i < lanes; ++i) table(argument[i], order, &seeds[i], lanes);
    for (int m = 0; m <= order; ++m)
      for (int i = 0; i < lanes; ++i) {
        seeds[m * lanes + i] *= factor[i];
        factor[i] *= -2 * reduced[i];
      }
    // In place: each level reads only lower indices of the level above.
    for (int m = order; m >= 0; --m) {
      for (int h = hermiteCount(order - m) - 1; h > 0; --h) {
        const Step& step = steps[h];
        double next[lanes];
        for (int i = 0; i < lanes; ++i)
          next[i] = gap[step.axis][i] * at(step.once)[i] + step.factor * at(step.twice)[i];
        std::copy_n(next, lanes, &values[h * lanes]);
      }
      std::copy_n(&seeds[m * lanes], lanes, values.begin());
    }
  }
  const double* at(int hermite) const { return &values[hermite * lanes]; }

 private:
  struct Step {
    int axis, once, twice;
    double factor;
  };
  const Boys& table = boys();
  int order;
  std::vector<Step> steps;
  std::vector<double> seeds, values;
};

constexpr int partials = 4;

inline void addLanes(const double* __restrict a, const double* __restrict b, double* __restrict sums) {
  static_assert(lanes == 4 * partials);
  for (int i = 0; i < partials; ++i)
    sums[i] += a[i] * b[i] + a[i + 4] * b[i + 4] + a[i + 8] * b[i + 8] + a[i + 12] * b[i + 12];
}

GW_SIMD void repel(const GaussianDensities& bra, const GaussianDensities& ket, double cutoff, double* result,
                   HermiteCoulomb& coulomb, const int* sums, const double* signs, std::vector<double>& field) {
  const int width = hermiteCount(bra.degree);
  for (size_t p = 0; p < bra.bounds.size() && bra.bounds[p] > 0; ++p) {
    std::fill(field.begin(), field.end(), 0);
    const double probe[3] = {bra.centres[0][p], bra.centres[1][p], bra.centres[2][p]};
    for (size_t q = 0; q < ket.bounds.size() && bra.bounds[p] * ket.bounds[q] > cutoff; q += lanes) {
      coulomb.fill(1 / bra.exponents[p], probe, ket, q);
      for (size_t t = 0; t < ket.terms.size(); ++t) {
        const double* weights = &ket.weights[ket.weightIndex(q, t)];
        const auto [density, hermite] = ket.terms[t];
        for (int h = 0; h < width; ++h)
          addLanes(weights, coulomb.at(sums[hermite * width + h]), &field[(size_t(density) * width + h) * partials]);
      }
    }
    for (size_t t = 0; t < bra.terms.size(); ++t) {
      const auto [density, hermite] = bra.terms[t];
      const double weight = signs[hermite] * bra.weights[bra.weightIndex(p, t)];
      for (int d = 0; d < ket.count; ++d) {
        const double* f = &field[(size_t(d) * width + hermite) * partials];
        result[size_t(d) * bra.count + density] += weight * (f[0] + f[1] + f[2] + f[3]);
      }
    }
  }
}

}  // namespace

// Column-major, with a row for each density of `bra`. Pairs of primitives bounded by `cutoff` are dropped.
GW_KERNEL(std::vector<double>, gaussianRepulsion, GaussianDensities& bra, GaussianDensities& ket, double cutoff) {
  const auto left = hermitePowers(bra.degree);
  std::vector<int> sums;
  for (const Powers& q : hermitePowers(ket.degree))
    for (const Powers& p : left) sums.push_back(hermiteIndex({p[0] + q[0], p[1] + q[1], p[2] + q[2]}));
  std::vector<double> signs, result(entries(bra.count, ket.count)), field(entries(ket.count, left.size() * partials));
  for (const Powers& p : left) signs.push_back((p[0] + p[1] + p[2]) % 2 ? -1 : 1);
  HermiteCoulomb coulomb(bra.degree + ket.degree);
  repel(bra, ket, cutoff, result.data(), coulomb, sums.data(), signs.data(), field);
  return result;
}

// The electrostatic potential of each density at a point.
GW_KERNEL(std::vector<double>, gaussianPotential, GaussianDensities& source, In<double> point) {
  requireMatrix(point, 3, 1, "the point");
  std::vector<double> result(source.count);
  HermiteCoulomb coulomb(source.degree);
  for (size_t q = 0; q < source.bounds.size(); q += lanes) {
    coulomb.fill(0, point.data(), source, q);
    for (size_t t = 0; t < source.terms.size(); ++t)
      for (int i = 0; i < lanes; ++i)
        result[source.terms[t].density] +=
            source.weights[source.weightIndex(q + i, t)] * coulomb.at(source.terms[t].hermite)[i];
  }
  return result;
}
