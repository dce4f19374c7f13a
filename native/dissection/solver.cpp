// The device equation by nested dissection. The interior is eliminated in the cheapest arithmetic that its values
// allow. Only the border, where the leads act, is a general complex system. An energy takes three steps: eliminate, add
// each lead's block, close.
#include "core/kernel.h"
#include "dissection/interior.h"

namespace gw {

using namespace dissection;

struct Dissection : Object {
  enum class Stage { empty, open, closed };

  const Tree tree;
  const std::vector<int> contacts;
  const size_t entryCount;
  Interior<double> realInterior{tree};
  Interior<Complex> complexInterior{tree};

  Stage stage = Stage::empty;
  bool real = false, kept = false;
  Remainder remainder;
  Substitution substitution;
  // The dense system holds the remainder's unknowns, and then those of the leads.
  int size = 0;
  Complex* system = nullptr;
  std::vector<int> borderPlaces, pivots;
  Arena systemArena, solutionArena, waveArena, gatherArena;

  Dissection(In<int> rowStart, In<int> columns, In<int> contacts)
      : tree(rowStart, columns, contacts), contacts(contacts.begin(), contacts.end()), entryCount(columns.size()) {}

  template <class T>
  void openBorder(const Front<T>& front, int borderSize) {
    const int contactCount = int(contacts.size()), delayed = front.size - contactCount;
    size = delayed + borderSize;
    borderPlaces.resize(borderSize);
    for (int i = 0; i < borderSize; ++i)
      borderPlaces[i] = delayed + (i < contactCount ? tree.position[contacts[i]] - tree.nodes.back().first : i);
    system = systemArena.reserve<Complex>(entries(size, size));
    if (size > front.size) std::fill_n(system, entries(size, size), Complex(0));
    constexpr int tile = 16;  // half of the reads go across columns
    for (int j0 = 0; j0 < front.size; j0 += tile)
      for (int i = 0; i < front.size; ++i)
        for (int j = j0; j < std::min(j0 + tile, front.size); ++j) system[i + size_t(j) * size] = front.get(i, j);
  }

  // The solution of the dense system, size x count.
  Complex* solve(In<Complex> sources, int count) {
    require(stage == Stage::closed, "there is no factorisation to solve with");
    const size_t border = borderPlaces.size();
    Complex* x = solutionArena.reserve<Complex>(entries(size, count));
    std::fill_n(x, entries(size, count), Complex(0));
    for (size_t j = 0; j < size_t(count); ++j)
      for (size_t i = 0; i < border; ++i) x[borderPlaces[i] + j * size] = sources[i + j * border];
    int info = 0;
    if (size > 0 && count > 0) lapack::zgetrs('N', size, count, system, size, pivots.data(), x, size, &info);
    return x;
  }

  // A real factor treats the real and imaginary parts as waves of their own.
  template <class T>
  void substitute(T* waves, int width) {
    const T* values = substitution.values.reserve<T>(0);
    for (auto step = substitution.steps.rbegin(); step != substitution.steps.rend(); ++step) {
      const int* own = substitution.unknowns.data() + step->unknowns;
      T* gathered = gatherArena.reserve<T>(entries(width, step->width + step->rest));
      T* found = gathered + size_t(width) * step->rest;
      for (int i = 0; i < step->rest; ++i)
        std::copy_n(waves + size_t(own[step->width + i]) * width, width, gathered + size_t(i) * width);
      if (step->rest == 0)
        std::fill_n(found, size_t(width) * step->width, T(0));
      else
        lapack::gemm<T>('N', 'N', width, step->width, step->rest, -1, gathered, width, values + step->values,
                        step->rest, 0, found, width);
      for (int j = 0; j < step->width; ++j)
        std::copy_n(found + size_t(j) * width, width, waves + size_t(own[j]) * width);
    }
  }

  // Calls visit(waves, first, width) for a few columns at a time. The values of one unknown lie together in `waves`.
  template <class Visitor>
  void forEachWaveBatch(In<Complex> sources, int count, Visitor visit) {
    requireMatrix(sources, int(borderPlaces.size()), count, "the source matrix");
    require(kept, "the factor of the interior was not kept");
    const Complex* x = solve(sources, count);
    constexpr int batch = 24;
    for (int first = 0; first < count; first += batch) {
      const int width = std::min(batch, count - first);
      Complex* waves = waveArena.reserve<Complex>(entries(width, tree.size()));
      for (size_t i = 0; i < remainder.unknowns.size(); ++i)
        for (int j = 0; j < width; ++j)
          waves[size_t(remainder.unknowns[i]) * width + j] = x[i + size_t(first + j) * size];
      if (real)
        substitute(reinterpret_cast<double*>(waves), 2 * width);
      else
        substitute(waves, width);
      visit(waves, first, width);
    }
  }
};

GW_KERNEL(std::unique_ptr<Dissection>, dissectionAnalyse, In<int> rowStart, In<int> columns, In<int> contacts) {
  return std::make_unique<Dissection>(rowStart, columns, contacts);
}

// `unit` is a typical entry. Waves inside the device need `keep`. Returns the relative error of a test solution.
GW_KERNEL(double, dissectionEliminate, Dissection& solver, In<Complex> values, int borderSize, double unit, bool keep) {
  solver.stage = Dissection::Stage::empty;
  requireMatrix(values, int(solver.entryCount), 1, "the value list");
  require(borderSize >= int(solver.contacts.size()) && borderSize < INT32_MAX / 2,
          "the border does not fit the contacts");
  require(unit > 0 && std::isfinite(unit), "the unit is not a positive number");
  SymmetryTest test;
  for (const Tree::Link& link : solver.tree.links) test.see(values[link.lower], values[link.upper]);
  solver.real = test.real && test.symmetric;
  solver.kept = keep;
  const auto run = [&](auto& interior) {
    solver.openBorder(
        interior.eliminate(values, test.usable(), unit, keep ? &solver.substitution : nullptr, solver.remainder),
        borderSize);
  };
  if (solver.real)
    run(solver.realInterior);
  else
    run(solver.complexInterior);
  solver.stage = Dissection::Stage::open;
  return solver.remainder.residual;
}

GW_KERNEL(void, dissectionAddBlock, Dissection& solver, In<int> rows, In<Complex> block) {
  require(solver.stage == Dissection::Stage::open, "the border is not open");
  requireIndices(rows, int(solver.borderPlaces.size()), "the row list");
  requireMatrix(block, int(rows.size()), int(rows.size()), "the block");
  const Complex* from = block.data();
  for (int col : rows) {
    Complex* column = solver.system + size_t(solver.borderPlaces[col]) * solver.size;
    for (int row : rows) column[solver.borderPlaces[row]] += *from++;
  }
}

// Factors the border. Returns how much it amplifies a generic source: infinity where it is singular.
GW_KERNEL(double, dissectionClose, Dissection& solver) {
  require(solver.stage == Dissection::Stage::open, "the border is not open");
  solver.stage = Dissection::Stage::empty;
  const int n = solver.size;
  solver.pivots.resize(n);
  int info = 0;
  if (n > 0) lapack::zgetrf(n, n, solver.system, n, solver.pivots.data(), &info);
  if (info != 0) return INFINITY;
  solver.stage = Dissection::Stage::closed;
  Complex* probe = solver.solutionArena.reserve<Complex>(n);
  for (int i = 0; i < n; ++i) probe[i] = std::polar(1.0, 0.7 * i * i);
  if (n > 0) lapack::zgetrs('N', n, 1, solver.system, n, solver.pivots.data(), probe, n, &info);
  return largestPart(probe, n);
}

GW_KERNEL(void, dissectionSolve, Dissection& solver, int count, In<Complex> sources, Out<Complex> solution) {
  const int border = int(solver.borderPlaces.size());
  requireMatrix(sources, border, count, "the source matrix");
  requireSize(solution, border, count, "the solution");
  const Complex* x = solver.solve(sources, count);
  for (size_t j = 0; j < size_t(count); ++j)
    for (int i = 0; i < border; ++i) solution[i + j * border] = x[solver.borderPlaces[i] + j * solver.size];
}

GW_KERNEL(void, dissectionWaves, Dissection& solver, int count, In<Complex> sources, Out<Complex> result) {
  const int n = solver.tree.size();
  requireSize(result, n, count, "the wave matrix");
  solver.forEachWaveBatch(sources, count, [&](const Complex* waves, int first, int width) {
    for (int row = 0; row < n; ++row) {
      const Complex* values = waves + size_t(solver.tree.position[row]) * width;
      for (int j = 0; j < width; ++j) result[row + size_t(first + j) * n] = values[j];
    }
  });
}

// The weighted sum of |psi|^2 over the solutions, for each orbital, without ever holding them all.
GW_KERNEL(void, dissectionDensity, Dissection& solver, In<Complex> sources, In<double> weights, Out<double> density) {
  const int n = solver.tree.size();
  requireSize(density, n, 1, "the density");
  std::vector<double> sums(n);
  solver.forEachWaveBatch(sources, int(weights.size()), [&](const Complex* waves, int first, int width) {
    for (double& sum : sums)
      for (int j = 0; j < width; ++j, ++waves)
        sum += weights[first + j] * (waves->real() * waves->real() + waves->imag() * waves->imag());
  });
  for (int row = 0; row < n; ++row) density[row] = sums[solver.tree.position[row]];
}

}  // namespace gw
