#include <algorithm>

#include "core/kernel.h"

namespace gw {

// Y = A X for A in compressed rows, with `cols` columns, and a dense X with `count` columns.
GW_KERNEL(void, sparseProduct, int cols, In<int> rowStart, In<int> columns, In<Complex> values, int count,
          In<Complex> x, Out<Complex> y) {
  require(!rowStart.empty() && rowStart.front() == 0 && size_t(rowStart.back()) == columns.size() &&
              std::is_sorted(rowStart.begin(), rowStart.end()),
          "the row starts do not span the entries");
  const int rows = int(rowStart.size()) - 1;
  requireIndices(columns, cols, "the pattern");
  requireMatrix(values, int(columns.size()), 1, "the value list");
  requireMatrix(x, cols, count, "X");
  requireSize(y, rows, count, "Y");
  for (size_t j = 0; j < size_t(count); ++j) {
    const Complex* source = x.data() + j * cols;
    for (int row = 0; row < rows; ++row) {
      Complex sum = 0;
      for (int at = rowStart[row]; at < rowStart[row + 1]; ++at) sum += values[at] * source[columns[at]];
      y[j * rows + row] = sum;
    }
  }
}

}  // namespace gw
