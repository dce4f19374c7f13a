// Special functions of atoms.
#include <cmath>

#include "core/kernel.h"
#include "dft/bessel.h"

namespace gw {
GW_KERNEL(double, complementaryError, double x) { return std::erfc(x); }

// table(i, n) = Σ_r functions(r, n) j_l(i step r). The functions include their weights of integration.
GW_KERNEL(std::vector<double>, besselTransform, int l, In<double> radii, In<double> functions, double step, int count) {
  require(l >= 0 && l <= 16 && count >= 0 && step > 0 && std::isfinite(step) && !radii.empty(),
          "the degree, step or mesh is out of range");
  const size_t mesh = radii.size(), columns = functions.size() / mesh;
  requireMatrix(functions, int(mesh), int(columns), "the block of functions");
  for (double r : radii) require(r >= 0 && std::isfinite(r), "a radius is negative or not finite");
  std::vector<double> table(entries(count, columns)), bessel(mesh);
  for (int i = 0; i < count; ++i) {
    for (size_t r = 0; r < mesh; ++r) bessel[r] = sphericalBessel(l, i * step * radii[r]);
    for (size_t n = 0; n < columns; ++n) {
      double sum = 0;
      for (size_t r = 0; r < mesh; ++r) sum += functions[n * mesh + r] * bessel[r];
      table[n * count + i] = sum;
    }
  }
  return table;
}

// Real spherical harmonics up to `degree` of each vector, at l² + l + m. The zero vector counts as along z.
GW_KERNEL(std::vector<double>, realHarmonics, int degree, In<double> vectors) {
  require(degree >= 0 && degree <= 16, "the degree is out of range");
  const size_t points = vectors.size() / 3, count = (degree + 1) * (degree + 1);
  requireMatrix(vectors, 3, int(points), "the list of vectors");
  double rise[17][17], corner[17] = {std::sqrt(0.25 / M_PI)};
  for (int l = 1; l <= degree; ++l) {
    corner[l] = corner[l - 1] * std::sqrt((l == 1 ? 2 : 1) * (2 * l + 1.0) / (2 * l));
    for (int m = 0; m < l; ++m) rise[l][m] = std::sqrt((4.0 * l * l - 1) / (l * l - m * m));
  }
  std::vector<double> table(entries(count, points));
  for (size_t i = 0; i < points; ++i) {
    const double *r = &vectors[3 * i], length = std::sqrt(r[0] * r[0] + r[1] * r[1] + r[2] * r[2]);
    const double z = length > 0 ? r[2] / length : 1;
    const Complex turn = length > 0 ? Complex(r[0], r[1]) / length : 0.0;
    Complex azimuth = 1;
    for (int m = 0; m <= degree; ++m, azimuth *= turn) {
      double value = corner[m], before = 0;
      for (int l = m; l <= degree; ++l) {
        if (l > m) before = std::exchange(value, rise[l][m] * (z * value - (l > m + 1 ? before / rise[l - 1][m] : 0)));
        table[i * count + l * l + l - m] = value * azimuth.imag();
        table[i * count + l * l + l + m] = value * azimuth.real();
      }
    }
  }
  return table;
}

}  // namespace gw
