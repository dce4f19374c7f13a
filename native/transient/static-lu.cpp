#include "transient/static-lu.h"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCore>
#include <algorithm>

#include "dissection/graph.h"

namespace gw {

using namespace transient;

StaticLu::StaticLu(In<int> starts, In<int> cols)
    : size(requirePattern(starts, cols)),
      rowStart(starts.begin(), starts.end()),
      columns(cols.begin(), cols.end()),
      mirror(dissection::mirrorEntries(starts, cols)),
      position(size),
      start{0} {
  require(size > 0, "the matrix is empty");
  const std::vector<double> ones(columns.size(), 1.0);
  const Eigen::SparseMatrix<double> pattern = Eigen::Map<const Eigen::SparseMatrix<double>>(
      size, size, columns.size(), rowStart.data(), columns.data(), ones.data());
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> permutation;
  Eigen::AMDOrdering<int>()(pattern, permutation);
  order.assign(permutation.indices().data(), permutation.indices().data() + size);
  for (int k = 0; k < size; ++k) position[order[k]] = k;

  // A row of the factor is what its entries reach up the elimination tree.
  std::vector<int> parent(size, -1), seenBy(size, -1);
  for (int k = 0; k < size; ++k) {
    for (int at = rowStart[order[k]]; at < rowStart[order[k] + 1]; ++at)
      for (int j = position[columns[at]]; j < k && seenBy[j] != k; j = parent[j]) {
        if (parent[j] < 0) parent[j] = k;
        seenBy[j] = k;
        earlier.push_back(j);
      }
    std::sort(earlier.begin() + start.back(), earlier.end());
    start.push_back(earlier.size());
  }
  for (int j : earlier) earlierRows.push_back(order[j]);
  lower.resize(earlier.size()), upper.resize(earlier.size()), inversePivots.resize(size);
}

int StaticLu::factor(In<Complex> values) {
  requireMatrix(values, int(columns.size()), 1, "the value list");
  const double tiny = 1e-30 * largestPart(values.data(), values.size());
  require(tiny > 0, "the matrix is zero");
  std::vector<Complex> row(size), column(size);
  int negative = 0;
  for (int k = 0; k < size; ++k) {
    for (int at = rowStart[order[k]]; at < rowStart[order[k] + 1]; ++at)
      if (const int j = position[columns[at]]; j <= k) row[j] = values[at], column[j] = values[mirror[at]];
    Complex pivot = row[k];
    for (size_t at = start[k]; at < start[k + 1]; ++at) {
      const int j = earlier[at];
      Complex left = row[j], above = column[j];
      for (size_t inner = start[j]; inner < start[j + 1]; ++inner) {
        left -= row[earlier[inner]] * upper[inner];
        above -= lower[inner] * column[earlier[inner]];
      }
      lower[at] = row[j] = left * inversePivots[j];
      upper[at] = column[j] = above;
      pivot -= lower[at] * above;
    }
    for (size_t at = start[k]; at < start[k + 1]; ++at) row[earlier[at]] = column[earlier[at]] = 0;
    row[k] = column[k] = 0;
    if (magnitude(pivot) < tiny) pivot = tiny;
    negative += pivot.real() < 0;
    inversePivots[k] = std::conj(pivot) / std::norm(pivot);
  }
  factored = true;
  return negative;
}

namespace {

GW_SIMD void substitute(int size, const int* order, const size_t* start, const int* rows, const Complex* lower,
                        const Complex* upper, const Complex* inversePivots, Pack* x) {
  for (int k = 0; k < size; ++k) {
    Pack sum = x[order[k]];
    for (size_t at = start[k]; at < start[k + 1]; ++at) sum.add(-lower[at], x[rows[at]]);
    x[order[k]] = sum;
  }
  for (int k = size - 1; k >= 0; --k) {
    x[order[k]].scale(inversePivots[k]);
    const Pack known = x[order[k]];
    for (size_t at = start[k]; at < start[k + 1]; ++at) x[rows[at]].add(-upper[at], known);
  }
}

}  // namespace

void StaticLu::solve(Pack* x) const {
  require(factored, "there is no factorisation to solve with");
  substitute(size, order.data(), start.data(), earlierRows.data(), lower.data(), upper.data(), inversePivots.data(), x);
}

GW_KERNEL(std::unique_ptr<StaticLu>, staticLuAnalyse, In<int> rowStart, In<int> columns) {
  return std::make_unique<StaticLu>(rowStart, columns);
}

GW_KERNEL(int, staticLuFactor, StaticLu& lu, In<Complex> values) { return lu.factor(values); }

GW_KERNEL(void, staticLuSolve, StaticLu& lu, int count, Out<Complex> b) {
  requireMatrix(b, lu.size, count, "the right-hand side");
  for (int first = 0; first < count; first += lanes) {
    const int width = std::min(lanes, count - first);
    const Out<Complex> part = b.subspan(size_t(first) * lu.size, size_t(width) * lu.size);
    std::vector<Pack> x = packed(part, lu.size, width, lu.size);
    lu.solve(x.data());
    for (int j = 0; j < width; ++j)
      for (int i = 0; i < lu.size; ++i) part[i + size_t(j) * lu.size] = x[i].get(j);
  }
}

}  // namespace gw
