// Three-dimensional Fourier transforms of functions that fill only the middle of reciprocal space.
#pragma once
#include <array>

#include "core/kernel.h"
#include "planewave/lines.h"

namespace gw {

// A grid whose first axis is the fastest. `data` holds its waves up to `reach`, the largest Miller indices.
class FftBox : public Object {
 public:
  const std::array<int, 3> shape, reach, widths;
  const int plane, size;
  std::vector<Complex> data;

  FftBox(std::array<int, 3> shape, std::array<int, 3> reach)
      : shape(shape),
        reach(reach),
        widths{2 * reach[0] + 1, 2 * reach[1] + 1, 2 * reach[2] + 1},
        plane(shape[0] * shape[1]),
        size(plane * shape[2]),
        data(size_t(widths[0]) * widths[1] * widths[2]),
        section(widths[0] * widths[1]),
        sticks(size_t(section) * shape[2]),
        rows(size_t(widths[0]) * shape[1]),
        values(plane),
        x(shape[0], shape[1], {widths[0], 1, reach[0]}, shape[0], 1),
        y(shape[1], widths[0], {1, widths[0], reach[1]}, 1, widths[0]),
        z(shape[2], section, {1, section, reach[2]}, 1, section) {}

  // Where the waves lie in `data`, or with sign -1 their opposites.
  std::vector<int> places(In<int> miller, int sign) const {
    require(miller.size() % 3 == 0 && !miller.empty(), "Miller indices come in threes");
    std::vector<int> list(miller.size() / 3);
    for (size_t g = 0; g < list.size(); ++g)
      for (int axis = 2; axis >= 0; --axis) {
        const int m = miller[3 * g + axis];
        require(m >= -reach[axis] && m <= reach[axis], "a plane wave lies outside the FFT box");
        list[g] = list[g] * widths[axis] + (sign * m < 0 ? sign * m + widths[axis] : sign * m);
      }
    return list;
  }

  // Takes `data` to real space and back, or one way only. Real space exists one plane at a time, for `visit`.
  template <class Visit>
  void pass(bool toReal, bool toReciprocal, Visit visit) {
    if (toReal) z.toValues(data.data(), sticks.data());
    for (int n = 0; n < shape[2]; ++n) {
      Complex* level = &sticks[size_t(n) * section];
      if (toReal) y.toValues(level, rows.data()), x.toValues(rows.data(), values.data());
      visit(values.data(), n * plane);
      if (toReciprocal) x.toWaves(values.data(), rows.data()), y.toWaves(rows.data(), level);
    }
    if (toReciprocal) z.toWaves(sticks.data(), data.data());
  }

 private:
  const int section;
  // After the transform along the third axis, and in one plane after the second and the first.
  std::vector<Complex> sticks, rows, values;
  Lines x, y, z;
};

// Moves columns of plane-wave coefficients in and out of a box.
// A real function keeps one of each pair ±G, times √2, with G = 0 first. Its inner products are then those of real
// vectors, and two such functions share a transform as its real and imaginary part.
class Sphere {
 public:
  FftBox& box;
  const bool real;
  const std::vector<int> plus, minus;
  const int size, step;

  Sphere(FftBox& box, In<int> miller, bool real)
      : box(box),
        real(real),
        plus(box.places(miller, 1)),
        minus(real ? box.places(miller, -1) : std::vector<int>()),
        size(int(plus.size())),
        step(real ? 2 : 1) {
    require(!real || plus[0] == 0, "the waves of a real function must begin with G = 0");
  }

  int columns(In<Complex> block) const {
    require(block.size() % size == 0, "a block does not hold whole columns");
    return int(block.size() / size);
  }

  // Takes `step` columns, or the one that is `left`.
  void scatter(const Complex* a, int left) const {
    Complex* to = box.data.data();
    std::fill(box.data.begin(), box.data.end(), 0.0);
    if (!real) {
      for (int g = 0; g < size; ++g) to[plus[g]] = a[g];
      return;
    }
    to[0] = {a[0].real(), left > 1 ? a[size].real() : 0};
    for (int g = 1; g < size; ++g) {
      const Complex u = M_SQRT1_2 * a[g], v = left > 1 ? M_SQRT1_2 * a[size + g] : 0.0;
      to[plus[g]] = {u.real() - v.imag(), u.imag() + v.real()};
      to[minus[g]] = {u.real() + v.imag(), v.real() - u.imag()};
    }
  }

  void gather(Complex* a, int left) const {
    const Complex* from = box.data.data();
    const double scale = 1.0 / box.size, half = scale * M_SQRT1_2;
    if (!real) {
      for (int g = 0; g < size; ++g) a[g] = scale * from[plus[g]];
      return;
    }
    a[0] = scale * from[0].real();
    if (left > 1) a[size] = scale * from[0].imag();
    for (int g = 1; g < size; ++g) {
      const Complex p = half * from[plus[g]], m = half * from[minus[g]];
      a[g] = {p.real() + m.real(), p.imag() - m.imag()};
      if (left > 1) a[size + g] = {p.imag() + m.imag(), m.real() - p.real()};
    }
  }
};

}  // namespace gw
