// Three-dimensional Fourier transforms of functions that fill only the middle of reciprocal space.
#pragma once
#include <array>
#include <list>

#include "core/kernel.h"

#ifdef __EMSCRIPTEN__
#include <kiss_fft.h>
#else
#include <fftw3.h>

#include <mutex>
#endif

namespace gw {

struct Run {
  int count, stride;
};

// Transforms in place `along` each line of a two-dimensional family.
#ifdef __EMSCRIPTEN__
class Lines {
 public:
  Lines(Complex*, Run along, Run inner, Run outer, int sign)
      : along(along), inner(inner), outer(outer), line(along.count) {
    plan = kiss_fft_alloc(along.count, sign > 0, nullptr, nullptr);
    if (!plan) throw std::bad_alloc();
  }
  Lines(const Lines&) = delete;
  ~Lines() { kiss_fft_free(plan); }
  void run(Complex* data) {
    for (int j = 0; j < outer.count; ++j)
      for (int i = 0; i < inner.count; ++i) {
        Complex* first = data + j * outer.stride + i * inner.stride;
        kiss_fft_stride(plan, reinterpret_cast<kiss_fft_cpx*>(first), reinterpret_cast<kiss_fft_cpx*>(line.data()),
                        along.stride);
        for (int k = 0; k < along.count; ++k) first[k * along.stride] = line[k];
      }
  }

 private:
  Run along, inner, outer;
  std::vector<Complex> line;
  kiss_fft_cfg plan;
};
#else
class Lines {
 public:
  Lines(Complex* data, Run along, Run inner, Run outer, int sign) {
    const fftw_iodim line{along.count, along.stride, along.stride};
    const fftw_iodim family[] = {{outer.count, outer.stride, outer.stride}, {inner.count, inner.stride, inner.stride}};
    auto* first = reinterpret_cast<fftw_complex*>(data);
    const std::lock_guard lock(planner());
    // A measured plan would round differently from run to run.
    plan = fftw_plan_guru_dft(1, &line, 2, family, first, first, sign, FFTW_ESTIMATE);
    if (!plan) throw Error("INTERNAL", "FFTW has no plan for this grid");
  }
  Lines(const Lines&) = delete;
  ~Lines() {
    const std::lock_guard lock(planner());
    fftw_destroy_plan(plan);
  }
  void run(Complex* data) {
    fftw_execute_dft(plan, reinterpret_cast<fftw_complex*>(data), reinterpret_cast<fftw_complex*>(data));
  }

 private:
  // FFTW's planner is shared by all threads, and has no lock of its own.
  static std::mutex& planner() {
    static std::mutex mutex;
    return mutex;
  }
  fftw_plan plan;
};
#endif

// A grid whose first axis is the fastest. Lines beyond `reach`, the largest Miller indices, are not transformed.
class FftBox : public Object {
 public:
  const std::array<int, 3> shape, reach;
  const int plane, size;
  std::vector<Complex> data;

  FftBox(std::array<int, 3> shape, std::array<int, 3> reach)
      : shape(shape), reach(reach), plane(shape[0] * shape[1]), size(plane * shape[2]), data(size) {
    for (int sign : {1, -1}) {
      Passes& passes = sign > 0 ? inverse : forward;
      for (auto [x, width] : occupied(0)) {
        for (auto [y, height] : occupied(1))
          passes.z.emplace_back(data.data(), x + y * shape[0], Run{shape[2], plane}, Run{width, 1},
                                Run{height, shape[0]}, sign);
        passes.y.emplace_back(data.data(), x, Run{shape[1], shape[0]}, Run{width, 1}, Run{1, 0}, sign);
      }
      passes.x.emplace_back(data.data(), 0, Run{shape[0], 1}, Run{shape[1], shape[0]}, Run{1, 0}, sign);
    }
  }

  // Where the waves lie in `data`, or with sign -1 their opposites.
  std::vector<int> places(In<int> miller, int sign) const {
    require(miller.size() % 3 == 0 && !miller.empty(), "Miller indices come in threes");
    std::vector<int> list(miller.size() / 3);
    for (size_t g = 0; g < list.size(); ++g)
      for (int axis = 2; axis >= 0; --axis) {
        const int m = miller[3 * g + axis];
        require(m >= -reach[axis] && m <= reach[axis], "a plane wave lies outside the FFT box");
        list[g] = list[g] * shape[axis] + (sign * m < 0 ? sign * m + shape[axis] : sign * m);
      }
    return list;
  }

  // Takes `data` to real space and back, or one way only. Each plane is visited while it is in the cache.
  template <class Visit>
  void pass(bool toReal, bool toReciprocal, Visit visit) {
    if (toReal) run(inverse.z, 0);
    for (int at = 0; at < size; at += plane) {
      if (toReal) run(inverse.y, at), run(inverse.x, at);
      visit(data.data() + at, at);
      if (toReciprocal) run(forward.x, at), run(forward.y, at);
    }
    if (toReciprocal) run(forward.z, 0);
  }

 private:
  struct Block {
    int offset;
    Lines lines;
    Block(Complex* data, int offset, Run along, Run inner, Run outer, int sign)
        : offset(offset), lines(data + offset, along, inner, outer, sign) {}
  };
  struct Passes {
    std::list<Block> x, y, z;
  } inverse, forward;

  std::vector<std::pair<int, int>> occupied(int axis) const {
    if (reach[axis] == 0) return {{0, 1}};
    if (2 * reach[axis] + 1 >= shape[axis]) return {{0, shape[axis]}};
    return {{0, reach[axis] + 1}, {shape[axis] - reach[axis], reach[axis]}};
  }
  void run(std::list<Block>& blocks, int at) {
    for (Block& block : blocks) block.lines.run(data.data() + at + block.offset);
  }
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
    std::fill(to, to + box.size, 0.0);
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
