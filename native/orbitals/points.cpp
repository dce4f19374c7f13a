#include "orbitals/points.h"

#include <unordered_map>

#include "core/simd.h"

using namespace gw;
using namespace gw::orbitals;

namespace {

int grow(Tree& tree, int first, int count) {
  Point *from = tree.points.data() + first, *to = from + count;
  Tree::Node node{{from->r[0], from->r[1], from->r[2]}, {from->r[0], from->r[1], from->r[2]}, first, count, {-1, -1}};
  for (const Point* p = from; p < to; ++p)
    for (int axis = 0; axis < 3; ++axis) {
      node.low[axis] = std::min(node.low[axis], p->r[axis]);
      node.high[axis] = std::max(node.high[axis], p->r[axis]);
    }
  const int index = int(tree.nodes.size());
  tree.nodes.push_back(node);
  if (count <= blockPoints) return index;
  int axis = 0;
  for (int other : {1, 2})
    if (node.high[other] - node.low[other] > node.high[axis] - node.low[axis]) axis = other;
  const double middle = (node.low[axis] + node.high[axis]) / 2;
  int left = int(std::partition(from, to, [&](const Point& p) { return p.r[axis] < middle; }) - from);
  // Clustered points are halved by number, which bounds the depth.
  if (std::min(left, count - left) < count / 8) {
    left = count / 2;
    std::nth_element(from, from + left, to, [&](const Point& a, const Point& b) { return a.r[axis] < b.r[axis]; });
  }
  const int lower = grow(tree, first, left), upper = grow(tree, first + left, count - left);
  tree.nodes[index].children[0] = lower;
  tree.nodes[index].children[1] = upper;
  return index;
}

void addBlock(PointTable& table, const Tree::Node& node, const std::vector<int>& near) {
  Block block{&table.tree->points[node.first], node.count};
  for (int i : near) {
    const Image& image = table.images[i];
    double least = INFINITY;
    for (const Point& p : std::span(block.points, block.count)) {
      const double x = p.r[0] - image.r[0], y = p.r[1] - image.r[1], z = p.r[2] - image.r[2];
      least = std::min(least, x * x + y * y + z * z);
    }
    Block::Group group{i, block.columns()};
    const auto& shells = table.species[image.species].shells;
    for (size_t s = 0; s < shells.size(); ++s) {
      if (least >= shells[s].cutoff * shells[s].cutoff) continue;
      group.shells.push_back(int(s));
      for (int m = 0; m <= 2 * shells[s].l; ++m) block.functions.push_back(shells[s].first + m);
    }
    group.end = block.columns();
    if (!group.shells.empty()) block.groups.push_back(std::move(group));
  }
  if (!block.groups.empty()) table.blocks.push_back(std::move(block));
}

void descend(PointTable& table, int index, const std::vector<int>& candidates, const std::vector<double>& reaches) {
  const Tree::Node& node = table.tree->nodes[index];
  std::vector<int> near;
  for (int i : candidates) {
    const Image& image = table.images[i];
    double square = 0;
    for (int axis = 0; axis < 3; ++axis) {
      const double gap = std::max({0.0, node.low[axis] - image.r[axis], image.r[axis] - node.high[axis]});
      square += gap * gap;
    }
    if (square < reaches[image.species] * reaches[image.species]) near.push_back(i);
  }
  if (near.empty()) return;
  if (node.children[0] < 0) return addBlock(table, node, near);
  for (int child : node.children) descend(table, child, near, reaches);
}

using PairKey = std::array<int, 5>;
struct PairHash {
  size_t operator()(const PairKey& key) const {
    uint64_t hash = 0;
    for (int part : key) hash = (hash + uint32_t(part)) * 0x9e3779b97f4a7c15u;
    return size_t(hash >> 32);
  }
};

template <bool slopes>
void evaluateGroup(const PointTable& table, const Block& block, const Block::Group& group, const Lanes (*r)[3],
                   double* out) {
  const Image& image = table.images[group.image];
  const auto& shells = table.species[image.species].shells;
  int degree = 0;
  for (int s : group.shells) degree = std::max(degree, shells[s].l);
  const int rows = block.rows();
  const size_t size = block.size();
  for (int row = 0; row < rows; row += lanes, ++r) {
    const Lanes d[3] = {(*r)[0] - image.r[0], (*r)[1] - image.r[1], (*r)[2] - image.r[2]};
    const Lanes distance = root(d[0] * d[0] + d[1] * d[1] + d[2] * d[2]), u = root(distance);
    std::conditional_t<slopes, Sloped<Lanes>, Lanes> y[(mostShellDegree + 1) * (mostShellDegree + 1)];
    if constexpr (slopes)
      table.solid.withSlopes(degree, d[0], d[1], d[2], y);
    else
      table.solid(degree, d[0], d[1], d[2], y);
    double* to = out + size_t(group.first) * rows + row;
    for (int s : group.shells) {
      const Shell& shell = shells[s];
      Lanes f, g;
      for (int i = 0; i < lanes; ++i) f.at[i] = shell.radial.value(shell.scale * u.at[i]);
      if constexpr (slopes) {
        for (int i = 0; i < lanes; ++i) g.at[i] = shell.radial.slope(shell.scale * u.at[i]);
        g = g * (shell.scale / 2) / (u * distance + 1e-30);
      }
      for (int m = shell.l * shell.l; m < (shell.l + 1) * (shell.l + 1); ++m, to += rows) {
        if constexpr (slopes) {
          std::copy_n((f * y[m].value).at, lanes, to);
          for (int axis = 0; axis < 3; ++axis)
            std::copy_n((f * y[m].slope[axis] + g * d[axis] * y[m].value).at, lanes, to + (axis + 1) * size);
        } else {
          std::copy_n((f * y[m]).at, lanes, to);
        }
      }
    }
  }
}

GW_SIMD void evaluateBlock(const PointTable& table, const Block& block, bool slopes, const double* shift, double* out) {
  Lanes r[blockPoints / lanes][3];
  const int rows = block.rows();
  for (int p = 0; p < rows; ++p)
    for (int axis = 0; axis < 3; ++axis)
      r[p / lanes][axis].at[p % lanes] =
          block.points[std::min(p, block.count - 1)].r[axis] + (shift ? shift[axis * rows + p] : 0);
  for (const Block::Group& group : block.groups)
    slopes ? evaluateGroup<true>(table, block, group, r, out) : evaluateGroup<false>(table, block, group, r, out);
}

}  // namespace

void PointTable::evaluate(const Block& block, bool slopes, const double* shift, double* out) const {
  evaluateBlock(*this, block, slopes, shift, out);
}

const double* PointTable::values(const Block& block, std::vector<double>& scratch) const {
  if (!block.cache.empty()) return block.cache.data();
  scratch.resize(std::max(scratch.size(), parts() * block.size()));
  evaluate(block, gradients, nullptr, scratch.data());
  return scratch.data();
}

void PointTable::weighted(const Block& block, const double* field, double* out) const {
  for (int part = 0; part < parts(); ++part, field += points(), out += block.rows()) {
    for (int p = 0; p < block.count; ++p) out[p] = block.points[p].weight * field[block.points[p].index];
    std::fill(out + block.count, out + block.rows(), 0.0);
  }
}

GW_KERNEL(std::unique_ptr<PointTree>, pointTree, In<double> points, In<double> weights) {
  const int count = int(weights.size());
  require(count > 0, "there are no points");
  requireMatrix(points, 3, count, "the list of points");
  requireFinite(weights, "the list of weights");
  auto tree = std::make_shared<Tree>();
  tree->points.reserve(count);
  for (int p = 0; p < count; ++p) {
    const double* r = &points[3 * size_t(p)];
    tree->points.push_back({{r[0], r[1], r[2]}, weights[p], p});
  }
  grow(*tree, 0, count);
  auto result = std::make_unique<PointTree>();
  result->tree = tree;
  return result;
}

// `shells` has the species and l of each shell, and `values` a table of f(r) / r^l, evenly in √r up to its cutoff.
GW_KERNEL(std::unique_ptr<ShellSets>, shellSets, int species, In<int> shells, In<double> cutoffs, In<double> values) {
  const int count = int(cutoffs.size()), length = count > 0 ? int(values.size() / count) : 0;
  require(species >= 0, "the number of species is negative");
  requireSize(shells, 2, count, "the list of shells");
  requireMatrix(values, length, count, "the radial tables");
  auto result = std::make_unique<ShellSets>();
  result->species.resize(species);
  for (int s = 0; s < count; ++s) {
    requireIndices(shells.subspan(2 * s, 1), species, "the list of shells");
    const int l = shells[2 * s + 1];
    require(l >= 0 && l <= mostShellDegree && cutoffs[s] > 0 && std::isfinite(cutoffs[s]), "a shell is out of range");
    Species& owner = result->species[shells[2 * s]];
    owner.shells.push_back({l, owner.size, cutoffs[s], (length - 1) / std::sqrt(cutoffs[s]),
                            Spline(values.subspan(size_t(s) * length, length))});
    owner.size += 2 * l + 1;
  }
  return result;
}

// `images` has the atom and the three indices of its cell for each of `positions`. Values are kept up to `cacheBytes`.
GW_KERNEL(std::unique_ptr<PointTable>, pointTable, PointTree& points, ShellSets& sets, In<int> speciesOf,
          In<int> images, In<double> positions, bool gradients, double cacheBytes) {
  const int count = int(images.size() / 4);
  requireSize(images, 4, count, "the list of images");
  requireMatrix(positions, 3, count, "the list of positions");
  requireIndices(speciesOf, int(sets.species.size()), "the list of species");
  auto table = std::make_unique<PointTable>();
  table->tree = points.tree;
  table->species = sets.species;
  table->gradients = gradients;
  table->atoms = int(speciesOf.size());
  std::vector<int> firsts, all;
  for (int s : speciesOf) firsts.push_back(std::exchange(table->functions, table->functions + sets.species[s].size));
  for (int i = 0; i < count; ++i) {
    requireIndices(images.subspan(4 * i, 1), table->atoms, "the list of images");
    const int* at = &images[4 * i];
    const double* r = &positions[3 * i];
    table->images.push_back({at[0], speciesOf[at[0]], firsts[at[0]], {at[1], at[2], at[3]}, {r[0], r[1], r[2]}});
    all.push_back(i);
  }
  std::vector<double> reaches(sets.species.size());
  for (size_t s = 0; s < reaches.size(); ++s)
    for (const Shell& shell : sets.species[s].shells) reaches[s] = std::max(reaches[s], shell.cutoff);
  descend(*table, 0, all, reaches);
  for (Block& block : table->blocks) {
    cacheBytes -= 8.0 * table->parts() * block.size();
    if (cacheBytes < 0) break;
    block.cache.resize(table->parts() * block.size());
    table->evaluate(block, gradients, nullptr, block.cache.data());
  }
  return table;
}

// Tells the table the layout of sparse matrices. `pairs` has two atoms, the cell of the second and the block's offset.
GW_KERNEL(void, linkPairs, PointTable& table, In<int> pairs, int matrixSize) {
  requireSize(pairs, 6, int(pairs.size() / 6), "the list of pairs");
  std::unordered_map<PairKey, int, PairHash> known;
  for (size_t n = 0; n < pairs.size(); n += 6)
    known[{pairs[n], pairs[n + 1], pairs[n + 2], pairs[n + 3], pairs[n + 4]}] = pairs[n + 5];
  const auto offset = [&](const Image& a, const Image& b) {
    const auto found =
        known.find({a.atom, b.atom, b.cell[0] - a.cell[0], b.cell[1] - a.cell[1], b.cell[2] - a.cell[2]});
    if (found == known.end()) return -1;
    const int64_t size = int64_t(table.species[a.species].size) * table.species[b.species].size;
    require(found->second >= 0 && found->second + size <= matrixSize, "a block lies outside the matrix");
    return found->second;
  };
  table.matrixSize = 0;
  for (Block& block : table.blocks) {
    block.offsets.clear();
    for (size_t g = 0; g < block.groups.size(); ++g)
      for (size_t h = 0; h <= g; ++h) {
        const Image &a = table.images[block.groups[g].image], &b = table.images[block.groups[h].image];
        block.offsets.push_back({offset(a, b), offset(b, a)});
      }
  }
  table.matrixSize = matrixSize;
}
