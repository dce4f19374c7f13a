// Nodes belong to the 27 parts of a cell: its corners, edges, faces and inside. A part hangs if the part of the parent
// that holds it is larger and belongs to some leaf. In a balanced tree the nodes of that larger part never hang.
#include "fem/space.h"

#include <algorithm>
#include <cmath>
#include <map>

namespace gw::fem {
namespace {

// For each axis, the numbers of the lower end, the interval and the upper end.
using Spans = std::array<std::array<int, 3>, 3>;
using Triple = std::array<int, 3>;

constexpr int spanBits = 21;

class SpanNumbers {
 public:
  Spans of(const double* box) {
    Spans spans;
    for (int axis = 0; axis < 3; ++axis) {
      const double low = box[2 * axis], high = box[2 * axis + 1];
      require(low < high, "a cell has no volume");
      spans[axis] = {number(axis, low, low), number(axis, low, high), number(axis, high, high)};
    }
    return spans;
  }

 private:
  std::map<std::pair<double, double>, int> known[3];
  int number(int axis, double low, double high) {
    require(known[axis].size() < (1 << spanBits) - 1, "the mesh has too many planes");
    return known[axis].try_emplace({low, high}, int(known[axis].size()) + 1).first->second;
  }
};

uint64_t keyOf(const Spans& spans, const Triple& part) {
  return (uint64_t(spans[0][part[0]]) << spanBits | uint64_t(spans[1][part[1]])) << spanBits | spans[2][part[2]];
}

// The first node of each part, by open addressing.
class Parts {
 public:
  explicit Parts(size_t expected) { resize(expected); }
  // -1 if it is absent.
  int find(uint64_t key) const { return firsts[place(key)]; }
  int insert(uint64_t key, int first) {
    if (4 * used > 3 * keys.size()) resize(2 * used);
    const size_t at = place(key);
    if (keys[at] == key) return firsts[at];
    ++used;
    keys[at] = key;
    return firsts[at] = first;
  }

 private:
  std::vector<uint64_t> keys;
  std::vector<int> firsts;
  size_t used = 0;
  size_t place(uint64_t key) const {
    uint64_t hash = key * 0x9e3779b97f4a7c15u;
    hash = (hash ^ hash >> 29) * 0xbf58476d1ce4e5b9u;
    size_t at = size_t((hash >> 32) * keys.size() >> 32);
    while (keys[at] != key && keys[at] != 0) at = at + 1 == keys.size() ? 0 : at + 1;
    return at;
  }
  void resize(size_t expected) {
    std::vector<uint64_t> oldKeys(expected * 3 / 2 + 64);
    std::vector<int> oldFirsts(oldKeys.size(), -1);
    keys.swap(oldKeys);
    firsts.swap(oldFirsts);
    for (size_t i = 0; i < oldKeys.size(); ++i) {
      if (oldKeys[i] == 0) continue;
      const size_t at = place(oldKeys[i]);
      keys[at] = oldKeys[i];
      firsts[at] = oldFirsts[i];
    }
  }
};

template <class Visit>
void forTriples(const Triple& sizes, Visit visit) {
  for (int k = 0, index = 0; k < sizes[2]; ++k)
    for (int j = 0; j < sizes[1]; ++j)
      for (int i = 0; i < sizes[0]; ++i) visit(Triple{i, j, k}, index++);
}

// Where a node of a cell lies: in which part, and at which place within it.
struct Place {
  Triple part;
  int partIndex, offset;
};

std::vector<Place> placesOf(int n) {
  std::vector<Place> places;
  forTriples({n, n, n}, [&](const Triple& node, int) {
    Place place{};
    for (int axis = 2; axis >= 0; --axis) {
      const int part = place.part[axis] = node[axis] == 0 ? 0 : node[axis] == n - 1 ? 2 : 1;
      place.partIndex = 3 * place.partIndex + part;
      if (part == 1) place.offset = place.offset * (n - 2) + node[axis] - 1;
    }
    places.push_back(place);
  });
  return places;
}

// Numbers all distinct nodes, hanging ones too, and returns their count.
int numberNodes(const std::vector<Spans>& spans, int n, Parts& parts, std::vector<int>& nodeOf) {
  const std::vector<Place> places = placesOf(n);
  int count = 0, firsts[27];
  for (const Spans& cell : spans) {
    forTriples({3, 3, 3}, [&](const Triple& part, int index) {
      int size = 1;
      for (int kind : part) size *= kind == 1 ? n - 2 : 1;
      // A part without nodes must still be known, since others may hang on it.
      firsts[index] = index == 13 ? count : parts.insert(keyOf(cell, part), size > 0 ? count : 0);
      if (firsts[index] == count) count += size;
    });
    for (const Place& place : places) nodeOf.push_back(firsts[place.partIndex] + place.offset);
  }
  return count;
}

// The weights of the parent's nodes along one axis, at node `i` of the cell.
void parentWeights(In<double> nodes, const double* cell, const double* parent, int i, double* weights) {
  const int n = int(nodes.size());
  const bool low = cell[0] == parent[0], high = cell[1] == parent[1];
  if ((low && high) || (low && i == 0) || (high && i == n - 1)) {
    for (int j = 0; j < n; ++j) weights[j] = i == j;
    return;
  }
  lagrange(nodes, (cell[0] - parent[0] + nodes[i] * (cell[1] - cell[0])) / (parent[1] - parent[0]), weights);
}

}  // namespace

Space::Space(In<double> nodes, In<double> boxes, In<double> parents, In<int> owners)
    : n(int(nodes.size())), cells(int(boxes.size() / 6)) {
  require(n >= 2 && n <= mostNodes && nodes.front() == 0 && nodes.back() == 1, "the nodes are those of no element");
  require(cells > 0 && int64_t(cells) * cellNodes() < INT32_MAX, "the number of cells is out of range");
  requireMatrix(boxes, 6, cells, "the list of cells");
  requireMatrix(parents, 6, cells, "the list of parents");
  requireSize(owners, cells + 6, 1, "the list of conductors");
  SpanNumbers numbers;
  std::vector<Spans> spans;
  for (int c = 0; c < cells; ++c) spans.push_back(numbers.of(&boxes[6 * size_t(c)]));
  Parts parts(size_t(cells) * 8);
  slotOf.reserve(size_t(cells) * cellNodes());
  const int count = numberNodes(spans, n, parts, slotOf);
  const std::vector<Place> places = placesOf(n);

  std::vector<int> rowOf(count, -1);
  for (int c = 0; c < cells; ++c) {
    const double *box = &boxes[6 * size_t(c)], *parentBox = &parents[6 * size_t(c)];
    const Spans &own = spans[c], parent = numbers.of(parentBox);
    // Of the parent's parts: their first node, -1 if no leaf has them, or -2 before the first look.
    std::array<int, 27> firsts;
    firsts.fill(-2);
    const auto firstOf = [&](const Triple& part) {
      int& first = firsts[part[0] + 3 * part[1] + 9 * part[2]];
      return first == -2 ? first = parts.find(keyOf(parent, part)) : first;
    };
    forTriples({n, n, n}, [&](const Triple& node, int index) {
      const Triple& part = places[index].part;
      int& row = rowOf[slotOf[size_t(c) * cellNodes() + index]];
      Triple holder;
      for (int axis = 0; axis < 3; ++axis)
        holder[axis] = own[axis][part[axis]] == parent[axis][part[axis]] ? part[axis] : 1;
      if (row >= 0 || keyOf(parent, holder) == keyOf(own, part) || firstOf(holder) < 0) return;
      double weights[3][mostNodes];
      for (int axis = 0; axis < 3; ++axis)
        parentWeights(nodes, box + 2 * axis, parentBox + 2 * axis, node[axis], weights[axis]);
      forTriples({n, n, n}, [&](const Triple& other, int at) {
        const double weight = weights[0][other[0]] * weights[1][other[1]] * weights[2][other[2]];
        if (std::abs(weight) < 1e-15) return;
        require(firstOf(places[at].part) >= 0, "the octree is not balanced");
        hanging.push(firstOf(places[at].part) + places[at].offset, weight);
      });
      row = hanging.count();
      hanging.endRow();
    });
  }
  for (int master : hanging.columns) require(rowOf[master] < 0, "the octree is not balanced");

  double walls[6];
  std::copy_n(boxes.data(), 6, walls);
  for (size_t i = 0; i < boxes.size(); ++i)
    walls[i % 6] = i % 2 ? std::max(walls[i % 6], boxes[i]) : std::min(walls[i % 6], boxes[i]);
  constexpr int loose = -2;
  std::vector<int> ownerOf(count, loose);
  const auto hold = [&](int node, int owner) {
    // Two walls may meet at different potentials. The same one wins all along their edge.
    if (rowOf[node] < 0) ownerOf[node] = std::max(ownerOf[node], owner);
  };
  for (int c = 0; c < cells; ++c)
    forTriples({n, n, n}, [&](const Triple& node, int index) {
      const int at = slotOf[size_t(c) * cellNodes() + index], row = rowOf[at];
      if (owners[c] >= 0) {
        hold(at, owners[c]);
        for (int k = row < 0 ? 0 : hanging.start[row]; row >= 0 && k < hanging.start[row + 1]; ++k)
          hold(hanging.columns[k], owners[c]);
      }
      for (int side = 0; side < 6; ++side)
        if (owners[cells + side] >= 0 && node[side / 2] == side % 2 * (n - 1) &&
            boxes[6 * size_t(c) + side] == walls[side])
          hold(at, owners[cells + side]);
    });
  if (std::count(ownerOf.begin(), ownerOf.end(), loose) == count) hold(slotOf[0], -1);

  std::vector<int> slots(count);
  for (int node = 0; node < count; ++node)
    if (rowOf[node] < 0 && ownerOf[node] == loose) slots[node] = unknowns++;
  for (int node = 0; node < count; ++node) {
    if (ownerOf[node] == loose) continue;
    slots[node] = unknowns + fixed++;
    fixedOwners.push_back(ownerOf[node]);
  }
  for (int node = 0; node < count; ++node)
    if (rowOf[node] >= 0) slots[node] = unknowns + fixed + rowOf[node];
  for (int& node : slotOf) node = slots[node];
  for (int& node : hanging.columns) node = slots[node];

  fixedPoints.resize(3 * size_t(fixed));
  for (int c = 0; c < cells; ++c)
    forTriples({n, n, n}, [&](const Triple& node, int index) {
      const int at = slotOf[size_t(c) * cellNodes() + index] - unknowns;
      const double* box = &boxes[6 * size_t(c)];
      for (int axis = 0; axis < 3 && at >= 0 && at < fixed; ++axis, box += 2)
        fixedPoints[3 * size_t(at) + axis] = box[0] + nodes[node[axis]] * (box[1] - box[0]);
    });
}

}  // namespace gw::fem
