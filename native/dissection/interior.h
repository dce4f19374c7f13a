// Eliminates the interior of a device onto its contacts, front by front up the tree.
#pragma once
#include "dissection/eliminate.h"
#include "dissection/tree.h"

namespace gw::dissection {

// What is left: the equation of the contacts and of any unknowns that no front could take.
struct Remainder {
  // The delayed unknowns, then the contacts.
  std::vector<int> unknowns;
  // The relative error with which it reproduces a known solution.
  double residual = 0;
};

// The steps of back-substitution, x_S = -right^T x_B, in the order of elimination.
struct Substitution {
  struct Step {
    int width, rest;
    size_t unknowns, values;
  };
  std::vector<Step> steps;
  std::vector<int> unknowns;
  Arena values;
  size_t used = 0;
};

template <class T>
class Interior {
 public:
  explicit Interior(const Tree& tree) : tree(tree) {}

  // Returns the last front. The substitution is recorded where one is given.
  Front<T> eliminate(In<Complex> values, Symmetry symmetry, double unit, Substitution* substitution,
                     Remainder& remainder) {
    this->substitution = substitution, this->symmetry = symmetry;
    if (substitution) substitution->steps.clear(), substitution->unknowns.clear(), substitution->used = 0;
    local.resize(tree.size());
    load.assign(tree.size(), T(0));
    pending.clear(), pendingUnknowns.clear();
    for (const Tree::Node& node : tree.nodes) {
      const int delayed = listUnknowns(node);
      const Front<T> front(frontArena, int(unknowns.size()), symmetry);
      addLinks(front, node, delayed, values);
      addChildren(front, node);
      if (&node == &tree.nodes.back()) {
        remainder = {unknowns, residualOf(front, unit)};
        return front;
      }
      const int done = eliminator.eliminate(front, delayed + node.count, unit, *this);
      passUp(front, done, delayed + node.count - done);
    }
    throw Error("INTERNAL", "the tree has no root");
  }

  void exchange(int a, int b, int) { std::swap(unknowns[a], unknowns[b]); }

  GW_SIMD void eliminated(const Panel<T>& panel) {
    const int* own = unknowns.data() + panel.first;
    change.assign(panel.rest, T(0));
    for (int j = 0; j < panel.width && panel.rest > 0; ++j)
      axpy(panel.rest, load[own[j]], panel.left + size_t(j) * panel.rest, change.data());
    for (int i = 0; i < panel.rest; ++i) load[own[panel.width + i]] -= change[i];
    if (substitution) record(panel);
  }

 private:
  // A Schur complement that waits for its parent.
  struct Pending {
    size_t start, end;
    int count, delayed;
  };

  const Tree& tree;
  Symmetry symmetry = Symmetry::none;
  Substitution* substitution = nullptr;
  Eliminator<T> eliminator;
  Arena frontArena, stack;
  std::vector<Pending> pending;
  std::vector<int> pendingUnknowns, unknowns, local, places, runEnds;
  // A x for the known x below, eliminated along with A. Unitarity cannot test a Schur complement that is Hermitian
  // by construction, but this can.
  std::vector<T> load, change;

  static double known(int unknown) { return int32_t(uint32_t(unknown + 1) * 2654435761u) * 0x1p-31; }

  static T narrow(Complex z) {
    if constexpr (std::is_same_v<T, double>)
      return z.real();
    else
      return z;
  }

  // The children's delayed unknowns, the node's own, and its boundary. Returns the number of the first.
  int listUnknowns(const Tree::Node& node) {
    unknowns.clear();
    auto end = pendingUnknowns.end();
    for (int child = 1; child <= node.children; ++child) {
      const Pending& block = pending[pending.size() - child];
      end -= block.count;
      unknowns.insert(unknowns.end(), end, end + block.delayed);
    }
    const int delayed = int(unknowns.size());
    for (int i = 0; i < node.count; ++i) unknowns.push_back(node.first + i);
    const In<int> boundary = tree.boundary(node);
    unknowns.insert(unknowns.end(), boundary.begin(), boundary.end());
    for (size_t i = 0; i < unknowns.size(); ++i) local[unknowns[i]] = int(i);
    return delayed;
  }

  void addLinks(const Front<T>& front, const Tree::Node& node, int delayed, In<Complex> values) {
    for (size_t at = node.linkStart; at < node.linkEnd; ++at) {
      const Tree::Link& link = tree.links[at];
      const int row = link.row + delayed, col = link.col + delayed;
      const T upper = narrow(values[link.upper]),
              lower = front.lowerOnly() ? mirrored(upper, symmetry) : narrow(values[link.lower]);
      *front.at(row, col) = lower;
      load[unknowns[row]] += lower * known(unknowns[col]);
      if (row == col) continue;
      if (!front.lowerOnly()) *front.at(col, row) = upper;
      load[unknowns[col]] += upper * known(unknowns[row]);
    }
  }

  void addChildren(const Front<T>& front, const Tree::Node& node) {
    for (int child = 0; child < node.children; ++child, pending.pop_back()) {
      const Pending& block = pending.back();
      const size_t first = pendingUnknowns.size() - block.count;
      places.resize(block.count);
      for (int i = 0; i < block.count; ++i) places[i] = local[pendingUnknowns[first + i]];
      front.addPacked(stack.reserve<T>(0) + block.start, places, runEnds);
      pendingUnknowns.resize(first);
    }
  }

  void passUp(const Front<T>& front, int done, int delayed) {
    const size_t start = pending.empty() ? 0 : pending.back().end, end = start + front.packedSize(front.size - done);
    front.pack(done, stack.reserve<T>(end, start) + start);
    pending.push_back({start, end, front.size - done, delayed});
    pendingUnknowns.insert(pendingUnknowns.end(), unknowns.begin() + done, unknowns.end());
  }

  void record(const Panel<T>& panel) {
    Substitution& kept = *substitution;
    const size_t count = entries(panel.rest, panel.width);
    T* to = kept.values.reserve<T>(kept.used + count, kept.used) + kept.used;
    if (symmetry == Symmetry::hermitian)
      std::transform(panel.left, panel.left + count, to, [](T value) { return conjugate(value); });
    else
      std::copy_n(panel.right ? panel.right : panel.left, count, to);
    kept.steps.push_back({panel.width, panel.rest, kept.unknowns.size(), kept.used});
    kept.unknowns.insert(kept.unknowns.end(), unknowns.begin() + panel.first, unknowns.end());
    kept.used += count;
  }

  double residualOf(const Front<T>& front, double unit) {
    double worst = 0;
    change.assign(front.size, T(0));
    for (int j = 0; j < front.size; ++j) {
      const double x = known(unknowns[j]);
      const int top = front.lowerOnly() ? j : 0;
      axpy(front.size - top, T(x), front.at(top, j), change.data() + top);
      if (!front.lowerOnly()) continue;
      T sum = 0;
      for (int i = j + 1; i < front.size; ++i) sum += *front.at(i, j) * known(unknowns[i]);
      change[j] += mirrored(sum, symmetry);
    }
    for (int i = 0; i < front.size; ++i) {
      const double error = magnitude(change[i] - load[unknowns[i]]) / (unit + magnitude(load[unknowns[i]]));
      if (!(error <= worst)) worst = std::isnan(error) ? INFINITY : error;
    }
    return worst;
  }
};

}  // namespace gw::dissection
