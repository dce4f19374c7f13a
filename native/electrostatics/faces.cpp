// The potential on the faces of a box, from the multipoles of the charge inside about one or more centres.
#include <algorithm>
#include <array>

#include "core/kernel.h"
#include "core/simd.h"
#include "orbitals/harmonics.h"

using namespace gw;
using namespace gw::orbitals;

namespace {

// Nodes go to their nearest centre in tiles of lanes × tile × tile.
constexpr int tile = 4;

struct Expansion {
  const int* nodes;
  const double* steps;
  In<double> centres;
  int order, terms;
  SolidHarmonics solid;
  std::vector<double> moments;

  size_t index(int i, int j, int k) const { return (size_t(k) * nodes[1] + j) * nodes[0] + i; }

  size_t nearest(double i, double j, double k) const {
    size_t best = 0;
    double least = INFINITY;
    for (size_t c = 0; c < centres.size(); c += 3) {
      const double x = i * steps[0] - centres[c], y = j * steps[1] - centres[c + 1], z = k * steps[2] - centres[c + 2];
      if (x * x + y * y + z * z < least) least = x * x + y * y + z * z, best = c / 3;
    }
    return best;
  }

  double clearance(const double* centre) const {
    double least = INFINITY;
    for (int axis = 0; axis < 3; ++axis)
      least = std::min({least, centre[axis], (nodes[axis] - 1) * steps[axis] - centre[axis]});
    return std::max(least, 0.0);
  }
};

// Returns the charge that lies farther from its centre than a face does.
GW_SIMD double addMoments(Expansion& e, const double* density, double threshold) {
  Lanes stray = 0.0, y[(mostDegree + 1) * (mostDegree + 1)], sums[(mostDegree + 1) * (mostDegree + 1)];
  const double volume = e.steps[0] * e.steps[1] * e.steps[2];
  for (int k0 = 0; k0 < e.nodes[2]; k0 += tile)
    for (int j0 = 0; j0 < e.nodes[1]; j0 += tile)
      for (int i0 = 0; i0 < e.nodes[0]; i0 += lanes) {
        const size_t c = e.nearest(i0 + (lanes - 1) / 2.0, j0 + (tile - 1) / 2.0, k0 + (tile - 1) / 2.0);
        const double *centre = &e.centres[3 * c], reach = e.clearance(centre);
        Lanes x;
        for (int i = 0; i < lanes; ++i) x.at[i] = (i0 + i) * e.steps[0] - centre[0];
        std::fill_n(sums, e.terms, Lanes(0.0));
        for (int k = k0; k < std::min(k0 + tile, e.nodes[2]); ++k)
          for (int j = j0; j < std::min(j0 + tile, e.nodes[1]); ++j) {
            Lanes charge = 0.0;
            bool any = false;
            for (int i = 0; i < std::min(lanes, e.nodes[0] - i0); ++i) {
              const double value = density[e.index(i0 + i, j, k)];
              if (std::abs(value) > threshold) charge.at[i] = volume * value, any = true;
            }
            if (!any) continue;
            const double dy = j * e.steps[1] - centre[1], dz = k * e.steps[2] - centre[2];
            e.solid(e.order, x, Lanes(dy), Lanes(dz), y);
            for (int t = 0; t < e.terms; ++t) sums[t] = sums[t] + charge * y[t];
            for (int i = 0; i < lanes; ++i)
              stray.at[i] += x.at[i] * x.at[i] + dy * dy + dz * dz >= reach * reach ? std::abs(charge.at[i]) : 0;
          }
        for (int l = 0, t = 0; l <= e.order; ++l)
          for (; t < (l + 1) * (l + 1); ++t)
            for (double part : sums[t].at) e.moments[c * e.terms + t] += 4 * std::numbers::pi / (2 * l + 1) * part;
      }
  double total = 0;
  for (double part : stray.at) total += part;
  return total;
}

GW_SIMD void setFaces(const Expansion& e, const std::vector<std::array<int, 3>>& faces, double* potential) {
  Lanes y[(mostDegree + 1) * (mostDegree + 1)];
  for (size_t first = 0; first < faces.size(); first += lanes) {
    Lanes r[3], total = 0.0;
    for (int i = 0; i < lanes; ++i)
      for (int axis = 0; axis < 3; ++axis)
        r[axis].at[i] = e.steps[axis] * faces[std::min(first + i, faces.size() - 1)][axis];
    for (size_t c = 0; c < e.centres.size() / 3; ++c) {
      const Lanes d[] = {r[0] - e.centres[3 * c], r[1] - e.centres[3 * c + 1], r[2] - e.centres[3 * c + 2]};
      // Y_lm / r^(l+1) is the solid harmonic of the inverted point, over r.
      const Lanes inverse = 1.0 / (d[0] * d[0] + d[1] * d[1] + d[2] * d[2]);
      e.solid(e.order, d[0] * inverse, d[1] * inverse, d[2] * inverse, y);
      Lanes sum = 0.0;
      for (int t = 0; t < e.terms; ++t) sum = sum + y[t] * e.moments[c * e.terms + t];
      total = total + sum * root(inverse);
    }
    for (size_t i = first; i < std::min(first + lanes, faces.size()); ++i)
      potential[e.index(faces[i][0], faces[i][1], faces[i][2])] = total.at[i - first];
  }
}

}  // namespace

// Centres count from the first node. Returns the charge for which the series may diverge.
GW_KERNEL(double, multipoleFaces, In<int> shape, In<double> steps, In<double> centres, int order, double threshold,
          In<double> density, Out<double> potential) {
  requireSize(shape, 3, 1, "the shape");
  requireMatrix(steps, 3, 1, "the steps");
  requireMatrix(centres, 3, std::max(1, int(centres.size() / 3)), "the list of centres");
  require(order >= 0 && order <= mostDegree, "the order is out of range");
  require(std::min({shape[0], shape[1], shape[2]}) >= 3 && double(shape[0]) * shape[1] * shape[2] <= 1 << 27,
          "the shape is out of range");
  requireMatrix(density, shape[0] * shape[1], shape[2], "the density");
  requireSize(potential, shape[0] * shape[1], shape[2], "the potential");
  Expansion expansion{shape.data(), steps.data(), centres, order, (order + 1) * (order + 1)};
  for (size_t c = 0; c < centres.size(); c += 3)
    require(expansion.clearance(&centres[c]) > 0, "a centre lies outside the box");
  expansion.moments.resize(entries(expansion.terms, centres.size() / 3));
  const double stray = addMoments(expansion, density.data(), threshold);
  std::vector<std::array<int, 3>> faces;
  for (int k = 0; k < shape[2]; ++k)
    for (int j = 0; j < shape[1]; ++j) {
      const bool whole = k % (shape[2] - 1) == 0 || j % (shape[1] - 1) == 0;
      for (int i = 0; i < shape[0]; i += whole ? 1 : shape[0] - 1) faces.push_back({i, j, k});
    }
  setFaces(expansion, faces, potential.data());
  return stray;
}
