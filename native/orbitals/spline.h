// A cubic spline through values at 0, 1, 2, ..., level at its start and zero beyond its end.
#pragma once
#include <algorithm>
#include <array>
#include <vector>

#include "core/checks.h"

namespace gw::orbitals {

class Spline {
 public:
  explicit Spline(In<double> y) : end(double(y.size()) - 1), pieces(y.size()) {
    require(y.size() >= 4, "a table needs four values");
    const size_t last = y.size() - 1;
    std::vector<double> slopes(y.size()), pivots(y.size());
    slopes[last] = (11 * y[last] - 18 * y[last - 1] + 9 * y[last - 2] - 2 * y[last - 3]) / 6;
    for (size_t i = 1; i < last; ++i) {
      pivots[i] = 1 / (4 - pivots[i - 1]);
      slopes[i] = (3 * (y[i + 1] - y[i - 1]) - slopes[i - 1]) * pivots[i];
    }
    for (size_t i = last - 1; i > 0; --i) slopes[i] -= pivots[i] * slopes[i + 1];
    for (size_t i = 0; i < last; ++i) {
      const double rise = y[i + 1] - y[i];
      pieces[i] = {y[i], slopes[i], 3 * rise - 2 * slopes[i] - slopes[i + 1], slopes[i] + slopes[i + 1] - 2 * rise};
    }
  }

  double value(double x) const {
    const auto& c = piece(x);
    return c[0] + x * (c[1] + x * (c[2] + x * c[3]));
  }
  double slope(double x) const {
    const auto& c = piece(x);
    return c[1] + x * (2 * c[2] + 3 * x * c[3]);
  }

 private:
  // Leaves the place within the piece in x.
  const std::array<double, 4>& piece(double& x) const {
    x = x < end ? x : end;
    const int i = int(x);
    x -= i;
    return pieces[i];
  }
  double end;
  std::vector<std::array<double, 4>> pieces;
};

}  // namespace gw::orbitals
