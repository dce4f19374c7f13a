// Atom-centred functions on rings about an axis, as Fourier series in the angle.
#include "core/simd.h"
#include "orbitals/points.h"

using namespace gw;
using namespace gw::orbitals;

namespace {

// The functions of one atom on a lane of rings. `out` runs over rings, functions and channels.
GW_SIMD void project(const SolidHarmonics& solid, const Species& species, const Lanes (&middle)[3], const Lanes& radius,
                     const double* frame, int turns, In<double> series, std::vector<Lanes>& values, int rings,
                     size_t channelStride, double* out) {
  int degree = 0;
  for (const Shell& shell : species.shells) degree = std::max(degree, shell.l);
  for (int t = 0; t < turns; ++t) {
    const double cos = std::cos(2 * M_PI * t / turns), sin = std::sin(2 * M_PI * t / turns);
    Lanes d[3], y[(mostShellDegree + 1) * (mostShellDegree + 1)];
    for (int axis = 0; axis < 3; ++axis) d[axis] = middle[axis] + radius * (cos * frame[axis] + sin * frame[3 + axis]);
    const Lanes u = root(root(d[0] * d[0] + d[1] * d[1] + d[2] * d[2]));
    solid(degree, d[0], d[1], d[2], y);
    for (const Shell& shell : species.shells) {
      Lanes f;
      for (int i = 0; i < lanes; ++i) f.at[i] = shell.radial.value(shell.scale * u.at[i]);
      for (int m = 0; m <= 2 * shell.l; ++m) values[(shell.first + m) * turns + t] = f * y[shell.l * shell.l + m];
    }
  }
  for (size_t n = 0; n < size_t(species.size); ++n)
    for (size_t channel = 0; channel < series.size() / turns; ++channel) {
      const double* factors = &series[channel * turns];
      Lanes even = 0.0, odd = 0.0;
      for (int t = 0; t < turns; t += 2) {
        even = even + values[n * turns + t] * factors[t];
        odd = odd + values[n * turns + t + 1] * factors[t + 1];
      }
      std::copy_n((even + odd).at, lanes, out + channel * channelStride + n * rings);
    }
}

}  // namespace

// Σ_t series(t, channel) f(r_t) over equal steps round each ring, for all functions of the listed atoms. The rings lie
// at `heights` along the third of the three vectors of `frame`. Their number is a multiple of eight.
GW_KERNEL(std::vector<double>, ringSeries, ShellSets& sets, In<int> speciesOf, In<double> centres, In<double> frame,
          In<double> radii, In<double> heights, int turns, In<double> series) {
  const int rings = int(radii.size());
  require(rings % lanes == 0 && turns > 0 && turns % 2 == 0, "the number of rings or turns is out of range");
  requireIndices(speciesOf, int(sets.species.size()), "the list of species");
  requireMatrix(centres, 3, int(speciesOf.size()), "the list of centres");
  requireMatrix(frame, 3, 3, "the frame");
  requireMatrix(radii, rings, 1, "the list of radii");
  requireMatrix(heights, rings, 1, "the list of heights");
  const int channels = int(series.size() / turns);
  requireMatrix(series, turns, channels, "the series");
  size_t functions = 0, first = 0;
  for (int s : speciesOf) functions += sets.species[s].size;
  std::vector<double> result(entries(functions * rings, channels));
  const SolidHarmonics solid;
  for (size_t atom = 0; atom < speciesOf.size() && !result.empty(); ++atom) {
    const Species& species = sets.species[speciesOf[atom]];
    std::vector<Lanes> values(entries(species.size, turns));
    for (int ring = 0; ring < rings && species.size > 0; ring += lanes) {
      Lanes middle[3], radius;
      for (int i = 0; i < lanes; ++i) {
        radius.at[i] = radii[ring + i];
        for (int axis = 0; axis < 3; ++axis)
          middle[axis].at[i] = heights[ring + i] * frame[6 + axis] - centres[3 * atom + axis];
      }
      project(solid, species, middle, radius, frame.data(), turns, series, values, rings, functions * rings,
              &result[first * rings + ring]);
    }
    first += species.size;
  }
  return result;
}
