// Poisson's equation in a box with given values on its faces, by V-cycles. Nodes include the faces, with x fastest.
#include <algorithm>
#include <array>
#include <numbers>

#include "core/kernel.h"
#include "core/simd.h"

using namespace gw;

namespace {

using Shape = std::array<int, 3>;
constexpr int sweeps = 2;

struct Level {
  Shape nodes;
  std::array<double, 3> steps;
  // Of the Laplacian: the node, its neighbours along each axis, and its diagonal neighbours across each axis.
  double centre = 0, along[3], across[3];
  std::vector<double> values, source;

  Level(Shape nodes, std::array<double, 3> steps, bool compact) : nodes(nodes), steps(steps), source(size()) {
    const auto inverse = [&](int axis) { return 1 / (steps[axis % 3] * steps[axis % 3]); };
    for (int axis = 0; axis < 3; ++axis) across[axis] = compact ? (inverse(axis + 1) + inverse(axis + 2)) / 12 : 0;
    for (int axis = 0; axis < 3; ++axis) {
      along[axis] = inverse(axis) - 2 * (across[(axis + 1) % 3] + across[(axis + 2) % 3]);
      centre += 4 * across[axis] - 2 * inverse(axis);
    }
  }
  size_t size() const { return size_t(nodes[0]) * nodes[1] * nodes[2]; }
  size_t row(int j, int k) const { return (size_t(k) * nodes[1] + j) * nodes[0]; }

  // The source less what the other rows add to the Laplacian.
  void remainder(const double* all, size_t at, double* __restrict out) const {
    const ptrdiff_t y = nodes[0], z = y * nodes[1];
    const double *v = all + at, *f = &source[at];
    const double ay = along[1], az = along[2], yz = across[0], xz = across[1], xy = across[2];
    for (ptrdiff_t i = 1; i < y - 1; ++i)
      out[i] = f[i] - ay * (v[i - y] + v[i + y]) - az * (v[i - z] + v[i + z]) -
               yz * (v[i - y - z] + v[i + y - z] + v[i - y + z] + v[i + y + z]) -
               xz * (v[i - 1 - z] + v[i + 1 - z] + v[i - 1 + z] + v[i + 1 + z]) -
               xy * (v[i - 1 - y] + v[i + 1 - y] + v[i - 1 + y] + v[i + 1 + y]);
  }
};

// Gauss-Seidel, red and then black along each row.
GW_SIMD void smooth(const Level& level, double* values, double* __restrict line) {
  const double inverse = 1 / level.centre, ax = level.along[0];
  for (int k = 1; k < level.nodes[2] - 1; ++k)
    for (int j = 1; j < level.nodes[1] - 1; ++j) {
      double* v = values + level.row(j, k);
      level.remainder(values, level.row(j, k), line);
      for (int colour : {(j + k) % 2, (j + k + 1) % 2})
        for (int i = 1 + colour; i < level.nodes[0] - 1; i += 2)
          v[i] = inverse * (line[i] - ax * (v[i - 1] + v[i + 1]));
    }
}

// Returns its square.
GW_SIMD double residualOf(const Level& level, const double* values, double* residual, double* __restrict squares) {
  const int n = level.nodes[0];
  const double centre = level.centre, ax = level.along[0];
  std::fill_n(residual, level.size(), 0.0);
  std::fill_n(squares, n, 0.0);
  for (int k = 1; k < level.nodes[2] - 1; ++k)
    for (int j = 1; j < level.nodes[1] - 1; ++j) {
      const double* v = values + level.row(j, k);
      double* __restrict r = residual + level.row(j, k);
      level.remainder(values, level.row(j, k), r);
      for (int i = 1; i < n - 1; ++i) {
        r[i] -= centre * v[i] + ax * (v[i - 1] + v[i + 1]);
        squares[i] += r[i] * r[i];
      }
    }
  double total = 0;
  for (int i = 0; i < n; ++i) total += squares[i];
  return total;
}

// Adds the linear interpolation along one axis, or with `down` its scaled transpose. The two need not share nodes.
GW_SIMD void transfer(Shape shape, int axis, int fine, int coarse, bool down, const double* __restrict from,
                      double* __restrict to) {
  const size_t inner = axis == 0 ? 1 : axis == 1 ? shape[0] : size_t(shape[0]) * shape[1];
  const size_t outer = axis == 2 ? 1 : axis == 1 ? shape[2] : size_t(shape[1]) * shape[2];
  const double ratio = (coarse - 1.0) / (fine - 1);
  for (size_t o = 0; o < outer; ++o)
    for (int i = 1; i < fine - 1; ++i) {
      const int left = int(i * ratio);
      const double right = i * ratio - left;
      const size_t f = (o * fine + i) * inner, c = (o * coarse + left) * inner;
      if (down)
        for (size_t n = 0; n < inner; ++n) {
          to[c + n] += ratio * (1 - right) * from[f + n];
          to[c + inner + n] += ratio * right * from[f + n];
        }
      else
        for (size_t n = 0; n < inner; ++n) to[f + n] += (1 - right) * from[c + n] + right * from[c + inner + n];
    }
}

struct Multigrid : Object {
  bool compact;
  std::vector<Level> levels;
  std::vector<double> residual, line, stages[2];

  // Through all three axes. Adds to `to`.
  void move(const Level& fine, const Level& coarse, bool down, const double* from, double* to) {
    Shape shape = down ? fine.nodes : coarse.nodes;
    for (int n = 0; n < 3; ++n) {
      const int axis = down ? 2 - n : n;
      shape[axis] = (down ? coarse : fine).nodes[axis];
      if (n < 2) stages[n].assign(size_t(shape[0]) * shape[1] * shape[2], 0);
      double* target = n < 2 ? stages[n].data() : to;
      transfer(shape, axis, fine.nodes[axis], coarse.nodes[axis], down, from, target);
      from = target;
    }
  }

  // Returns the square of the residual after the first sweeps, and ends there if that is within `enough`.
  double cycle(size_t depth, double* values, double enough) {
    const Level& level = levels[depth];
    for (int n = 0; n < sweeps; ++n) smooth(level, values, line.data());
    const double square = residualOf(level, values, residual.data(), line.data());
    if (square <= enough || depth + 1 == levels.size()) return square;
    Level& coarse = levels[depth + 1];
    coarse.source.assign(coarse.size(), 0);
    coarse.values.assign(coarse.size(), 0);
    move(level, coarse, true, residual.data(), coarse.source.data());
    cycle(depth + 1, coarse.values.data(), 0);
    move(level, coarse, false, coarse.values.data(), values);
    for (int n = 0; n < sweeps; ++n) smooth(level, values, line.data());
    return square;
  }
};

}  // namespace

// `compact` takes the fourth-order stencil of 19 points for that of 7.
GW_KERNEL(std::unique_ptr<Multigrid>, multigrid, In<int> shape, In<double> spacings, bool compact) {
  requireSize(shape, 3, 1, "the shape");
  requireMatrix(spacings, 3, 1, "the steps");
  for (int axis = 0; axis < 3; ++axis) require(shape[axis] >= 3 && spacings[axis] > 0, "the mesh has no inner node");
  if (double(shape[0]) * shape[1] * shape[2] > 1 << 27) throw std::bad_alloc();
  auto grid = std::make_unique<Multigrid>();
  grid->compact = compact;
  Shape nodes{shape[0], shape[1], shape[2]};
  std::array steps{spacings[0], spacings[1], spacings[2]};
  for (;;) {
    grid->levels.emplace_back(nodes, steps, compact);
    double finest = INFINITY;
    for (int axis = 0; axis < 3; ++axis)
      if (nodes[axis] > 3) finest = std::min(finest, steps[axis]);
    if (finest == INFINITY) break;
    // The sweeps smooth only along the shortest steps, so only those are doubled.
    for (int axis = 0; axis < 3; ++axis) {
      if (nodes[axis] <= 3 || steps[axis] > 1.45 * finest) continue;
      const int intervals = nodes[axis] / 2;
      steps[axis] *= (nodes[axis] - 1.0) / intervals;
      nodes[axis] = intervals + 1;
    }
  }
  grid->residual.resize(grid->levels[0].size());
  grid->line.resize(shape[0]);
  return grid;
}

// `potential` brings the faces and a guess. Returns the cycles taken and the residual, relative to the sources.
GW_KERNEL(std::vector<double>, multigridSolve, Multigrid& grid, In<double> density, Out<double> potential,
          double tolerance, int mostCycles) {
  Level& top = grid.levels[0];
  requireMatrix(density, int(top.size()), 1, "the density");
  requireMatrix(potential, int(top.size()), 1, "the potential");
  const ptrdiff_t y = top.nodes[0], z = y * top.nodes[1];
  double scale = 0;
  for (int k = 0; k < top.nodes[2]; ++k)
    for (int j = 0; j < top.nodes[1]; ++j) {
      const bool face = k % (top.nodes[2] - 1) == 0 || j % (top.nodes[1] - 1) == 0;
      const size_t at = top.row(j, k);
      for (ptrdiff_t i = 0; i < y; i += face ? 1 : y - 1) scale += potential[at + i] * potential[at + i];
      const double* n = &density[at];
      for (ptrdiff_t i = 1; !face && i < y - 1; ++i) {
        const double smeared = n[i] / 2 + (n[i - 1] + n[i + 1] + n[i - y] + n[i + y] + n[i - z] + n[i + z]) / 12;
        const double source = top.source[at + i] = -4 * std::numbers::pi * (grid.compact ? smeared : n[i]);
        scale += source * source;
      }
    }
  if (scale == 0) {
    std::fill(potential.begin(), potential.end(), 0.0);
    return {0, 0};
  }
  const double enough = tolerance * tolerance * scale;
  for (int cycles = 0;; ++cycles) {
    const double square = grid.cycle(0, potential.data(), enough);
    if (square <= enough || cycles >= mostCycles) return {double(cycles), std::sqrt(square / scale)};
  }
}
