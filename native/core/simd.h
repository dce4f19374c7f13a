// Loops that are not BLAS calls. GW_SIMD compiles a function for AVX2 as well, and the loader picks the version.
#pragma once
#include <cmath>

#include "core/checks.h"

#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12 && !defined(__SANITIZE_ADDRESS__)
#define GW_SIMD __attribute__((target_clones("arch=x86-64-v3", "default"), flatten))
#else
#define GW_SIMD
#endif

namespace gw {

inline double conjugate(double x) { return x; }
inline Complex conjugate(Complex z) { return std::conj(z); }

// Within a factor of 1.5 of the modulus, and far cheaper.
inline double magnitude(double x) { return std::abs(x); }
inline double magnitude(Complex z) { return std::abs(z.real()) + std::abs(z.imag()); }

// y += a x
inline void axpy(int n, double a, const double* __restrict x, double* __restrict y) {
  for (int i = 0; i < n; ++i) y[i] += a * x[i];
}

// Spelt out, because the recovery from NaN in std::complex's product stops vectorisation.
inline void axpy(int n, Complex a, const Complex* from, Complex* to) {
  const double re = a.real(), im = a.imag();
  const double* __restrict x = reinterpret_cast<const double*>(from);
  double* __restrict y = reinterpret_cast<double*>(to);
  for (int i = 0; i < 2 * n; i += 2) {
    y[i] += re * x[i] - im * x[i + 1];
    y[i + 1] += re * x[i + 1] + im * x[i];
  }
}

template <class T>
void addTo(int n, const T* from, T* to) {
  const double* __restrict x = reinterpret_cast<const double*>(from);
  double* __restrict y = reinterpret_cast<double*>(to);
  for (int i = 0; i < n * int(sizeof(T) / sizeof(double)); ++i) y[i] += x[i];
}

// The largest real or imaginary part, to six digits, and NaN if there is one. The upper halves of doubles are ordered
// as integers, which vectorise where a floating-point maximum may not.
template <class T>
double largestPart(const T* values, size_t count) {
  const double* x = reinterpret_cast<const double*>(values);
  int32_t most = 0;
  for (size_t i = 0; i < count * (sizeof(T) / sizeof(double)); ++i) {
    const int32_t upper = int32_t(__builtin_bit_cast(uint64_t, x[i]) >> 32) & 0x7fffffff;
    most = upper > most ? upper : most;
  }
  return __builtin_bit_cast(double, uint64_t(most) << 32);
}

}  // namespace gw
