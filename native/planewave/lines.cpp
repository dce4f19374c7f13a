// Cooley and Tukey's decimation in time, of mixed radix. The inverse exchanges real and imaginary parts.
#include "planewave/lines.h"

#include "core/simd.h"

namespace gw {
namespace {

// Vectors go by reference, since by value they would cross calls differently with and without AVX.
using Pair = double __attribute__((vector_size(16), aligned(8), may_alias));
using Lanes = double __attribute__((vector_size(32)));

struct Four {
  Lanes re, im;
  Four operator+(const Four& b) const { return {re + b.re, im + b.im}; }
  Four operator-(const Four& b) const { return {re - b.re, im - b.im}; }
  Four operator*(double x) const { return {re * x, im * x}; }
  Four operator*(const Complex& z) const { return {re * z.real() - im * z.imag(), re * z.imag() + im * z.real()}; }
  // Times -i.
  Four turned() const { return {im, -re}; }
};

template <int radix>
inline void butterfly(Four* x) {
  if constexpr (radix == 2) {
    const Four first = x[0];
    x[0] = first + x[1], x[1] = first - x[1];
  } else if constexpr (radix == 3) {
    const Four sum = x[1] + x[2], middle = x[0] - sum * 0.5, side = (x[1] - x[2]).turned() * 0.86602540378443864676;
    x[0] = x[0] + sum, x[1] = middle + side, x[2] = middle - side;
  } else if constexpr (radix == 4) {
    const Four a = x[0] + x[2], b = x[0] - x[2], c = x[1] + x[3], d = (x[1] - x[3]).turned();
    x[0] = a + c, x[1] = b + d, x[2] = a - c, x[3] = b - d;
  } else if constexpr (radix == 5) {
    constexpr double cos1 = 0.30901699437494742410, cos2 = -0.80901699437494742410;
    constexpr double sin1 = 0.95105651629515357212, sin2 = 0.58778525229247312917;
    const Four a = x[1] + x[4], b = x[2] + x[3], c = (x[1] - x[4]).turned(), d = (x[2] - x[3]).turned();
    const Four near = x[0] + a * cos1 + b * cos2, far = x[0] + a * cos2 + b * cos1;
    const Four nearSide = c * sin1 + d * sin2, farSide = c * sin2 - d * sin1;
    x[0] = x[0] + a + b, x[1] = near + nearSide, x[4] = near - nearSide, x[2] = far + farSide, x[3] = far - farSide;
  } else {
    // Two transforms of three points need no twiddles, in the order of Good and Thomas.
    Four even[] = {x[0], x[2], x[4]}, odd[] = {x[3], x[5], x[1]};
    butterfly<3>(even), butterfly<3>(odd);
    x[0] = even[0] + odd[0], x[4] = even[1] + odd[1], x[2] = even[2] + odd[2];
    x[3] = even[0] - odd[0], x[1] = even[1] - odd[1], x[5] = even[2] - odd[2];
  }
}

// Joins `radix` transforms of `span` points each, in every block of the line.
template <int radix, bool first, class Load, class Store>
inline void join(const Lines::Stage& stage, int length, Load load, Store store) {
  const int span = first ? 1 : stage.span;
  for (int block = 0; block < length; block += radix * span) {
    const Complex* twiddle = stage.twiddles.data();
    for (int at = block; at < block + span; ++at) {
      Four x[radix];
      x[0] = load(at);
#pragma GCC unroll 6
      for (int r = 1; r < radix; ++r) x[r] = first ? load(at + r) : load(at + r * span) * *twiddle++;
      butterfly<radix>(x);
#pragma GCC unroll 6
      for (int r = 0; r < radix; ++r) store(at + r * span, x[r]);
    }
  }
}

// Any other prime, by the plain sum. The roots of unity follow the twiddles.
template <class Load, class Store>
inline void joinSlowly(const Lines::Stage& stage, int length, Four* x, Load load, Store store) {
  const int radix = stage.radix, span = stage.span;
  const Complex* roots = &stage.twiddles[span * (radix - 1)];
  for (int block = 0; block < length; block += radix * span)
    for (int k = 0; k < span; ++k) {
      for (int r = 0; r < radix; ++r)
        x[r] = load(block + k + r * span) * (r > 0 ? stage.twiddles[k * (radix - 1) + r - 1] : 1.0);
      for (int s = 0; s < radix; ++s) {
        Four sum = x[0];
        for (int r = 1; r < radix; ++r) sum = sum + x[r] * roots[r * s % radix];
        store(block + k + s * span, sum);
      }
    }
}

template <bool first, class Load, class Store>
inline void runStage(const Lines::Stage& stage, int length, Four* spare, Load load, Store store) {
  if (stage.radix == 2) return join<2, first>(stage, length, load, store);
  if (stage.radix == 3) return join<3, first>(stage, length, load, store);
  if (stage.radix == 4) return join<4, first>(stage, length, load, store);
  if (stage.radix == 5) return join<5, first>(stage, length, load, store);
  if (stage.radix == 6) return join<6, first>(stage, length, load, store);
  joinSlowly(stage, length, spare, load, store);
}

template <bool inverse>
inline void runLines(const std::vector<Lines::Stage>& stages, int length, int count, Four* work, const Complex* from,
                     const Lines::Side& source, Complex* to, const Lines::Side& target) {
  const int *reads = source.reversed.data(), *writes = target.natural.data();
  for (int line = 0; line < count; line += 4) {
    const Pair* in[4];
    Pair* out[4];
    // Beyond the end, the last line is done again.
    for (int lane = 0; lane < 4; ++lane) {
      const size_t index = std::min(line + lane, count - 1);
      in[lane] = reinterpret_cast<const Pair*>(from + index * source.lineStride);
      out[lane] = reinterpret_cast<Pair*>(to + index * target.lineStride);
    }
    const auto read = [&](int n) -> Four {
      const int at = reads[n];
      if (inverse && at < 0) return Four{Lanes{}, Lanes{}};
      // The entries of a line can lie too far apart for the processor to foresee the next lines.
      __builtin_prefetch(in[3] + at + 8);
      const Lanes a = __builtin_shufflevector(in[0][at], in[2][at], 0, 1, 2, 3);
      const Lanes b = __builtin_shufflevector(in[1][at], in[3][at], 0, 1, 2, 3);
      const Lanes re = __builtin_shufflevector(a, b, 0, 4, 2, 6), im = __builtin_shufflevector(a, b, 1, 5, 3, 7);
      return inverse ? Four{im, re} : Four{re, im};
    };
    const auto write = [&](int n, const Four& x) {
      const int at = writes[n];
      if (!inverse && at < 0) return;
      __builtin_prefetch(out[3] + at + 8, 1);
      const Lanes &re = inverse ? x.im : x.re, &im = inverse ? x.re : x.im;
      const Lanes a = __builtin_shufflevector(re, im, 0, 4, 2, 6), b = __builtin_shufflevector(re, im, 1, 5, 3, 7);
      out[0][at] = __builtin_shufflevector(a, a, 0, 1), out[2][at] = __builtin_shufflevector(a, a, 2, 3);
      out[1][at] = __builtin_shufflevector(b, b, 0, 1), out[3][at] = __builtin_shufflevector(b, b, 2, 3);
    };
    const auto load = [&](int n) { return work[n]; };
    const auto store = [&](int n, const Four& x) { work[n].re = x.re, work[n].im = x.im; };
    runStage<true>(stages.front(), length, work + length, read, store);
    for (size_t s = 1; s + 1 < stages.size(); ++s) runStage<false>(stages[s], length, work + length, load, store);
    runStage<false>(stages.back(), length, work + length, load, write);
  }
}

GW_SIMD void runEither(bool inverse, const std::vector<Lines::Stage>& stages, int length, int count, void* work,
                       const Complex* from, const Lines::Side& source, Complex* to, const Lines::Side& target) {
  if (inverse) return runLines<true>(stages, length, count, static_cast<Four*>(work), from, source, to, target);
  runLines<false>(stages, length, count, static_cast<Four*>(work), from, source, to, target);
}

// As few as may be, and at least two: one reads the lines, and one writes them.
std::vector<int> radicesOf(int length) {
  std::vector<int> radices;
  int twos = 0, threes = 0;
  for (; length % 2 == 0; length /= 2) ++twos;
  for (; length % 3 == 0; length /= 3) ++threes;
  for (; twos > 0 && threes > 0 && (twos % 2 == 1 || threes > 1); --twos, --threes) radices.push_back(6);
  for (int prime = 5; length > 1; prime += 2)
    for (; length % prime == 0; length /= prime) radices.push_back(prime);
  radices.insert(radices.end(), twos / 2, 4);
  radices.insert(radices.end(), threes, 3);
  radices.insert(radices.end(), twos % 2, 2);
  radices.resize(std::max<size_t>(2, radices.size()), 1);
  return radices;
}

}  // namespace

Lines::Lines(int length, int count, Layout layout, int valueLineStride, int valueEntryStride)
    : length(length), count(count), waves{layout.lineStride}, values{valueLineStride}, work(2 * size_t(length)) {
  std::vector<int> order{0};
  int span = 1;
  for (int radix : radicesOf(length)) {
    Stage stage{radix, span};
    std::vector<int> longer;
    for (int k = 0; k < span; ++k)
      for (int r = 1; r < radix; ++r) stage.twiddles.push_back(std::polar(1.0, -2 * M_PI * k * r / (radix * span)));
    for (int r = 0; r < radix; ++r) {
      stage.twiddles.push_back(std::polar(1.0, -2 * M_PI * r / radix));
      for (int n : order) longer.push_back(r + radix * n);
    }
    stages.push_back(stage);
    order = longer;
    span *= radix;
  }
  for (int n = 0; n < length; ++n) {
    const int kept = n <= layout.reach ? n : n >= length - layout.reach ? n - length + 2 * layout.reach + 1 : -1;
    waves.natural.push_back(kept < 0 ? -1 : kept * layout.entryStride);
    values.natural.push_back(n * valueEntryStride);
  }
  for (Side* side : {&waves, &values})
    for (int n : order) side->reversed.push_back(side->natural[n]);
}

void Lines::transform(bool inverse, const Complex* from, const Side& source, Complex* to, const Side& target) {
  runEither(inverse, stages, length, count, work.data(), from, source, to, target);
}

}  // namespace gw
