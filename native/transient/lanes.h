// States are stepped four at a time, with real and imaginary parts apart, so that each operation fills a SIMD register.
#pragma once
#include <vector>

#include "core/simd.h"

namespace gw::transient {

constexpr int lanes = 4;
typedef double Lanes __attribute__((vector_size(lanes * sizeof(double)), aligned(sizeof(double))));

// One cache line.
struct alignas(64) Pack {
  Lanes re{}, im{};

  void add(double factor, const Pack& x) { re += factor * x.re, im += factor * x.im; }
  void add(Complex factor, const Pack& x) {
    re += factor.real() * x.re - factor.imag() * x.im;
    im += factor.real() * x.im + factor.imag() * x.re;
  }
  void scale(Complex factor) {
    const Pack old = *this;
    *this = {};
    add(factor, old);
  }
  Complex get(int lane) const { return {re[lane], im[lane]}; }
  void set(int lane, Complex value) { re[lane] = value.real(), im[lane] = value.imag(); }
};

inline int packsFor(int states) { return (states + lanes - 1) / lanes; }

// A column-major matrix of states, as one run of `length` packs for every four columns.
inline std::vector<Pack> packed(In<Complex> states, int rows, int count, int length) {
  std::vector<Pack> packs(entries(length, packsFor(count)));
  for (size_t j = 0; j < size_t(count); ++j)
    for (int i = 0; i < rows; ++i) packs[j / lanes * length + i].set(j % lanes, states[i + j * rows]);
  return packs;
}

}  // namespace gw::transient
