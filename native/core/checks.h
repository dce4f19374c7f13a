// Scalar and array types of the kernels, and the checks that turn bad arguments into errors.
#pragma once
#include <complex>
#include <cstdint>
#include <initializer_list>
#include <span>
#include <stdexcept>
#include <string>

namespace gw {

using Complex = std::complex<double>;
template <class T>
using In = std::span<const T>;
// Written by the kernel. It arrives with the caller's content, so it also serves to update in place.
template <class T>
using Out = std::span<T>;

// `code` is an ErrorCode of src/errors.ts.
struct Error : std::runtime_error {
  const char* code;
  Error(const char* code, const std::string& cause) : std::runtime_error(cause), code(code) {}
};

inline void require(bool holds, const char* cause) {
  if (!holds) throw Error("BAD_ARGUMENT", cause);
}

template <class T>
void requireSize(std::span<T> array, int rows, int cols, const char* name) {
  if (rows >= 0 && cols >= 0 && array.size() == uint64_t(rows) * uint64_t(cols)) return;
  throw Error("SIZE_MISMATCH", std::string(name) + " has " + std::to_string(array.size()) + " entries, not " +
                                   std::to_string(rows) + " x " + std::to_string(cols));
}

template <class T>
void requireFinite(std::span<T> array, const char* name) {
  const double* x = reinterpret_cast<const double*>(array.data());
  const size_t count = array.size_bytes() / sizeof(double);
  // x * 0 is NaN unless x is finite; independent sums let the loop vectorise.
  double sums[8] = {};
  size_t i = 0;
  for (; i + 8 <= count; i += 8)
    for (int j = 0; j < 8; ++j) sums[j] += x[i + j] * 0;
  for (; i < count; ++i) sums[0] += x[i] * 0;
  for (double sum : sums)
    if (sum != 0) throw Error("NOT_FINITE", std::string(name) + " holds NaN or infinity");
}

template <class T>
void requireMatrix(std::span<T> array, int rows, int cols, const char* name) {
  requireSize(array, rows, cols, name);
  requireFinite(array, name);
}

inline void requireIndices(In<int> indices, int size, const char* name) {
  for (int index : indices)
    if (index < 0 || index >= size)
      throw Error("INDEX_OUT_OF_RANGE", std::string(name) + " holds an index out of range");
}

// Compressed rows of a square matrix, with ascending columns. Returns its size.
inline int requirePattern(In<int> rowStart, In<int> columns) {
  require(!rowStart.empty() && rowStart.front() == 0 && size_t(rowStart.back()) == columns.size(),
          "the row starts do not span the entries");
  const int size = int(rowStart.size()) - 1;
  for (int row = 0; row < size; ++row) require(rowStart[row] <= rowStart[row + 1], "the row starts decrease");
  for (int row = 0; row < size; ++row)
    for (int at = rowStart[row] + 1; at < rowStart[row + 1]; ++at)
      require(columns[at - 1] < columns[at], "the columns of a row do not ascend");
  requireIndices(columns, size, "the pattern");
  return size;
}

// The number of entries of a matrix, refused where it would wrap around in a 32-bit address space.
inline size_t entries(int64_t rows, int64_t cols) {
  if (uint64_t(rows) * uint64_t(cols) > SIZE_MAX / sizeof(Complex)) throw std::bad_alloc();
  return size_t(rows) * size_t(cols);
}

inline bool isReal(In<Complex> array) {
  for (const Complex& z : array)
    if (z.imag() != 0) return false;
  return true;
}

}  // namespace gw
