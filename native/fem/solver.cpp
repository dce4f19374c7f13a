// ∫ ε ∇u·∇v = load(v) by conjugate gradients. The stiffness is never stored: each cell applies it axis by axis. The
// preconditioner is multigrid on the seven-point stencil through the same nodes, which is close to it at any degree.
#include <algorithm>
#include <numeric>

#include "core/kernel.h"
#include "core/simd.h"
#include "fem/algebraic-multigrid.h"
#include "fem/space.h"

using namespace gw;
using namespace gw::fem;

struct ElementSolver : Object {
  explicit ElementSolver(Space space) : space(std::move(space)) {}
  Space space;
  // Of the interval [0, 1].
  std::vector<double> mass, stiffness;
  // The cells outside metal, and for each ε × area / length along the three axes.
  std::vector<int> open;
  std::vector<std::array<double, 3>> conductances;
  AlgebraicMultigrid multigrid;
};

namespace {

// Four cells go at a time.
constexpr int width = 4;
using Cells = double __attribute__((vector_size(8 * width)));

template <int n, int stride, bool add>
void alongAxis(const double* matrix, const Cells* in, Cells* out) {
  for (int outer = 0; outer < n * n * n; outer += n * stride)
    for (int first = outer; first < outer + stride; ++first)
      for (int i = 0; i < n; ++i) {
        Cells sum = matrix[i * n] * in[first];
        for (int j = 1; j < n; ++j) sum += matrix[i * n + j] * in[first + j * stride];
        out[first + i * stride] = add ? out[first + i * stride] + sum : sum;
      }
}

// `index` gives the place of each node of each cell in x and y.
template <int n>
void addStiffnessOf(const ElementSolver& solver, const int* index, const double* x, double* y) {
  constexpr int size = n * n * n;
  const double *mass = solver.mass.data(), *stiffness = solver.stiffness.data();
  Cells u[size] = {}, a[size], b[size], c[size];
  for (size_t first = 0; first < solver.open.size(); first += width) {
    const int count = int(std::min<size_t>(width, solver.open.size() - first));
    Cells factors[3] = {};
    for (int lane = 0; lane < count; ++lane) {
      const int* at = index + size_t(solver.open[first + lane]) * size;
      // A constant gives nothing, and thin cells would magnify its rounding.
      const double level = x[at[0]];
      for (int i = 0; i < size; ++i) u[i][lane] = x[at[i]] - level;
      for (int axis = 0; axis < 3; ++axis) factors[axis][lane] = solver.conductances[first + lane][axis];
    }
    alongAxis<n, 1, false>(mass, u, a);
    alongAxis<n, 1, false>(stiffness, u, b);
    alongAxis<n, n, false>(mass, b, c);
    alongAxis<n, n, false>(stiffness, a, b);
    alongAxis<n, n, false>(mass, a, u);
    for (int i = 0; i < size; ++i) {
      c[i] = factors[0] * c[i] + factors[1] * b[i];
      u[i] *= factors[2];
    }
    alongAxis<n, n * n, false>(mass, c, a);
    alongAxis<n, n * n, true>(stiffness, u, a);
    for (int lane = 0; lane < count; ++lane) {
      const int* at = index + size_t(solver.open[first + lane]) * size;
      for (int i = 0; i < size; ++i) y[at[i]] += a[i][lane];
    }
  }
}

GW_SIMD void addStiffness(const ElementSolver& solver, const int* index, const double* x, double* y) {
  switch (solver.space.n) {
    case 2:
      return addStiffnessOf<2>(solver, index, x, y);
    case 3:
      return addStiffnessOf<3>(solver, index, x, y);
    case 4:
      return addStiffnessOf<4>(solver, index, x, y);
    case 5:
      return addStiffnessOf<5>(solver, index, x, y);
    default:
      return addStiffnessOf<6>(solver, index, x, y);
  }
}

// y = A x on the unknowns and the fixed nodes.
void applyStiffness(const ElementSolver& solver, std::vector<double>& x, std::vector<double>& y) {
  solver.space.fillHanging(x.data());
  std::fill(y.begin(), y.end(), 0);
  addStiffness(solver, solver.space.slotOf.data(), x.data(), y.data());
  solver.space.foldHanging(y.data());
}

// Each slot as a sum of unknowns.
Rows expansionOf(const Space& space) {
  Rows rows{space.unknowns};
  for (int slot = 0; slot < space.unknowns + space.fixed; rows.endRow(), ++slot)
    if (slot < space.unknowns) rows.push(slot, 1);
  const Rows& hanging = space.hanging;
  for (int h = 0; h < hanging.count(); rows.endRow(), ++h)
    for (int at = hanging.start[h]; at < hanging.start[h + 1]; ++at)
      if (hanging.columns[at] < space.unknowns) rows.push(hanging.columns[at], hanging.values[at]);
  return rows;
}

Rows sevenPointMatrix(const ElementSolver& solver, In<double> nodes) {
  const Space& space = solver.space;
  const int n = space.n, size = space.cellNodes(), strides[3] = {1, n, n * n};
  double shares[mostNodes] = {};
  for (int i = 0; i < n * n; ++i) shares[i / n] += solver.mass[i];
  Rows slotsOfNodes{space.slots()};
  for (int cell : solver.open)
    for (int i = 0; i < size; slotsOfNodes.endRow(), ++i)
      slotsOfNodes.columns.push_back(space.slotOf[size_t(cell) * size + i]);
  const Rows users = transposed(slotsOfNodes), expansion = expansionOf(space);
  RowSums sums(space.unknowns);
  for (int slot = 0; slot < space.slots(); sums.endRow(), ++slot) {
    if (slot >= space.unknowns && slot < space.unknowns + space.fixed) continue;
    double diagonal = 0;
    for (int at = users.start[slot]; at < users.start[slot + 1]; ++at) {
      const int user = users.columns[at], local = user % size, node[3] = {local % n, local / n % n, local / (n * n)};
      for (int axis = 0; axis < 3; ++axis) {
        const double area = shares[node[(axis + 1) % 3]] * shares[node[(axis + 2) % 3]];
        for (int step : {-1, 1}) {
          const int other = node[axis] + step;
          if (other < 0 || other == n) continue;
          const double link =
              solver.conductances[user / size][axis] * area / std::abs(nodes[other] - nodes[node[axis]]);
          sums.add(expansion, slotsOfNodes.columns[user + step * strides[axis]], -link);
          diagonal += link;
        }
      }
    }
    sums.add(expansion, slot, diagonal);
  }
  return product(transposed(expansion), sums.rows);
}

double dot(const std::vector<double>& a, const std::vector<double>& b, size_t count) {
  double sums[4] = {};
  for (size_t i = 0; i < count; ++i) sums[i % 4] += a[i] * b[i];
  return sums[0] + sums[1] + sums[2] + sums[3];
}

}  // namespace

// See Space for `nodes`, `boxes`, `parents` and `owners`.
GW_KERNEL(std::unique_ptr<ElementSolver>, elementSolver, In<double> nodes, In<double> mass, In<double> stiffness,
          In<double> boxes, In<double> parents, In<int> owners, In<double> permittivities) {
  requireFinite(nodes, "the list of nodes");
  auto solver = std::make_unique<ElementSolver>(Space(nodes, boxes, parents, owners));
  const Space& space = solver->space;
  requireMatrix(mass, space.n, space.n, "the mass matrix");
  requireMatrix(stiffness, space.n, space.n, "the stiffness matrix");
  requireMatrix(permittivities, space.cells, 1, "the list of permittivities");
  solver->mass.assign(mass.begin(), mass.end());
  solver->stiffness.assign(stiffness.begin(), stiffness.end());
  for (int c = 0; c < space.cells; ++c) {
    if (owners[c] >= 0) continue;
    const double *box = &boxes[6 * size_t(c)], e = permittivities[c];
    require(e > 0, "a permittivity is not positive");
    const double x = box[1] - box[0], y = box[3] - box[2], z = box[5] - box[4];
    solver->open.push_back(c);
    solver->conductances.push_back({e * y * z / x, e * z * x / y, e * x * y / z});
  }
  solver->multigrid = AlgebraicMultigrid(sevenPointMatrix(*solver, nodes));
  return solver;
}

// The numbers of unknowns and of hanging nodes.
GW_KERNEL(std::vector<int>, elementCounts, ElementSolver& solver) {
  return {solver.space.unknowns, solver.space.hanging.count()};
}

GW_KERNEL(std::vector<int>, fixedNodeOwners, ElementSolver& solver) { return solver.space.fixedOwners; }

GW_KERNEL(std::vector<double>, fixedNodePoints, ElementSolver& solver) { return solver.space.fixedPoints; }

// `field` brings the start and takes the solution. It and `load` go by cell, and `load` may be empty. The error is
// relative, in the norm of the energy. Returns the iterations, or -1 if `most` were not enough.
GW_KERNEL(int, solveElements, ElementSolver& solver, In<double> load, In<double> fixedValues, Out<double> field,
          double tolerance, int most) {
  const Space& space = solver.space;
  const int n = space.unknowns;
  requireMatrix(field, space.cellNodes(), space.cells, "the field");
  if (!load.empty()) requireMatrix(load, space.cellNodes(), space.cells, "the load");
  requireMatrix(fixedValues, space.fixed, 1, "the list of fixed values");
  std::vector<double> x(space.slots()), r(x), direction(x), image(x), z(n);
  for (size_t i = 0; i < field.size(); ++i) x[space.slotOf[i]] = field[i];
  std::copy(fixedValues.begin(), fixedValues.end(), x.begin() + n);
  for (size_t i = 0; i < load.size(); ++i) r[space.slotOf[i]] += load[i];
  space.foldHanging(r.data());
  applyStiffness(solver, x, image);
  // What the iteration minimises. It ends as the energy of the solution, up to its sign.
  double action = dot(x, image, n + space.fixed) - 2 * dot(x, r, n);
  const double floor = 1e-8 * std::abs(action);
  axpy(n, -1.0, image.data(), r.data());
  int iterations = 0;
  for (double before = 1;; ++iterations) {
    solver.multigrid.apply(r.data(), z.data());
    const double square = dot(r, z, n);
    if (square <= tolerance * tolerance * std::max(std::abs(action), floor) + 1e-200) break;
    if (iterations == most || !std::isfinite(square)) return -1;
    for (int i = 0; i < n; ++i) direction[i] = z[i] + square / before * direction[i];
    applyStiffness(solver, direction, image);
    const double step = square / dot(direction, image, n);
    axpy(n, step, direction.data(), x.data());
    axpy(n, -step, image.data(), r.data());
    action -= step * square;
    before = square;
  }
  space.fillHanging(x.data());
  for (size_t i = 0; i < field.size(); ++i) field[i] = x[space.slotOf[i]];
  return iterations;
}

// Cell by cell, so that its inner product with another field is ∫ ε ∇u·∇v.
GW_KERNEL(std::vector<double>, cellStiffness, ElementSolver& solver, In<double> field) {
  requireMatrix(field, solver.space.cellNodes(), solver.space.cells, "the field");
  std::vector<int> index(field.size());
  std::iota(index.begin(), index.end(), 0);
  std::vector<double> result(field.size());
  addStiffness(solver, index.data(), field.data(), result.data());
  return result;
}
