// FIND, after Li and Darve: the entries of G = A^-1 and of G Sigma G^H on the pattern of A.
//
// Each cluster of a binary tree is reduced to its boundary on the way up, and its complement on the way down.
// A leaf together with its reduced complement is the whole system, and is small.
#include <optional>

#include "core/kernel.h"
#include "dissection/eliminate.h"
#include "dissection/graph.h"

namespace gw {

using namespace dissection;

struct ClusterTree : Object {
  // A cluster is a range of positions. A leaf has no children.
  struct Cluster {
    int begin, end, children[2];
  };
  const Graph graph;
  const std::vector<int> mirror;
  std::vector<int> rows, position;
  std::vector<Cluster> clusters;

  // Rows with the same non-negative group form one leaf: a contact that is cut would make every leaf on it dense.
  ClusterTree(In<int> rowStart, In<int> columns, In<int> groups)
      : graph(graphOf(rowStart, columns)), mirror(mirrorEntries(rowStart, columns)), position(graph.size()) {
    std::vector<std::vector<int>> members(1);
    for (int row = 0; row < graph.size(); ++row) {
      require(groups[row] >= -1 && groups[row] < 2 * maxDepth, "a group is out of range");
      members.resize(std::max<size_t>(members.size(), groups[row] + 2));
      members[groups[row] + 1].push_back(row);
    }
    int root = members[0].empty() ? -1 : divide(graph.subgraph(members[0]), 0);
    for (size_t group = 1; group < members.size(); ++group) {
      if (members[group].empty()) continue;
      const int leaf = addLeaf(members[group]);
      root = root < 0 ? leaf : join(root, leaf);
    }
  }

 private:
  static constexpr int leafSize = 24;

  int addLeaf(const std::vector<int>& labels) {
    const int begin = int(rows.size());
    for (int row : labels) position[row] = int(rows.size()), rows.push_back(row);
    clusters.push_back({begin, int(rows.size()), {-1, -1}});
    return int(clusters.size()) - 1;
  }

  int join(int first, int second) {
    clusters.push_back({clusters[first].begin, clusters[second].end, {first, second}});
    return int(clusters.size()) - 1;
  }

  int divide(const Graph& part, int depth) {
    auto sides = part.size() > leafSize && depth < maxDepth ? bisect(part) : std::nullopt;
    if (!sides) return addLeaf(part.label);
    auto& smaller = sides->first.size() <= sides->second.size() ? sides->first : sides->second;
    smaller.insert(smaller.end(), sides->separator.begin(), sides->separator.end());
    const int first = divide(part.subgraph(sides->first), depth + 1);
    return join(first, divide(part.subgraph(sides->second), depth + 1));
  }
};

namespace {

// A cluster, or all that lies outside one.
struct Region {
  int begin, end;
  bool outside;
  bool holds(int position) const { return (position >= begin && position < end) != outside; }
};

// The paper's U and R, packed, on the rows that are left of a region.
struct Reduced {
  std::vector<int> rows;
  std::vector<Complex> a, sigma;
};

class Find {
 public:
  double work = 0;

  Find(const ClusterTree& tree, In<Complex> a, In<Complex> sigma, double unit, Out<Complex> retarded,
       Out<Complex> lesser)
      : tree(tree),
        a(a),
        sigma(sigma),
        unit(unit),
        retarded(retarded),
        lesser(lesser),
        local(tree.graph.size(), -1),
        upward(tree.clusters.size()) {
    SymmetryTest testA, testSigma;
    for (size_t at = 0; at < a.size(); ++at) testA.see(a[at], a[tree.mirror[at]]);
    for (size_t at = 0; at < sigma.size(); ++at) testSigma.see(sigma[at], sigma[tree.mirror[at]]);
    symmetryA = testA.usable();
    symmetrySigma = testSigma.antiHermitian ? Symmetry::antiHermitian : Symmetry::none;
  }

  void run() {
    const int root = int(tree.clusters.size()) - 1;
    // Children come before their parents, and the root's own reduction is never used.
    for (int index = 0; index < root; ++index) {
      const auto& [begin, end, children] = tree.clusters[index];
      const Region region{begin, end, false};
      if (children[0] < 0) {
        assemble({}, ownRows(index), region, region, [&](int row) { return isInner(row, region); });
        upward[index] = reduce();
      } else {
        upward[index] =
            merge(upward[children[0]], regionOf(children[0]), upward[children[1]], regionOf(children[1]), region);
      }
    }
    descend(root, {});
    work += eliminator.work;
  }

  // The same elimination acts on Sigma: R = Sigma_BB - L Sigma_SB - Sigma_BS L^H + L Sigma_SS L^H, Eq. (7).
  void eliminated(const Panel<Complex>& panel) {
    const auto [first, width, rest, l, unused] = panel;
    if (!frontSigma || rest == 0) return;
    const Front<Complex>& r = *frontSigma;
    const int next = first + width;
    Complex* y = productArena.reserve<Complex>(entries(rest + width, width));
    Complex* own = y + size_t(rest) * width;
    for (int j = 0; j < width; ++j) {
      std::copy_n(r.at(next, first + j), rest, y + size_t(j) * rest);
      for (int i = 0; i < width; ++i) own[i + size_t(j) * width] = r.get(first + i, first + j);
    }
    lapack::zgemm('N', 'N', rest, width, width, r.lowerOnly() ? -0.5 : -1, l, rest, own, width, 1, y, rest);
    r.addProduct(next, rest, width, -1, y, rest, 'C', l, rest);
    if (r.lowerOnly())
      r.addProduct(next, rest, width, 1, l, rest, 'C', y, rest);
    else
      r.addProduct(next, rest, width, -1, l, rest, 'N', r.at(first, next), r.size);
    work += double(rest) * width * (width + rest * (r.lowerOnly() ? 1.0 : 2.0));
  }

  void exchange(int i, int j, int first) {
    std::swap(rows[i], rows[j]);
    if (frontSigma) frontSigma->exchange(i, j, first);
  }

 private:
  const ClusterTree& tree;
  const In<Complex> a, sigma;
  const double unit;
  const Out<Complex> retarded, lesser;
  Symmetry symmetryA, symmetrySigma;
  Eliminator<Complex> eliminator;
  Arena arenaA, arenaSigma, productArena;
  std::optional<Front<Complex>> frontA, frontSigma;
  std::vector<int> rows, local, places, runEnds;
  int candidates = 0;
  std::vector<Reduced> upward;

  Region regionOf(int index) const { return {tree.clusters[index].begin, tree.clusters[index].end, false}; }
  In<int> ownRows(int index) const {
    return {tree.rows.data() + tree.clusters[index].begin, tree.rows.data() + tree.clusters[index].end};
  }

  bool isInner(int row, Region region) const {
    if (!region.holds(tree.position[row])) return false;
    for (int other : tree.graph.neighbours(row))
      if (!region.holds(tree.position[other])) return false;
    return true;
  }

  // Builds the fronts from reduced blocks and from the original entries that join `sources` to region `to`.
  // `from` is where the sources lie. The rows that may be eliminated go first.
  template <class Predicate>
  void assemble(std::initializer_list<const Reduced*> blocks, In<int> sources, Region from, Region to,
                Predicate mayGo) {
    for (int row : rows) local[row] = -1;
    rows.clear();
    const auto include = [&](int row) {
      if (std::exchange(local[row], 0) < 0) rows.push_back(row);
    };
    const auto forEachLink = [&](auto visit) {
      for (int row : sources)
        for (int at = tree.graph.start[row]; at < tree.graph.start[row + 1]; ++at)
          if (const int col = tree.graph.adjacent[at]; to.holds(tree.position[col])) visit(row, col, at);
    };
    for (const Reduced* block : blocks)
      for (int row : block->rows) include(row);
    for (int row : sources) include(row);
    forEachLink([&](int, int col, int) { include(col); });
    candidates = int(std::stable_partition(rows.begin(), rows.end(), mayGo) - rows.begin());
    for (size_t i = 0; i < rows.size(); ++i) local[rows[i]] = int(i);

    frontA.emplace(arenaA, int(rows.size()), symmetryA);
    if (!sigma.empty()) frontSigma.emplace(arenaSigma, int(rows.size()), symmetrySigma);
    for (const Reduced* block : blocks) {
      places.clear();
      for (int row : block->rows) places.push_back(local[row]);
      frontA->addPacked(block->a.data(), places, runEnds);
      if (frontSigma) frontSigma->addPacked(block->sigma.data(), places, runEnds);
    }
    const auto add = [&](int row, int col, int at) {
      frontA->add(local[row], local[col], a[at]);
      if (frontSigma) frontSigma->add(local[row], local[col], sigma[at]);
    };
    forEachLink([&](int row, int col, int at) {
      add(row, col, at);
      if (!from.holds(tree.position[col])) add(col, row, tree.mirror[at]);
    });
  }

  // Inner rows with doubtful pivots stay in the block, and are tried again at the next merge.
  Reduced reduce() {
    const int done = eliminator.eliminate(*frontA, candidates, unit, *this), left = int(rows.size()) - done;
    Reduced block{{rows.begin() + done, rows.end()}, std::vector<Complex>(frontA->packedSize(left)), {}};
    frontA->pack(done, block.a.data());
    if (frontSigma) block.sigma.resize(frontSigma->packedSize(left)), frontSigma->pack(done, block.sigma.data());
    return block;
  }

  // The rows of the first region go before the second block is added. They never see the far rows of that block,
  // which is the block sparsity of Eq. (16), here taken from the graph.
  Reduced merge(const Reduced& first, Region firstRegion, const Reduced& second, Region secondRegion, Region both) {
    assemble({&first}, first.rows, firstRegion, secondRegion,
             [&](int row) { return firstRegion.holds(tree.position[row]) && isInner(row, both); });
    const Reduced half = reduce();
    assemble({&half, &second}, {}, both, both, [&](int row) { return isInner(row, both); });
    return reduce();
  }

  // The complement of a child is that of its parent, merged with its sibling.
  void descend(int index, const Reduced& complement) {
    const auto& [begin, end, children] = tree.clusters[index];
    if (children[0] < 0) return solveLeaf(index, complement);
    for (int side = 0; side < 2; ++side) {
      const int child = children[side], sibling = children[1 - side];
      const Region outside{tree.clusters[child].begin, tree.clusters[child].end, true};
      const Reduced rest =
          merge(std::exchange(upward[sibling], {}), regionOf(sibling), complement, {begin, end, true}, outside);
      descend(child, rest);
    }
  }

  static void fillUpper(const Front<Complex>& front) {
    for (int j = 0; j < front.size && front.lowerOnly(); ++j)
      for (int i = 0; i < j; ++i) *front.at(i, j) = front.get(i, j);
  }

  // The rows of both functions that belong to a leaf. The whole front is factored, since its parts may be singular.
  void solveLeaf(int index, const Reduced& complement) {
    const In<int> own = ownRows(index);
    assemble({&complement}, own, regionOf(index), {0, 0, true}, [](int) { return false; });
    const int n = frontA->size, count = int(own.size());
    fillUpper(*frontA);
    std::vector<int> pivots(n);
    int info = 0;
    lapack::zgetrf(n, n, frontA->data, n, pivots.data(), &info);
    if (info != 0) throw Error("SINGULAR", "the matrix is singular");
    // Column j holds the conjugate of the row of own[j].
    std::vector<Complex> g(entries(n, count)), gLesser;
    for (int j = 0; j < count; ++j) g[local[own[j]] + size_t(j) * n] = 1;
    lapack::zgetrs('C', n, count, frontA->data, n, pivots.data(), g.data(), n, &info);
    if (frontSigma) {
      fillUpper(*frontSigma);
      gLesser.resize(g.size());
      lapack::zgemm('C', 'N', n, count, n, 1, frontSigma->data, n, g.data(), n, 0, gLesser.data(), n);
      lapack::zgetrs('N', n, count, frontA->data, n, pivots.data(), gLesser.data(), n, &info);
    }
    work += double(n) * n * (n / 3.0 + count * (frontSigma ? 3.0 : 1.0));
    for (int j = 0; j < count; ++j)
      for (int at = tree.graph.start[own[j]]; at < tree.graph.start[own[j] + 1]; ++at) {
        const size_t place = local[tree.graph.adjacent[at]] + size_t(j) * n;
        retarded[at] = std::conj(g[place]);
        if (frontSigma) lesser[at] = std::conj(gLesser[place]);
      }
  }
};

}  // namespace

GW_KERNEL(std::unique_ptr<ClusterTree>, findAnalyse, In<int> rowStart, In<int> columns, In<int> groups) {
  const int n = requirePattern(rowStart, columns);
  require(n > 0, "the matrix is empty");
  requireSize(groups, n, 1, "the group list");
  return std::make_unique<ClusterTree>(rowStart, columns, groups);
}

// `unit` is a typical entry of A. With an empty `sigma`, `lesser` is empty too. Returns the number of multiplications.
GW_KERNEL(double, findEntries, ClusterTree& tree, In<Complex> a, In<Complex> sigma, double unit, Out<Complex> retarded,
          Out<Complex> lesser) {
  const int count = int(tree.mirror.size());
  requireMatrix(a, count, 1, "A");
  requireSize(retarded, count, 1, "G");
  requireMatrix(sigma, sigma.empty() ? 0 : count, 1, "Sigma");
  requireSize(lesser, int(sigma.size()), 1, "the lesser function");
  require(unit > 0 && std::isfinite(unit), "the unit is not a positive number");
  Find find(tree, a, sigma, unit, retarded, lesser);
  find.run();
  return find.work;
}

}  // namespace gw
