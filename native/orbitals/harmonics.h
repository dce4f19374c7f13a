// Real solid harmonics r^l Y_lm, of one point or of a lane of points, with or without their gradients.
#pragma once
#include <cmath>
#include <numbers>

namespace gw::orbitals {

constexpr int lanes = 8;
constexpr int mostDegree = 12;

struct Lanes {
  double at[lanes];
  Lanes() = default;
  Lanes(double x) {
    for (double& entry : at) entry = x;
  }
};

#define GW_LANEWISE(op)                                                \
  inline Lanes operator op(const Lanes& a, const Lanes& b) {           \
    Lanes result;                                                      \
    for (int i = 0; i < lanes; ++i) result.at[i] = a.at[i] op b.at[i]; \
    return result;                                                     \
  }
GW_LANEWISE(+)
GW_LANEWISE(-)
GW_LANEWISE(*)
GW_LANEWISE(/)
#undef GW_LANEWISE

inline Lanes root(Lanes a) {
  for (double& entry : a.at) entry = std::sqrt(entry);
  return a;
}

// A value with its gradient.
template <class T>
struct Sloped {
  T value, slope[3];
  Sloped() = default;
  Sloped(double x) : value(x), slope{0.0, 0.0, 0.0} {}
  Sloped(T value, T x, T y, T z) : value(value), slope{x, y, z} {}
  Sloped operator+(const Sloped& b) const {
    return {value + b.value, slope[0] + b.slope[0], slope[1] + b.slope[1], slope[2] + b.slope[2]};
  }
  Sloped operator-(const Sloped& b) const {
    return {value - b.value, slope[0] - b.slope[0], slope[1] - b.slope[1], slope[2] - b.slope[2]};
  }
  Sloped operator*(double b) const { return {value * b, slope[0] * b, slope[1] * b, slope[2] * b}; }
  Sloped operator*(const Sloped& b) const {
    return {value * b.value, slope[0] * b.value + value * b.slope[0], slope[1] * b.value + value * b.slope[1],
            slope[2] * b.value + value * b.slope[2]};
  }
};

class SolidHarmonics {
 public:
  SolidHarmonics() {
    corner[0] = std::sqrt(0.25 / std::numbers::pi);
    for (int l = 1; l <= mostDegree; ++l) {
      corner[l] = corner[l - 1] * std::sqrt((l == 1 ? 2 : 1) * (2 * l + 1.0) / (2 * l));
      for (int m = 0; m < l; ++m) {
        rise[l][m] = std::sqrt((4.0 * l * l - 1) / (l * l - m * m));
        fall[l][m] = l > m + 1 ? rise[l][m] / rise[l - 1][m] : 0;
      }
    }
  }

  // At l² + l + m, in the convention of the kernel realHarmonics.
  template <class T>
  void operator()(int degree, const T& x, const T& y, const T& z, T* out) const {
    const T square = x * x + y * y + z * z;
    T cosine = 1.0, sine = 0.0;
    for (int m = 0; m <= degree; ++m) {
      T value = corner[m], before = 0.0;
      for (int l = m; l <= degree; ++l) {
        if (l > m) {
          const T next = z * value * rise[l][m] - square * before * fall[l][m];
          before = value;
          value = next;
        }
        if (m > 0) out[l * l + l - m] = value * sine;
        out[l * l + l + m] = m > 0 ? value * cosine : value;
      }
      const T turned = cosine * x - sine * y;
      sine = sine * x + cosine * y;
      cosine = turned;
    }
  }

  template <class T>
  void withSlopes(int degree, const T& x, const T& y, const T& z, Sloped<T>* out) const {
    (*this)(degree, Sloped<T>(x, 1.0, 0.0, 0.0), Sloped<T>(y, 0.0, 1.0, 0.0), Sloped<T>(z, 0.0, 0.0, 1.0), out);
  }

 private:
  double corner[mostDegree + 1], rise[mostDegree + 1][mostDegree + 1], fall[mostDegree + 1][mostDegree + 1];
};

}  // namespace gw::orbitals
