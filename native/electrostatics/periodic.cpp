// Poisson's equation in a periodic cell.
#include <algorithm>

#include "planewave/fft.h"

using namespace gw;

// The potential of a density in a neutralising background. Its mean is zero.
GW_KERNEL(void, periodicPotential, FftBox& box, In<double> reciprocal, In<double> density, Out<double> potential) {
  requireMatrix(reciprocal, 3, 3, "the reciprocal lattice");
  requireMatrix(density, box.size, 1, "the density");
  requireSize(potential, box.size, 1, "the potential");
  box.pass(false, true, [&](Complex* plane, int at) { std::copy_n(&density[at], box.plane, plane); });
  Complex* wave = box.data.data();
  const auto index = [&](int i, int axis) { return i > box.reach[axis] ? i - box.widths[axis] : i; };
  for (int k = 0; k < box.widths[2]; ++k)
    for (int j = 0; j < box.widths[1]; ++j)
      for (int i = 0; i < box.widths[0]; ++i, ++wave) {
        const int m[] = {index(i, 0), index(j, 1), index(k, 2)};
        double square = 0;
        for (int axis = 0; axis < 3; ++axis) {
          const double g = m[0] * reciprocal[axis] + m[1] * reciprocal[3 + axis] + m[2] * reciprocal[6 + axis];
          square += g * g;
        }
        *wave *= square > 0 ? 4 * M_PI / (square * box.size) : 0;
      }
  box.pass(true, false, [&](const Complex* plane, int at) {
    for (int i = 0; i < box.plane; ++i) potential[at + i] = plane[i].real();
  });
}
