// The Boys functions F_m(t) = ∫ u^2m exp(-t u²) du over [0, 1].
#pragma once
#include <cmath>
#include <numbers>
#include <vector>

namespace gw::gaussian {

class Boys {
 public:
  static constexpr int mostOrder = 36;

  Boys() : table(size_t(rows) * columns) {
    for (int row = 0; row < rows; ++row) {
      const double t = double(row) / perUnit, decay = std::exp(-t);
      double* f = &table[size_t(row) * columns];
      double term = 1.0 / (2 * columns - 1), sum = 0;
      for (int i = 1; term > 1e-18 * sum; ++i) {
        sum += term;
        term *= 2 * t / (2 * (columns + i) - 1);
      }
      f[columns - 1] = decay * sum;
      for (int m = columns - 1; m > 0; --m) f[m - 1] = (2 * t * f[m] + decay) / (2 * m - 1);
    }
  }

  // Writes F_0 to F_order, `stride` apart.
  void operator()(double t, int order, double* f, int stride) const {
    if (t < reach) {
      const int row = int(t * perUnit + 0.5);
      const double d = double(row) / perUnit - t, d2 = d * d / 2, d3 = d2 * d * (1.0 / 3), d4 = d3 * d / 4,
                   d5 = d4 * d * 0.2;
      const double* c = &table[size_t(row) * columns];
      for (int m = 0; m <= order; ++m, ++c)
        f[m * stride] = c[0] + d * c[1] + d2 * c[2] + d3 * c[3] + d4 * c[4] + d5 * c[5];
      return;
    }
    // Upward recursion is stable for t above the order.
    const double half = 0.5 / t, decay = t < reach + 4 * order ? std::exp(-t) : 0;
    f[0] = std::sqrt(std::numbers::pi / 2 * half);
    for (int m = 0; m < order; ++m) f[(m + 1) * stride] = ((2 * m + 1) * f[m * stride] - decay) * half;
  }

 private:
  static constexpr int reach = 40, perUnit = 32, rows = reach * perUnit + 1, columns = mostOrder + 6;
  std::vector<double> table;
};

inline const Boys& boys() {
  static const Boys constant;
  return constant;
}

}  // namespace gw::gaussian
