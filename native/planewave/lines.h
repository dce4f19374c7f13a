// One-dimensional Fourier transforms of many short lines, four at a time in the lanes of SIMD vectors.
// Libraries vectorise within a line, and cannot leave out the zeros that pad it.
#pragma once
#include <algorithm>
#include <vector>

#include "core/checks.h"

namespace gw {

class Lines {
 public:
  // Where the lines lie in an array. Of each, only the entries 0 to `reach` and -`reach` to -1 are stored.
  struct Layout {
    int lineStride, entryStride, reach;
  };

  // exp(+i) takes `waves` to `values`, and exp(-i) back. Neither is scaled.
  Lines(int length, int count, Layout waves, int valueLineStride, int valueEntryStride);
  void toValues(const Complex* waves, Complex* values) { run<true>(waves, values); }
  void toWaves(const Complex* values, Complex* waves) { run<false>(values, waves); }

  struct alignas(32) Slot {
    double parts[8];
  };
  // Of one side: the offset of each entry in a line, or -1 where it is not stored.
  struct Side {
    int lineStride;
    std::vector<int> natural, reversed;
  };
  struct Stage {
    int radix, span;
    std::vector<Complex> twiddles;
  };

 private:
  template <bool inverse>
  void run(const Complex* from, Complex* to) {
    transform(inverse, from, inverse ? waves : values, to, inverse ? values : waves);
  }
  void transform(bool inverse, const Complex* from, const Side& source, Complex* to, const Side& target);

  int length, count;
  Side waves, values;
  std::vector<Stage> stages;
  std::vector<Slot> work;
};

}  // namespace gw
