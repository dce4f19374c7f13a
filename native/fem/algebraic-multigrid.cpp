// The first pass of Ruge and Stüben's coarsening, with interpolation over two strong couplings ("extended+i").
#include "fem/algebraic-multigrid.h"

#include <algorithm>
#include <cmath>

namespace gw::fem {
namespace {

// A coupling is strong from this share of the strongest in its row.
constexpr double strongShare = 0.25;
// More of them fill the coarse matrices, and save no iteration.
constexpr size_t mostParents = 3;

Rows strongPattern(const Rows& a) {
  Rows strong{a.width};
  for (int i = 0; i < a.count(); ++i) {
    double least = 0;
    for (int at = a.start[i]; at < a.start[i + 1]; ++at) least = std::min(least, a.values[at]);
    for (int at = a.start[i]; at < a.start[i + 1]; ++at)
      if (a.values[at] < strongShare * least && a.columns[at] != i) strong.columns.push_back(a.columns[at]);
    strong.endRow();
  }
  return strong;
}

In<int> rowOf(const Rows& a, int i) { return {a.columns.data() + a.start[i], a.columns.data() + a.start[i + 1]}; }

// Points by their weight, first in, first out.
class Buckets {
 public:
  Buckets(int points, int heaviest) : points(points), next(points + heaviest + 1), before(next), weights(points) {
    for (int head = points; head < int(next.size()); ++head) next[head] = before[head] = head;
  }
  void insert(int i, int weight) {
    const int head = points + weight;
    weights[i] = weight;
    next[i] = head;
    before[i] = before[head];
    next[before[head]] = i;
    before[head] = i;
    top = std::max(top, weight);
  }
  void remove(int i) {
    next[before[i]] = next[i];
    before[next[i]] = before[i];
  }
  void change(int i, int step) {
    remove(i);
    insert(i, weights[i] + step);
  }
  // -1 when none is left.
  int heaviest() {
    while (top >= 0 && next[points + top] >= points) --top;
    return top < 0 ? -1 : next[points + top];
  }

 private:
  int points, top = -1;
  std::vector<int> next, before, weights;
};

constexpr int fine = -1, undecided = -2;

// The coarse index of each point, or `fine`.
std::vector<int> coarsePoints(const Rows& strong, int& count) {
  const int n = strong.count();
  const Rows dependants = transposed(strong);
  std::vector<int> kinds(n, undecided);
  size_t most = 0;
  for (int i = 0; i < n; ++i) most = std::max(most, rowOf(dependants, i).size());
  Buckets open(n, 2 * int(most));
  for (int i = 0; i < n; ++i) {
    if (rowOf(strong, i).empty())
      kinds[i] = fine;
    else
      open.insert(i, int(rowOf(dependants, i).size()));
  }
  for (int i; (i = open.heaviest()) >= 0;) {
    open.remove(i);
    kinds[i] = 0;
    for (int j : rowOf(dependants, i)) {
      if (kinds[j] != undecided) continue;
      open.remove(j);
      kinds[j] = fine;
      for (int k : rowOf(strong, j))
        if (kinds[k] == undecided) open.change(k, 1);
    }
    for (int k : rowOf(strong, i))
      if (kinds[k] == undecided) open.change(k, -1);
  }
  count = 0;
  for (int& kind : kinds)
    if (kind == 0) kind = count++;
  return kinds;
}

struct Parent {
  int point;
  double weight;
};

// Keeps the largest weights, and their sum.
void pushLargest(std::vector<Parent>& parents, double diagonal, const std::vector<int>& coarse, Rows& to) {
  const size_t kept = std::min(parents.size(), mostParents);
  std::partial_sort(parents.begin(), parents.begin() + kept, parents.end(), [](const Parent& a, const Parent& b) {
    return a.weight < b.weight || (a.weight == b.weight && a.point < b.point);
  });
  double whole = 0, part = 0;
  for (const Parent& parent : parents) whole += parent.weight;
  size_t used = 0;
  for (; used < kept && parents[used].weight < 0.1 * parents[0].weight; ++used) part += parents[used].weight;
  for (size_t n = 0; n < used && diagonal > 0; ++n)
    to.push(coarse[parents[n].point], -parents[n].weight * whole / (part * diagonal));
}

Rows interpolationOf(const Rows& a) {
  const Rows strong = strongPattern(a);
  Rows p;
  const std::vector<int> coarse = coarsePoints(strong, p.width);
  // The negative couplings to coarse points are all that the second step needs.
  Rows pulls;
  for (int i = 0; i < a.count(); ++i) {
    for (int at = a.start[i]; at < a.start[i + 1] && coarse[i] == fine; ++at)
      if (a.values[at] < 0 && coarse[a.columns[at]] != fine) pulls.push(a.columns[at], a.values[at]);
    pulls.endRow();
  }
  std::vector<int> places(a.count(), -1), strongFor(a.count(), -1);
  std::vector<Parent> parents;
  const auto adopt = [&](int j) {
    if (coarse[j] == fine || places[j] >= 0) return;
    places[j] = int(parents.size());
    parents.push_back({j, 0});
  };
  for (int i = 0; i < a.count(); p.endRow(), ++i) {
    if (coarse[i] != fine) {
      p.push(coarse[i], 1);
      continue;
    }
    parents.clear();
    for (int j : rowOf(strong, i)) {
      adopt(j);
      if (coarse[j] != fine) continue;
      strongFor[j] = i;
      for (int k : rowOf(strong, j)) adopt(k);
    }
    double diagonal = 0;
    for (int at = a.start[i]; at < a.start[i + 1]; ++at) {
      const int j = a.columns[at];
      const double value = a.values[at];
      if (places[j] >= 0) {
        parents[places[j]].weight += value;
      } else if (strongFor[j] != i) {
        diagonal += value;
      } else {
        // A fine neighbour is the mean of the parents and of this point, by its own couplings to them.
        double total = value;
        for (int k = pulls.start[j]; k < pulls.start[j + 1]; ++k)
          if (places[pulls.columns[k]] >= 0) total += pulls.values[k];
        const double share = value / total;
        diagonal += share * value;
        for (int k = pulls.start[j]; k < pulls.start[j + 1]; ++k)
          if (const int place = places[pulls.columns[k]]; place >= 0) parents[place].weight += share * pulls.values[k];
      }
    }
    for (const Parent& parent : parents) places[parent.point] = -1;
    pushLargest(parents, diagonal, coarse, p);
  }
  return p;
}

}  // namespace

AlgebraicMultigrid::AlgebraicMultigrid(Rows a) {
  while (a.count() > 0) {
    Level& level = levels.emplace_back();
    level.inverseDiagonal.resize(a.count());
    level.lower.columns.reserve(a.columns.size() / 2);
    level.lower.values.reserve(a.columns.size() / 2);
    level.lower.width = a.count();
    for (int i = 0; i < a.count(); level.lower.endRow(), ++i)
      for (int at = a.start[i]; at < a.start[i + 1]; ++at) {
        if (a.columns[at] < i) level.lower.push(a.columns[at], a.values[at]);
        if (a.columns[at] == i && a.values[at] > 0) level.inverseDiagonal[i] = 1 / a.values[at];
      }
    const Rows& p = level.interpolation = interpolationOf(a);
    level.coarseLoad.resize(p.width);
    level.coarseSolution.resize(p.width);
    // Where nothing is coarsened, the smoother is all there is.
    if (p.width == a.count()) break;
    a = product(a, p);
    a = product(transposed(p), a);
  }
}

// Gauss-Seidel forwards, the coarse correction, and Gauss-Seidel backwards. The upper triangle is the transposed lower
// one, so each half of the cycle reads the lower triangle once.
void AlgebraicMultigrid::cycle(size_t depth, const double* b, double* x) {
  if (depth == levels.size()) return;
  Level& level = levels[depth];
  const Rows &lower = level.lower, &p = level.interpolation;
  const int n = lower.count();
  level.rest.assign(n, 0);
  double* rest = level.rest.data();
  for (int i = 0; i < n; ++i) {
    x[i] = (b[i] - lower.dot(i, x)) * level.inverseDiagonal[i];
    lower.spread(i, -x[i], rest);
  }
  std::fill(level.coarseLoad.begin(), level.coarseLoad.end(), 0);
  for (int i = 0; i < n; ++i) p.spread(i, rest[i], level.coarseLoad.data());
  cycle(depth + 1, level.coarseLoad.data(), level.coarseSolution.data());
  for (int i = 0; i < n; ++i) {
    x[i] += p.dot(i, level.coarseSolution.data());
    rest[i] = b[i];
  }
  for (int i = n - 1; i >= 0; --i) {
    x[i] = (rest[i] - lower.dot(i, x)) * level.inverseDiagonal[i];
    lower.spread(i, -x[i], rest);
  }
}

}  // namespace gw::fem
