// Spherical Bessel functions.
#pragma once
#include <cmath>
#include <utility>

namespace gw {

inline double sphericalBessel(int l, double x) {
  // The upward recurrence loses digits for x below l.
  if (x < 0.5 + 0.5 * l) {
    double term = 1;
    for (int k = 1; k <= l; ++k) term *= x / (2 * k + 1);
    double sum = term;
    for (int k = 1; std::abs(term) > 1e-16 * std::abs(sum); ++k) sum += term *= -x * x / (2 * k * (2 * (l + k) + 1));
    return sum;
  }
  double value = std::sin(x) / x, before = l > 0 ? std::cos(x) / x : 0;
  for (int k = 0; k < l; ++k) before = std::exchange(value, (2 * k + 1) / x * value - before);
  return value;
}

}  // namespace gw
