// The fast spherical Bessel transform on logarithmic grids, by Talman's method.
#include "core/kernel.h"
#include "dft/bessel.h"
#include "planewave/lines.h"

namespace gw {
namespace {

// Im ln Γ(z), by Stirling's series after a shift.
double gammaPhase(Complex z) {
  double phase = 0;
  for (; z.real() < 12; z += 1) phase -= std::arg(z);
  const Complex w = 1.0 / (z * z);
  return phase +
         ((z - 0.5) * std::log(z) - z + (1.0 / 12 - w * (1.0 / 360 - w * (1.0 / 1260 - w / 1680.0))) / z).imag();
}

}  // namespace

// ∫ r² f(r) j_l(k r) dr of each column, from r = firstRadius exp(n step) to k = firstWave exp(n step).
// In the logarithms it is a correlation. At small k the Bessel function is sampled, and at large k, where that would
// miss its oscillations, its Mellin transform serves.
GW_KERNEL(std::vector<double>, logBesselTransform, int l, double firstRadius, double firstWave, double step, int length,
          In<double> functions) {
  require(l >= 0 && l <= 16 && firstRadius > 0 && firstWave > 0 && step > 0 && step * length < 100,
          "the degree or the grid is out of range");
  require(length >= 8 && length <= (1 << 20) && (length & (length - 1)) == 0, "the length is not a power of two");
  const int count = int(functions.size() / length), period = 2 * length, width = period - 1;
  requireMatrix(functions, length, count, "the functions");
  Lines line(period, 1, {width, 1, length - 1}, period, 1);
  std::vector<Complex> values(period), waves(width), sampled(width), mellin(width);
  const double product = firstRadius * firstWave;
  for (int n = 0; n < period; ++n) values[n] = step * sphericalBessel(l, product * std::exp(n * step));
  const int smooth = std::clamp(int(std::log(0.25 / (product * step)) / step) - length, 0, length);
  line.toWaves(values.data(), sampled.data());
  for (int at = 0; at < width; ++at) {
    const double t = 2 * M_PI * (at < length ? at : at - width) / (period * step);
    mellin[at] = std::polar(std::sqrt(M_PI / 2), -t * std::log(2 / product) - 2 * gammaPhase({(l + 1.5) / 2, t / 2}));
  }
  std::vector<double> result(functions.size());
  for (size_t first = 0; first < functions.size(); first += length) {
    const auto correlate = [&](double power, const std::vector<Complex>& kernel) {
      for (int n = 0; n < period; ++n)
        values[n] = n < length ? functions[first + n] * std::pow(firstRadius * std::exp(n * step), power) / period : 0;
      line.toWaves(values.data(), waves.data());
      for (int at = 0; at < width; ++at) waves[at] = std::conj(waves[at]) * kernel[at];
      line.toValues(waves.data(), values.data());
    };
    correlate(3, sampled);
    for (int n = 0; n < smooth; ++n) result[first + n] = values[n].real();
    correlate(1.5, mellin);
    for (int n = smooth; n < length; ++n)
      result[first + n] = values[n].real() / std::pow(firstWave * std::exp(n * step), 1.5);
  }
  return result;
}

}  // namespace gw
