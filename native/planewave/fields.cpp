// Real fields between a grid and their plane waves, and expansions about an atom.
#include <algorithm>

#include "planewave/fft.h"

namespace gw {
namespace {

// Calls visit(g, exp(-i G·τ)) for each wave.
template <class Visit>
void withPhases(In<int> miller, In<double> fractions, Visit visit) {
  requireMatrix(fractions, 3, 1, "the position");
  int reach = 0;
  for (int m : miller) reach = std::max(reach, m < -(1 << 20) ? 1 << 20 : std::abs(m));
  require(reach < 1 << 20, "a Miller index is too large");
  std::vector<Complex> phases[3];
  for (int axis = 0; axis < 3; ++axis)
    for (int m = -reach; m <= reach; ++m) phases[axis].push_back(std::polar(1.0, -2 * M_PI * m * fractions[axis]));
  for (size_t g = 0; g < miller.size() / 3; ++g) {
    const int* m = &miller[3 * g];
    visit(g, phases[0][m[0] + reach] * phases[1][m[1] + reach] * phases[2][m[2] + reach]);
  }
}

// The same, with the shell of the wave.
template <class Visit>
void aboutAtom(In<int> miller, In<int> shellOf, int shells, In<double> fractions, Visit visit) {
  requireSize(miller, 3, int(shellOf.size()), "the list of Miller indices");
  requireIndices(shellOf, shells, "the list of shells");
  withPhases(miller, fractions, [&](size_t g, Complex phase) { visit(g, size_t(shellOf[g]), phase); });
}

int multipoleCount(int degree, In<double> harmonics, size_t waves) {
  require(degree >= 0 && degree <= 16, "the degree is out of range");
  const int count = (degree + 1) * (degree + 1);
  requireSize(harmonics, count, int(waves), "the table of harmonics");
  return count;
}

}  // namespace

GW_KERNEL(std::unique_ptr<FftBox>, fftBox, In<int> shape, In<int> reach) {
  requireSize(shape, 3, 1, "the shape");
  requireSize(reach, 3, 1, "the reach");
  for (int axis = 0; axis < 3; ++axis)
    require(reach[axis] >= 0 && 2 * int64_t(reach[axis]) < shape[axis], "the FFT box is too small for its waves");
  if (double(shape[0]) * shape[1] * shape[2] > 1 << 27) throw std::bad_alloc();
  return std::make_unique<FftBox>(std::array{shape[0], shape[1], shape[2]}, std::array{reach[0], reach[1], reach[2]});
}

GW_KERNEL(void, fieldsToGrid, FftBox& box, In<int> miller, In<Complex> waves, Out<double> values) {
  const Sphere sphere(box, miller, true);
  const int count = sphere.columns(waves);
  requireSize(values, box.size, count, "the grid");
  for (int n = 0; n < count; n += 2) {
    sphere.scatter(&waves[size_t(n) * sphere.size], count - n);
    box.pass(true, false, [&](const Complex* plane, int at) {
      double* to = &values[size_t(n) * box.size + at];
      for (int i = 0; i < box.plane; ++i) to[i] = plane[i].real();
      if (n + 1 < count)
        for (int i = 0; i < box.plane; ++i) to[box.size + i] = plane[i].imag();
    });
  }
}

GW_KERNEL(void, fieldsToWaves, FftBox& box, In<int> miller, In<double> values, Out<Complex> waves) {
  const Sphere sphere(box, miller, true);
  const int count = sphere.columns(waves);
  requireSize(values, box.size, count, "the grid");
  for (int n = 0; n < count; n += 2) {
    box.pass(false, true, [&](Complex* plane, int at) {
      const double* from = &values[size_t(n) * box.size + at];
      for (int i = 0; i < box.plane; ++i) plane[i] = {from[i], n + 1 < count ? from[box.size + i] : 0};
    });
    sphere.gather(&waves[size_t(n) * sphere.size], count - n);
  }
}

// The 2l + 1 columns scale exp(-i G·τ) (-i)^l harmonics(lm, G) form(G).
GW_KERNEL(void, atomicShell, In<int> miller, In<double> fractions, int degree, In<double> harmonics, int l,
          double scale, In<double> form, Out<Complex> columns) {
  const int size = int(form.size()), count = multipoleCount(degree, harmonics, size);
  require(l >= 0 && l <= degree, "l is out of range");
  requireSize(miller, 3, size, "the list of Miller indices");
  requireSize(columns, size, 2 * l + 1, "the block");
  const Complex factors[] = {{scale, 0}, {0, -scale}, {-scale, 0}, {0, scale}};
  withPhases(miller, fractions, [&](size_t g, Complex phase) {
    for (size_t m = 0; m <= size_t(2 * l); ++m)
      columns[m * size + g] = factors[l % 4] * phase * (form[g] * harmonics[g * count + l * l + m]);
  });
}

// field(G) += exp(-i G·τ) Σ_LM (-i)^L harmonics(LM, G) radial(LM, |G|), for L up to `degree`.
GW_KERNEL(void, addMultipoles, In<int> miller, In<int> shellOf, In<double> fractions, int degree, In<double> harmonics,
          In<double> radial, Out<Complex> field) {
  const int count = multipoleCount(degree, harmonics, shellOf.size());
  requireSize(field, int(shellOf.size()), 1, "the field");
  aboutAtom(miller, shellOf, int(radial.size() / count), fractions, [&](size_t g, size_t shell, Complex phase) {
    const double *y = &harmonics[g * count], *f = &radial[shell * count];
    double parts[4] = {};
    for (int l = 0, lm = 0; l <= degree; ++l)
      for (; lm < (l + 1) * (l + 1); ++lm) parts[l % 4] += y[lm] * f[lm];
    field[g] += phase * Complex(parts[0] - parts[2], parts[3] - parts[1]);
  });
}

// The adjoint of addMultipoles: adds to `radial` what the field holds of each multipole and shell.
GW_KERNEL(void, projectMultipoles, In<int> miller, In<int> shellOf, In<double> fractions, int degree,
          In<double> harmonics, In<Complex> field, Out<double> radial) {
  const int count = multipoleCount(degree, harmonics, shellOf.size());
  requireSize(field, int(shellOf.size()), 1, "the field");
  aboutAtom(miller, shellOf, int(radial.size() / count), fractions, [&](size_t g, size_t shell, Complex phase) {
    const Complex z = std::conj(phase) * field[g];
    const double parts[4] = {z.real(), -z.imag(), -z.real(), z.imag()}, *y = &harmonics[g * count];
    double* f = &radial[shell * count];
    for (int l = 0, lm = 0; l <= degree; ++l)
      for (; lm < (l + 1) * (l + 1); ++lm) f[lm] += y[lm] * parts[l % 4];
  });
}

}  // namespace gw
