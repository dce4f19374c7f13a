// The running convolution out[m] = sum over k < m of M[m - k] in[k], where each input depends on the last output.
// Blocks of inputs act on the blocks of outputs after them through FFTs, which costs O(steps log^2 steps) and is exact.
#include <bit>
#include <numbers>

#include "core/kernel.h"
#include "core/lapack.h"
#include "core/simd.h"

namespace gw {
namespace {

// The discrete Fourier transform over `length` rows of `width` numbers each; the length is a power of two.
// All columns share each butterfly, which vectorises where transforms of single columns would stride.
GW_SIMD void transformRows(size_t length, size_t width, Complex* data, int sign) {
  for (size_t i = 1, j = 0; i < length; ++i) {
    size_t bit = length >> 1;
    for (; j & bit; bit >>= 1) j ^= bit;
    if (i < (j ^= bit)) std::swap_ranges(data + i * width, data + (i + 1) * width, data + j * width);
  }
  std::vector<Complex> turns(length / 2);
  for (size_t k = 0; k < turns.size(); ++k)
    turns[k] = std::polar(1.0, sign * 2 * std::numbers::pi * double(k) / double(length));
  for (size_t half = 1; half < length; half *= 2)
    for (size_t first = 0; first < length; first += 2 * half)
      for (size_t k = 0; k < half; ++k) {
        const Complex turn = turns[k * (length / 2 / half)];
        const double c = turn.real(), s = turn.imag();
        double* __restrict a = reinterpret_cast<double*>(data + (first + k) * width);
        double* __restrict b = reinterpret_cast<double*>(data + (first + k + half) * width);
        for (size_t i = 0; i < 2 * width; i += 2) {
          const double re = c * b[i] - s * b[i + 1], im = c * b[i + 1] + s * b[i];
          b[i] = a[i] - re, b[i + 1] = a[i + 1] - im;
          a[i] += re, a[i + 1] += im;
        }
      }
}

}  // namespace

struct MemorySum : Object {
  int size = 0, steps = 0, states = 0, done = 0;
  // For blocks of 1, 2, 4, ... inputs: the transform of the lags up to twice that.
  std::vector<std::vector<Complex>> spectra;
  std::vector<Complex> inputs, outputs, block, products;
};

// A forward transform of each of `length` rows, in place.
GW_KERNEL(void, fourierRows, int length, int width, Out<Complex> data) {
  requireMatrix(data, width, length, "the data");
  require(std::has_single_bit(unsigned(length)), "the length is not a power of two");
  transformRows(length, width, data.data(), -1);
}

// `kernel` holds the size x size matrices M[0] to M[steps - 1].
GW_KERNEL(std::unique_ptr<MemorySum>, memoryCreate, int size, int steps, In<Complex> kernel) {
  require(size > 0 && size < 40000 && steps > 0, "a size is out of range");
  requireMatrix(kernel, size * size, steps, "the kernel");
  auto sum = std::make_unique<MemorySum>();
  sum->size = size, sum->steps = steps;
  const size_t width = size_t(size) * size;
  for (size_t length = 2; length / 2 < size_t(steps); length *= 2) {
    std::vector<Complex>& spectrum = sum->spectra.emplace_back(entries(width, length));
    for (size_t at = width; at < std::min(spectrum.size(), kernel.size()); ++at)
      spectrum[at] = kernel[at] / double(length);
    transformRows(length, width, spectrum.data(), -1);
  }
  return sum;
}

// Forgets the history, for a new batch.
GW_KERNEL(void, memoryStart, MemorySum& sum, int states) {
  require(states > 0 && states < INT32_MAX / sum.size, "the number of states is out of range");
  sum.states = sum.done = 0;
  sum.inputs.resize(entries(sum.size * states, sum.steps));
  sum.outputs.assign(entries(sum.size * states, sum.steps + 1), 0.0);
  sum.states = states;
}

// Takes the next input, size x states, and replaces it by the next output.
GW_KERNEL(void, memoryPush, MemorySum& sum, Out<Complex> values) {
  require(sum.states > 0 && sum.done < sum.steps, "the history is full");
  requireMatrix(values, sum.size, sum.states, "the input");
  const size_t width = values.size(), done = ++sum.done;
  std::copy(values.begin(), values.end(), sum.inputs.begin() + (done - 1) * width);
  if (done < size_t(sum.steps)) {
    const int level = std::countr_zero(done);
    const size_t count = size_t(1) << level;
    sum.block.assign(entries(width, 2 * count), 0.0);
    sum.products.assign(sum.block.size(), 0.0);
    std::copy_n(sum.inputs.begin() + (done - count) * width, count * width, sum.block.begin());
    transformRows(2 * count, width, sum.block.data(), -1);
    for (size_t k = 0; k < 2 * count; ++k) {
      const Complex *matrix = &sum.spectra[level][k * sum.size * sum.size], *from = &sum.block[k * width];
      if (sum.size == 1)
        axpy(sum.states, *matrix, from, &sum.products[k * width]);
      else
        lapack::zgemm('N', 'N', sum.size, sum.states, sum.size, 1, matrix, sum.size, from, sum.size, 0,
                      &sum.products[k * width], sum.size);
    }
    transformRows(2 * count, width, sum.products.data(), 1);
    for (size_t k = 0; k < std::min(count, sum.steps - done); ++k)
      addTo(int(width), &sum.products[(count + k) * width], &sum.outputs[(done + k) * width]);
  }
  std::copy_n(sum.outputs.begin() + done * width, width, values.begin());
}

}  // namespace gw
