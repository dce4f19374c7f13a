// From a density matrix to the density, from a potential to its matrix, and from coefficients to values.
#include "core/lapack.h"
#include "core/simd.h"
#include "orbitals/points.h"

using namespace gw;
using namespace gw::orbitals;

namespace {

// Only a triangle of each product is needed, and is computed in panels of this many columns.
constexpr int panel = 48;

// Calls visit(entry of the dense lower triangle, place of (i, j), place of (j, i), image of i, image of j).
template <class Visit>
void forEntries(const PointTable& table, const Block& block, Visit visit) {
  const auto* offsets = block.offsets.data();
  const int* functions = block.functions.data();
  const size_t n = block.columns();
  for (const Block::Group& g : block.groups)
    for (const Block::Group* h = block.groups.data(); h <= &g; ++h) {
      const auto [forth, back] = *offsets++;
      if (forth < 0 || back < 0) continue;
      const int height = table.species[table.images[g.image].species].size;
      const int width = table.species[table.images[h->image].species].size;
      for (int j = h->first; j < h->end; ++j)
        for (int i = std::max(j, g.first); i < g.end; ++i)
          visit(i + j * n, forth + functions[i] + functions[j] * height, back + functions[j] + functions[i] * width,
                g.image, h->image);
    }
}

void requireSparse(const PointTable& table, In<double> re, In<double> im, In<Complex> phases) {
  require(table.matrixSize > 0, "the table knows no pairs");
  requireSize(re, table.matrixSize, 1, "the matrix");
  requireSize(im, table.matrixSize, !phases.empty(), "the imaginary part");
  requireSize(phases, int(table.images.size()), !phases.empty(), "the list of phases");
}

GW_SIMD void addRowProducts(int rows, int columns, const double* __restrict a, const double* __restrict b,
                            double* __restrict sums) {
  for (int j = 0; j < columns; ++j, a += rows, b += rows)
    for (int p = 0; p < rows; ++p) sums[p] += a[p] * b[p];
}

GW_SIMD void scaleRows(int rows, int columns, int parts, const double* __restrict factors, const double* __restrict a,
                       double* __restrict out) {
  const size_t size = size_t(rows) * columns;
  for (int j = 0; j < columns; ++j, a += rows, out += rows) {
    for (int p = 0; p < rows; ++p) out[p] = (parts > 1 ? 0.5 : 1) * factors[p] * a[p];
    for (int part = 1; part < parts; ++part)
      for (int p = 0; p < rows; ++p) out[p] += factors[part * rows + p] * a[part * size + p];
  }
}

}  // namespace

void PointTable::gather(const Block& block, In<double> re, In<double> im, In<Complex> phases,
                        std::vector<double>& out) const {
  const size_t n = block.columns();
  out.assign(n * n, 0);
  if (phases.empty())
    forEntries(*this, block, [&](size_t at, int forth, int back, int, int) { out[at] = re[forth] + re[back]; });
  else
    forEntries(*this, block, [&](size_t at, int forth, int back, int g, int h) {
      out[at] = (phases[g] * Complex(re[forth], im[forth]) + phases[h] * Complex(re[back], im[back])).real();
    });
  for (size_t i = 0; i < n; ++i) out[i + i * n] /= 2;
}

// Σ M(i, j) φ_i φ_j at each point. With a phase for each image, M is the real part of that of i times re + i im.
GW_KERNEL(void, densityOnPoints, PointTable& table, In<double> re, In<double> im, In<Complex> phases,
          Out<double> density) {
  requireSparse(table, re, im, phases);
  requireSize(density, table.points(), table.parts(), "the density");
  std::fill(density.begin(), density.end(), 0.0);
  std::vector<double> scratch, matrix, product;
  for (const Block& block : table.blocks) {
    const int rows = block.rows(), n = block.columns(), step = table.gradients ? n : panel;
    const double* values = table.values(block, scratch);
    table.gather(block, re, im, phases, matrix);
    if (table.gradients) symmetrise(n, matrix.data());
    product.resize(std::max(product.size(), block.size()));
    double sums[4][blockPoints] = {};
    for (int first = 0; first < n; first += step) {
      const int width = std::min(step, n - first);
      const double* from = values + size_t(first) * rows;
      lapack::dgemm('N', 'N', rows, width, n - first, 1, from, rows, &matrix[first + size_t(first) * n], n, 0,
                    product.data(), rows);
      for (int part = 0; part < table.parts(); ++part)
        addRowProducts(rows, width, product.data(), from + part * block.size(), sums[part]);
    }
    for (int part = 0; part < table.parts(); ++part)
      for (int p = 0; p < block.count; ++p)
        density[size_t(part) * table.points() + block.points[p].index] = (part > 0 ? 2 : 1) * sums[part][p];
  }
}

// Adds Σ weight [v φ_i φ_j + w·∇(φ_i φ_j)] to a matrix, times the conjugate phase of the image of i.
GW_KERNEL(void, addPotentialMatrix, PointTable& table, In<double> potential, In<Complex> phases, Out<double> re,
          Out<double> im) {
  requireSparse(table, re, im, phases);
  requireMatrix(potential, table.points(), table.parts(), "the potential");
  std::vector<double> scratch, matrix, scaled;
  for (const Block& block : table.blocks) {
    const int rows = block.rows(), n = block.columns(), step = table.gradients ? n : panel;
    const double* values = table.values(block, scratch);
    double factors[4 * blockPoints];
    table.weighted(block, potential.data(), factors);
    scaled.resize(std::max(scaled.size(), block.size()));
    matrix.resize(std::max(matrix.size(), size_t(n) * n));
    scaleRows(rows, n, table.parts(), factors, values, scaled.data());
    for (int first = 0; first < n; first += step)
      lapack::dgemm('T', 'N', n - first, std::min(step, n - first), rows, 1, values + size_t(first) * rows, rows,
                    &scaled[size_t(first) * rows], rows, 0, &matrix[first + size_t(first) * n], n);
    for (size_t j = 0; j < size_t(n); ++j) {
      for (size_t i = j; table.gradients && i < size_t(n); ++i) matrix[i + j * n] += matrix[j + i * n];
      matrix[j + j * n] /= 2;
    }
    if (phases.empty())
      forEntries(table, block, [&](size_t at, int forth, int back, int, int) {
        re[forth] += matrix[at];
        re[back] += matrix[at];
      });
    else
      forEntries(table, block, [&](size_t at, int forth, int back, int g, int h) {
        re[forth] += phases[g].real() * matrix[at];
        im[forth] -= phases[g].imag() * matrix[at];
        re[back] += phases[h].real() * matrix[at];
        im[back] -= phases[h].imag() * matrix[at];
      });
  }
}

// Σ factor(image of i) c(i, n) φ_i at each point, for each column n. Without factors they are 1.
GW_KERNEL(void, expandOnPoints, PointTable& table, int count, In<double> coefficients, In<double> factors,
          Out<double> fields) {
  requireMatrix(coefficients, table.functions, count, "the coefficients");
  requireSize(factors, int(table.images.size()), !factors.empty(), "the list of factors");
  requireSize(fields, table.points(), table.parts() * count, "the fields");
  std::fill(fields.begin(), fields.end(), 0.0);
  std::vector<double> scratch, picked, product(entries(blockPoints, count));
  for (const Block& block : table.blocks) {
    const int rows = block.rows(), n = block.columns();
    const double* values = table.values(block, scratch);
    picked.resize(entries(n, count));
    for (const Block::Group& group : block.groups)
      for (size_t c = 0; c < size_t(count); ++c)
        for (int i = group.first; i < group.end; ++i)
          picked[i + c * n] =
              (factors.empty() ? 1 : factors[group.image]) *
              coefficients[table.images[group.image].firstFunction + block.functions[i] + c * table.functions];
    for (int part = 0; part < table.parts(); ++part) {
      lapack::dgemm('N', 'N', rows, count, n, 1, values + part * block.size(), rows, picked.data(), n, 0,
                    product.data(), rows);
      for (size_t c = 0; c < size_t(count); ++c)
        for (int p = 0; p < block.count; ++p)
          fields[(c * table.parts() + part) * table.points() + block.points[p].index] = product[p + c * rows];
    }
  }
}
