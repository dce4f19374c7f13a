// Maps of fields that are given cell by cell, with x fastest.
#include "core/kernel.h"
#include "core/simd.h"
#include "fem/space.h"

using namespace gw;
using namespace gw::fem;

namespace {

// Contracts the fastest axis, which becomes the slowest. Three such turns restore the order.
GW_SIMD void turn(const double* matrix, int rows, int cols, int lines, const double* in, double* out) {
  for (int i = 0; i < rows; ++i)
    for (int line = 0; line < lines; ++line) {
      double sum = 0;
      for (int j = 0; j < cols; ++j) sum += matrix[i * cols + j] * in[line * cols + j];
      out[i * lines + line] = sum;
    }
}

}  // namespace

// Applies one matrix, stored by rows, along the three axes of each cell.
GW_KERNEL(std::vector<double>, mapCells, In<double> matrix, int rows, int cols, In<double> field) {
  require(rows > 0 && cols > 0 && rows <= 32 && cols <= 32, "the matrix of a cell is out of range");
  requireMatrix(matrix, rows, cols, "the matrix of a cell");
  const int from = cols * cols * cols, to = rows * rows * rows, cells = int(field.size() / from);
  requireSize(field, from, cells, "the field");
  std::vector<double> result(entries(to, cells)), a(rows * cols * cols), b(rows * rows * cols);
  for (size_t c = 0; c < size_t(cells); ++c) {
    turn(matrix.data(), rows, cols, cols * cols, &field[c * from], a.data());
    turn(matrix.data(), rows, cols, rows * cols, a.data(), b.data());
    turn(matrix.data(), rows, cols, rows * rows, b.data(), &result[c * to]);
  }
  return result;
}

// A point is a cell and three `fractions` of its sides. Reads the field there, or with `deposit` adds `values` to it as
// the load of point charges.
GW_KERNEL(void, exchangeWithPoints, In<double> nodes, In<int> cells, In<double> fractions, bool deposit,
          Out<double> field, Out<double> values) {
  const int n = int(nodes.size()), size = n * n * n;
  require(n >= 2 && n <= mostNodes, "the nodes are those of no element");
  requireIndices(cells, int(field.size() / size), "the list of cells");
  requireMatrix(fractions, 3, int(cells.size()), "the list of points");
  requireSize(values, 1, int(cells.size()), "the list of values");
  for (size_t p = 0; p < cells.size(); ++p) {
    double weights[3][mostNodes], sum = 0, *line = &field[size_t(cells[p]) * size];
    for (int axis = 0; axis < 3; ++axis) lagrange(nodes, fractions[3 * p + axis], weights[axis]);
    for (int k = 0; k < n; ++k)
      for (int j = 0; j < n; ++j, line += n) {
        const double weight = weights[2][k] * weights[1][j];
        if (deposit) axpy(n, weight * values[p], weights[0], line);
        for (int i = 0; i < n; ++i) sum += weight * weights[0][i] * line[i];
      }
    if (!deposit) values[p] = sum;
  }
}
