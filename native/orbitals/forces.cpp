// The forces on atoms from moving their functions through a fixed potential.
#include "core/lapack.h"
#include "core/simd.h"
#include "orbitals/points.h"

using namespace gw;
using namespace gw::orbitals;

namespace {

// Of the central difference that takes ∇φ to its derivative along w.
constexpr double probe = 1e-5;

class Forces {
 public:
  // Points that have an owner move with that atom.
  Forces(const PointTable& table, In<int> owners, Out<double> forces) : table(table), owners(owners), forces(forces) {
    requireSize(owners, table.points(), !owners.empty(), "the list of owners");
    requireIndices(owners, table.atoms, "the list of owners");
    requireSize(forces, 3, table.atoms, "the list of forces");
  }

  // The values of a block, and their gradients.
  const double* evaluate(const Block& block, const double* shift = nullptr) {
    values.resize(std::max(values.size(), 4 * block.size()));
    table.evaluate(block, true, shift, values.data());
    return values.data();
  }

  // Adds Σ_p a(p, i) ∇φ_i(p), from the last evaluation, to the atom of each i.
  GW_SIMD void add(const Block& block, const double* a) {
    const int rows = block.rows();
    for (const Block::Group& group : block.groups)
      for (int axis = 0; axis < 3; ++axis) {
        const double* slopes = &values[(axis + 1) * block.size()];
        double sums[blockPoints] = {}, total = 0;
        for (size_t i = group.first; i < size_t(group.end); ++i)
          for (int p = 0; p < rows; ++p) sums[p] += a[i * rows + p] * slopes[i * rows + p];
        for (int p = 0; p < block.count; ++p) total += sums[p];
        forces[3 * table.images[group.image].atom + axis] += total;
        for (int p = 0; !owners.empty() && p < block.count; ++p)
          forces[3 * owners[block.points[p].index] + axis] -= sums[p];
      }
  }

  // Adds Σ_p b(p, i) (w·∇) ∇φ_i(p).
  void addCurvature(const Block& block, const double* w, const double* b) {
    const int rows = block.rows();
    std::vector<double> a(block.size());
    for (double step : {probe, -probe}) {
      double shift[3 * blockPoints], factor[blockPoints];
      for (int p = 0; p < rows; ++p) {
        const double length = std::hypot(w[p], w[rows + p], w[2 * rows + p]);
        for (int axis = 0; axis < 3; ++axis)
          shift[axis * rows + p] = length > 0 ? step * (w[axis * rows + p] / length) : 0;
        factor[p] = length / (2 * step);
      }
      for (size_t at = 0; at < a.size(); at += rows)
        for (int p = 0; p < rows; ++p) a[at + p] = factor[p] * b[at + p];
      evaluate(block, shift);
      add(block, a.data());
    }
  }

 private:
  const PointTable& table;
  In<int> owners;
  Out<double> forces;
  std::vector<double> values;
};

}  // namespace

// Adds the forces of Σ weight (v ρ + w·∇ρ), where ρ is the density of `matrix`.
GW_KERNEL(void, addDensityForces, PointTable& table, In<double> matrix, In<double> potential, In<int> owners,
          Out<double> forces) {
  require(table.matrixSize > 0, "the table knows no pairs");
  requireMatrix(matrix, table.matrixSize, 1, "the matrix");
  requireMatrix(potential, table.points(), table.parts(), "the potential");
  Forces sums(table, owners, forces);
  std::vector<double> dense, scaled, product;
  for (const Block& block : table.blocks) {
    const int rows = block.rows(), n = block.columns();
    const size_t size = block.size();
    double factors[4 * blockPoints];
    table.weighted(block, potential.data(), factors);
    table.gather(block, matrix, {}, {}, dense);
    symmetrise(n, dense.data());
    const double* values = sums.evaluate(block);
    scaled.assign(size, 0);
    product.resize(2 * size);
    for (int part = 0; part < table.parts(); ++part)
      for (size_t at = 0; at < size; at += rows)
        for (int p = 0; p < rows; ++p) scaled[at + p] += factors[part * rows + p] * values[part * size + at + p];
    lapack::dgemm('N', 'N', rows, n, n, 2, scaled.data(), rows, dense.data(), n, 0, product.data(), rows);
    sums.add(block, product.data());
    if (!table.gradients) continue;
    lapack::dgemm('N', 'N', rows, n, n, 2, values, rows, dense.data(), n, 0, product.data(), rows);
    sums.addCurvature(block, factors + rows, product.data());
  }
}

// Adds the forces of Σ weight (v f + w·∇f) for each field f = Σ c(i, n) φ_i and its potential.
GW_KERNEL(void, addExpansionForces, PointTable& table, int count, In<double> coefficients, In<double> potentials,
          In<int> owners, Out<double> forces) {
  requireMatrix(coefficients, table.functions, count, "the coefficients");
  requireMatrix(potentials, table.points(), table.parts() * count, "the potentials");
  require(count == 1 || !table.gradients, "fields with gradients come one at a time");
  Forces sums(table, owners, forces);
  std::vector<double> a, b;
  for (const Block& block : table.blocks) {
    const int rows = block.rows();
    double factors[4 * blockPoints];
    a.assign(block.size(), 0);
    b.resize(block.size());
    for (size_t c = 0; c < size_t(count); ++c) {
      table.weighted(block, &potentials[c * table.points()], factors);
      for (const Block::Group& group : block.groups)
        for (size_t i = group.first; i < size_t(group.end); ++i) {
          const double coefficient =
              coefficients[table.images[group.image].firstFunction + block.functions[i] + c * table.functions];
          if (coefficient != 0) axpy(rows, coefficient, factors, &a[i * rows]);
          if (table.gradients) std::fill_n(&b[i * rows], rows, coefficient);
        }
    }
    sums.evaluate(block);
    sums.add(block, a.data());
    if (table.gradients) sums.addCurvature(block, factors + rows, b.data());
  }
}
