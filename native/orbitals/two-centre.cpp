// Integrals between the functions of two atoms, from radial tables: Σ_LM gaunt(lm, l'm', LM) t_L(R) R^L Y_LM.
#include "core/kernel.h"
#include "orbitals/harmonics.h"
#include "orbitals/spline.h"

using namespace gw;
using namespace gw::orbitals;

namespace {

struct TwoCentreTable : Object {
  struct Term {
    int entry, table, harmonic;
    double factor;
  };
  int entries = 0, degree = 0;
  double step = 0;
  std::vector<Spline> tables;
  std::vector<Term> terms;
};

}  // namespace

// Each of `factors` has three `terms`: the entry of the block that it adds to, its table and its harmonic.
GW_KERNEL(std::unique_ptr<TwoCentreTable>, twoCentreTable, int entries, double step, int length, In<double> tables,
          In<int> terms, In<double> factors) {
  require(entries >= 0 && step > 0 && length > 0, "the size or step of a table is out of range");
  const int count = int(tables.size() / length);
  requireMatrix(tables, length, count, "the tables");
  requireSize(terms, 3, int(factors.size()), "the terms");
  auto result = std::make_unique<TwoCentreTable>();
  result->entries = entries;
  result->step = step;
  for (int n = 0; n < count; ++n) result->tables.emplace_back(tables.subspan(size_t(n) * length, length));
  for (size_t t = 0; t < factors.size(); ++t) {
    const int limits[] = {entries, count, (mostDegree + 1) * (mostDegree + 1)};
    for (int i = 0; i < 3; ++i) requireIndices(terms.subspan(3 * t + i, 1), limits[i], "the terms");
    result->terms.push_back({terms[3 * t], terms[3 * t + 1], terms[3 * t + 2], factors[t]});
    result->degree = std::max(result->degree, int(std::sqrt(terms[3 * t + 2] + 0.5)));
  }
  return result;
}

// A block for each vector from the first atom to the second, or with `slopes` its three derivatives by that vector.
GW_KERNEL(std::vector<double>, twoCentreBlocks, TwoCentreTable& table, In<double> vectors, bool slopes) {
  const size_t count = vectors.size() / 3, size = table.entries;
  requireMatrix(vectors, 3, int(count), "the list of vectors");
  std::vector<double> blocks(entries(count, size * (slopes ? 3 : 1)));
  std::vector<Sloped<double>> harmonics((table.degree + 1) * (table.degree + 1)), radial(table.tables.size());
  const SolidHarmonics solid;
  for (size_t n = 0; n < count; ++n) {
    const double x = vectors[3 * n], y = vectors[3 * n + 1], z = vectors[3 * n + 2];
    const double r = std::sqrt(x * x + y * y + z * z);
    solid.withSlopes(table.degree, x, y, z, harmonics.data());
    for (size_t t = 0; t < radial.size(); ++t) {
      const double slope = slopes && r > 0 ? table.tables[t].slope(r / table.step) / (table.step * r) : 0;
      radial[t] = {table.tables[t].value(r / table.step), slope * x, slope * y, slope * z};
    }
    for (const auto& [entry, t, harmonic, factor] : table.terms) {
      if (!slopes) {
        blocks[n * size + entry] += factor * radial[t].value * harmonics[harmonic].value;
        continue;
      }
      const Sloped<double> term = radial[t] * harmonics[harmonic];
      for (int axis = 0; axis < 3; ++axis) blocks[(3 * n + axis) * size + entry] += factor * term.slope[axis];
    }
  }
  return blocks;
}
