// The Fortran intrinsics that f2c's output calls, and the LAPACK routines that f2c cannot translate.
#include <algorithm>
#include <cfloat>
#include <cmath>
#include <complex>
#include <cstring>

using Complex = std::complex<double>;

namespace {

// Adds the squares of `count` vectors of `width` numbers to scale^2 sum, without overflow.
void addSquares(int count, const double* x, int stride, int width, double& scale, double& sum) {
  if (stride < 0) x -= (count - 1) * stride * width;
  double largest = sum > 0 ? scale : 0;
  for (int i = 0; i < count; ++i)
    for (int j = 0; j < width; ++j) largest = std::max(largest, std::abs(x[i * stride * width + j]));
  if (largest == 0) return;
  // A power of two scales without rounding.
  const double unit = std::ldexp(1.0, std::clamp(std::ilogb(largest), -1000, 1000)), inverse = 1 / unit;
  sum = sum > 0 ? sum * (scale * inverse) * (scale * inverse) : 0;
  for (int i = 0; i < count; ++i)
    for (int j = 0; j < width; ++j) {
      const double scaled = x[i * stride * width + j] * inverse;
      sum += scaled * scaled;
    }
  scale = unit;
}

double norm(int count, const double* x, int stride, int width) {
  double scale = 1, sum = 0;
  addSquares(count, x, stride, width, scale, sum);
  return scale * std::sqrt(sum);
}

double length(double x, double y) {
  const double square = x * x + y * y;
  return square > 1e-280 && square < 1e280 ? std::sqrt(square) : std::hypot(x, y);
}
double size(double x) { return std::abs(x); }
double size(Complex z) { return length(z.real(), z.imag()); }
double conjugate(double x) { return x; }
Complex conjugate(Complex z) { return std::conj(z); }

// [c s; -conj(s) c] [f; g] = [r; 0]
template <class T>
int rotation(T f, T g, double* c, T* s, T* r) {
  if (g == T(0)) {
    *c = 1, *s = 0, *r = f;
    return 0;
  }
  // Subnormal numbers have too few digits to give a unitary rotation.
  const double boost = std::max(size(f), size(g)) < 1e-280 ? 0x1p400 : 1;
  f *= boost, g *= boost;
  const double sizeF = size(f), both = length(sizeF, size(g));
  const T large = sizeF < 1e-280 ? f * 0x1p400 : f;
  const T phase = sizeF == 0 ? T(1) : large / size(large);
  *c = sizeF / both, *s = phase * (conjugate(g) / both), *r = phase * (both / boost);
  return 0;
}

template <class T>
T power(T base, int exponent) {
  T result = 1;
  for (unsigned bits = std::abs(exponent); bits; bits >>= 1) {
    if (bits & 1) result *= base;
    if (bits > 1) base *= base;
  }
  return exponent < 0 ? T(1) / result : result;
}

}  // namespace

extern "C" {

double dnrm2_(int* n, double* x, int* stride) { return norm(*n, x, *stride, 1); }
double dznrm2_(int* n, double* x, int* stride) { return norm(*n, x, *stride, 2); }
int dlassq_(int* n, double* x, int* stride, double* scale, double* sum) {
  return addSquares(*n, x, *stride, 1, *scale, *sum), 0;
}
int zlassq_(int* n, double* x, int* stride, double* scale, double* sum) {
  return addSquares(*n, x, *stride, 2, *scale, *sum), 0;
}
int dlartg_(double* f, double* g, double* c, double* s, double* r) { return rotation(*f, *g, c, s, r); }
int zlartg_(Complex* f, Complex* g, double* c, Complex* s, Complex* r) { return rotation(*f, *g, c, s, r); }
double dlamc3_(double* a, double* b) { return *a + *b; }
double droundup_lwork__(int* size) { return *size; }
int disnan_(double* x) { return std::isnan(*x); }
int lsame_(char* a, char* b, int, int) { return (*a | 32) == (*b | 32); }
// Returns, so that `info` reaches the caller.
int xerbla_(char*, int*, int) { return 0; }

double dlamch_(char* what, int) {
  switch (*what | 32) {
    case 'e':
      return DBL_EPSILON / 2;
    case 'p':
      return DBL_EPSILON;
    case 's':
    case 'u':
      return DBL_MIN;
    case 'o':
      return DBL_MAX;
    case 'b':
      return 2;
    case 'n':
      return DBL_MANT_DIG;
    case 'r':
      return 1;
    case 'm':
      return DBL_MIN_EXP;
    case 'l':
      return DBL_MAX_EXP;
    default:
      return 0;
  }
}

double z_abs(Complex* z) { return size(*z); }
void z_sqrt(Complex* result, Complex* z) { *result = std::sqrt(*z); }
void z_exp(Complex* result, Complex* z) { *result = std::exp(*z); }
void z_div(Complex* result, Complex* a, Complex* b) { *result = *a / *b; }
void pow_zi(Complex* result, Complex* z, int* n) { *result = power(*z, *n); }
double pow_di(double* x, int* n) { return power(*x, *n); }
double pow_dd(double* x, double* y) { return std::pow(*x, *y); }
int pow_ii(int* x, int* n) { return int(power(double(*x), *n)); }
double d_lg10(double* x) { return std::log10(*x); }
int i_nint(float* x) { return int(std::lround(*x)); }
int i_dnnt(double* x) { return int(std::lround(*x)); }
int i_len(char*, int length) { return length; }

// Fortran strings are padded with blanks.
int s_copy(char* to, char* from, int toLength, int fromLength) {
  const int shared = std::min(toLength, fromLength);
  std::memmove(to, from, shared);
  std::memset(to + shared, ' ', toLength - shared);
  return 0;
}

int s_cmp(char* a, char* b, int lengthA, int lengthB) {
  for (int i = 0; i < std::max(lengthA, lengthB); ++i)
    if (const int difference = (i < lengthA ? a[i] : ' ') - (i < lengthB ? b[i] : ' ')) return difference;
  return 0;
}

int s_cat(char* to, char** parts, int* lengths, int* count, int room) {
  for (int i = 0; i < *count; ++i) {
    const int taken = std::min(room, lengths[i]);
    std::memmove(to, parts[i], taken);
    to += taken, room -= taken;
  }
  std::memset(to, ' ', room);
  return 0;
}
}
