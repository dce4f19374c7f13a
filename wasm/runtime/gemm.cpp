// dgemm and zgemm on one SIMD tile. A complex product is packed as a real one of twice the height and depth:
// each entry of A becomes [re -im; im re], so that the interleaved columns of B and C need no conversion.
#include <wasm_simd128.h>

#include <algorithm>
#include <complex>

using Complex = std::complex<double>;

namespace {

constexpr int tile = 4, blockRows = 96, blockDepth = 256, blockCols = 512;

template <class T>
struct Operand {
  const T* data;
  int rowStep, colStep;
  bool conjugated;
  Operand(char op, const T* data, int lead)
      : data(data),
        rowStep((op | 32) == 'n' ? 1 : lead),
        colStep((op | 32) == 'n' ? lead : 1),
        conjugated((op | 32) == 'c') {}
  T operator()(int row, int col) const {
    const T value = data[size_t(row) * rowStep + size_t(col) * colStep];
    if constexpr (std::is_same_v<T, Complex>) return conjugated ? std::conj(value) : value;
    return value;
  }
};

Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}
double times(double a, double b) { return a * b; }

template <class T>
void packA(const Operand<T>& a, T alpha, int row0, int rows, int col0, int cols, double* to) {
  constexpr int height = tile * sizeof(double) / sizeof(T);
  for (int i = 0; i < rows; i += height) {
    const int filled = std::min(height, rows - i);
    for (int p = 0; p < cols; ++p) {
      T strip[height] = {};
      if (filled == height)
        for (int r = 0; r < height; ++r) strip[r] = times(alpha, a(row0 + i + r, col0 + p));
      else
        for (int r = 0; r < filled; ++r) strip[r] = times(alpha, a(row0 + i + r, col0 + p));
      if constexpr (std::is_same_v<T, Complex>) {
        for (const T& z : strip) *to++ = z.real(), *to++ = z.imag();
        for (const T& z : strip) *to++ = -z.imag(), *to++ = z.real();
      } else {
        for (double x : strip) *to++ = x;
      }
    }
  }
}

template <class T>
void packB(const Operand<T>& b, int row0, int rows, int col0, int cols, double* to) {
  constexpr int width = sizeof(T) / sizeof(double);
  for (int j = 0; j < cols; j += tile, to += rows * width * tile)
    for (int c = 0; c < tile; ++c)
      for (int p = 0; p < rows; ++p) {
        const T value = j + c < cols ? b(row0 + p, col0 + j + c) : T(0);
        to[p * width * tile + c] = std::real(value);
        if constexpr (width == 2) to[(p * width + 1) * tile + c] = std::imag(value);
      }
}

void addTile(int depth, const double* a, const double* b, double* c, size_t lead, int rows, int cols) {
  v128_t sums[tile][2] = {};
  // V8 spills the sums if this loop is unrolled.
#pragma clang loop unroll(disable)
  for (int p = 0; p < depth; ++p, a += tile, b += tile) {
    const v128_t top = wasm_v128_load(a), bottom = wasm_v128_load(a + 2);
    for (int j = 0; j < tile; ++j) {
      const v128_t factor = wasm_v128_load64_splat(b + j);
      sums[j][0] = wasm_f64x2_add(sums[j][0], wasm_f64x2_mul(top, factor));
      sums[j][1] = wasm_f64x2_add(sums[j][1], wasm_f64x2_mul(bottom, factor));
    }
  }
  if (rows == tile && cols == tile) {
    for (int j = 0; j < tile; ++j)
      for (int half = 0; half < 2; ++half) {
        double* at = c + j * lead + 2 * half;
        wasm_v128_store(at, wasm_f64x2_add(wasm_v128_load(at), sums[j][half]));
      }
    return;
  }
  double edge[tile][tile];
  for (int j = 0; j < tile; ++j) wasm_v128_store(edge[j], sums[j][0]), wasm_v128_store(edge[j] + 2, sums[j][1]);
  for (int j = 0; j < cols; ++j)
    for (int i = 0; i < rows; ++i) c[j * lead + i] += edge[j][i];
}

template <class T>
int gemm(Operand<T> a, Operand<T> b, int m, int n, int k, T alpha, T beta, T* c, int ldc) {
  constexpr int width = sizeof(T) / sizeof(double);
  if (beta != T(1))
    for (size_t j = 0; j < size_t(n); ++j)
      for (int i = 0; i < m; ++i) c[j * ldc + i] = beta == T(0) ? T(0) : times(beta, c[j * ldc + i]);
  if (alpha == T(0)) return 0;
  alignas(16) double packedA[blockRows * blockDepth], packedB[blockDepth * blockCols];
  for (int col0 = 0; col0 < n; col0 += blockCols)
    for (int p0 = 0; p0 < k; p0 += blockDepth / width) {
      const int cols = std::min(blockCols, n - col0), inner = std::min(blockDepth / width, k - p0),
                depth = inner * width;
      packB(b, p0, inner, col0, cols, packedB);
      for (int row0 = 0; row0 < m; row0 += blockRows / width) {
        const int rows = std::min(blockRows / width, m - row0), height = rows * width;
        packA(a, alpha, row0, rows, p0, inner, packedA);
        for (int j = 0; j < cols; j += tile)
          for (int i = 0; i < height; i += tile)
            addTile(depth, packedA + i * depth, packedB + j * depth,
                    reinterpret_cast<double*>(c + size_t(col0 + j) * ldc + row0) + i, size_t(ldc) * width,
                    std::min(tile, height - i), std::min(tile, cols - j));
      }
    }
  return 0;
}

}  // namespace

#define GEMM(name, T)                                                                                                  \
  extern "C" int name(char* opA, char* opB, int* m, int* n, int* k, T* alpha, T* a, int* lda, T* b, int* ldb, T* beta, \
                      T* c, int* ldc, int, int) {                                                                      \
    return gemm<T>({*opA, a, *lda}, {*opB, b, *ldb}, *m, *n, *k, *alpha, *beta, c, *ldc);                              \
  }
GEMM(dgemm_, double)
GEMM(zgemm_, Complex)
