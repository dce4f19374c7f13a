// A large real symmetric matrix that stays in the back end, as its upper triangle in panels of columns.
#include "core/kernel.h"
#include "products/thin.h"

using namespace gw;
using namespace gw::products;

namespace {

struct SymmetricPanels : Object {
  struct Panel {
    int first, width;
    // With half of the diagonal block, so that the matrix is the panels plus their transposes.
    std::vector<double> values;
  };
  std::vector<Panel> panels;
  int size = 0;
};

}  // namespace

GW_KERNEL(std::unique_ptr<SymmetricPanels>, symmetricPanels) { return std::make_unique<SymmetricPanels>(); }

// Adds `width` columns, from the first row down to the end of their diagonal block.
GW_KERNEL(void, addPanel, SymmetricPanels& matrix, int width, In<double> values) {
  require(width >= 0 && width < (1 << 20), "the width is out of range");
  const size_t height = size_t(matrix.size) + width;
  requireMatrix(values, int(height), width, "the panel");
  auto& panel = matrix.panels.emplace_back(SymmetricPanels::Panel{matrix.size, width, {values.begin(), values.end()}});
  for (size_t j = 0; j < size_t(width); ++j)
    for (size_t i = matrix.size; i < height; ++i) panel.values[i + j * height] /= 2;
  matrix.size += width;
}

GW_KERNEL(void, applyPanels, SymmetricPanels& matrix, int columns, In<Complex> x, Out<Complex> result) {
  const size_t size = matrix.size;
  requireSize(x, matrix.size, columns, "the block of vectors");
  requireSize(result, matrix.size, columns, "the product");
  std::vector<double> parts(2 * x.size()), sums(parts.size());
  for (size_t c = 0; c < size_t(columns); ++c)
    for (size_t i = 0; i < size; ++i)
      parts[i + 2 * c * size] = x[i + c * size].real(), parts[i + (2 * c + 1) * size] = x[i + c * size].imag();
  for (const auto& [first, width, values] : matrix.panels) {
    const int height = first + width, step = 2 * columns > fewColumns ? width : 1;
    // A column is used twice while it is in the cache.
    for (int j = 0; j < width && columns > 0; j += step) {
      const double* a = &values[size_t(j) * height];
      addTransposed(height, step, 2 * columns, a, parts.data(), matrix.size, &sums[first + j], matrix.size);
      addPlain(height, step, 2 * columns, a, &parts[first + j], matrix.size, sums.data(), matrix.size);
    }
  }
  for (size_t c = 0; c < size_t(columns); ++c)
    for (size_t i = 0; i < size; ++i) result[i + c * size] = {sums[i + 2 * c * size], sums[i + (2 * c + 1) * size]};
}
