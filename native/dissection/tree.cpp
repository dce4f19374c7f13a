#include "dissection/tree.h"

#include <algorithm>

#include "dissection/graph.h"

namespace gw::dissection {
namespace {

// Smaller leaves save arithmetic, but each front has a fixed cost.
constexpr int leafSize = 14;
// A separator this small joins its parent's front, which saves passing a matrix up for so little work.
constexpr int smallSeparator = 6;

struct Ordering {
  const Graph& whole;
  Tree& tree;
  std::vector<int> rows;

  // Unknowns that touch the same subtree stay together, so that a child's boundary is a few runs in its parent.
  void addNode(const std::vector<int>& labels, int children) {
    std::vector<std::pair<int, int>> keyed;
    for (int row : labels) {
      int earliest = tree.size();
      if (children > 0)
        for (int other : whole.neighbours(row))
          if (tree.position[other] >= 0) earliest = std::min(earliest, tree.position[other]);
      keyed.emplace_back(earliest, row);
    }
    std::stable_sort(keyed.begin(), keyed.end(), [](auto a, auto b) { return a.first < b.first; });
    tree.nodes.push_back({int(rows.size()), int(labels.size()), children});
    for (auto [key, row] : keyed) tree.position[row] = int(rows.size()), rows.push_back(row);
  }

  // Returns the number of nodes that it leaves for the parent. Unknowns that the parent is to take go to `adopted`.
  int dissect(Graph graph, int depth, std::vector<int>* adopted) {
    const auto parts = graph.size() > leafSize && depth < maxDepth ? bisect(graph) : std::nullopt;
    if (!parts) return addNode(graph.label, 0), 1;
    std::vector<int> own;
    for (int vertex : parts->separator) own.push_back(graph.label[vertex]);
    Graph first = graph.subgraph(parts->first), second = graph.subgraph(parts->second);
    graph = {};
    int children = dissect(std::move(first), depth + 1, &own);
    children += dissect(std::move(second), depth + 1, &own);
    if (!adopted || int(own.size()) > smallSeparator) return addNode(own, children), 1;
    adopted->insert(adopted->end(), own.begin(), own.end());
    return children;
  }
};

}  // namespace

Tree::Tree(In<int> rowStart, In<int> columns, In<int> contacts) : position(requirePattern(rowStart, columns), -1) {
  requireIndices(contacts, size(), "the contact list");
  const std::vector<int> mirror = mirrorEntries(rowStart, columns);
  const Graph whole = graphOf(rowStart, columns);
  std::vector<int> interior, local(size(), 0);
  for (int row : contacts) require(local[row]++ == 0, "a contact is listed twice");
  for (int row = 0; row < size(); ++row)
    if (!local[row]) interior.push_back(row);

  Ordering ordering{whole, *this, {}};
  const int top = interior.empty() ? 0 : ordering.dissect(whole.subgraph(interior), 0, nullptr);
  ordering.addNode({contacts.begin(), contacts.end()}, top);

  std::vector<int> finished, reached, seenBy(size(), -1);
  links.reserve((columns.size() + size()) / 2);
  for (int index = 0; index < int(nodes.size()); ++index) {
    Node& node = nodes[index];
    const int end = node.first + node.count;
    reached.clear();
    const auto reach = [&](int unknown) {
      if (unknown >= end && seenBy[unknown] != index) seenBy[unknown] = index, reached.push_back(unknown);
    };
    for (int child = 0; child < node.children; ++child, finished.pop_back())
      for (int unknown : boundary(nodes[finished.back()])) reach(unknown);
    for (int own = node.first; own < end; ++own)
      for (int other : whole.neighbours(ordering.rows[own])) reach(position[other]);
    std::sort(reached.begin(), reached.end());
    node.boundaryStart = boundaries.size();
    boundaries.insert(boundaries.end(), reached.begin(), reached.end());
    node.boundaryEnd = boundaries.size();
    finished.push_back(index);

    for (int i = 0; i < node.count; ++i) local[node.first + i] = i;
    for (size_t i = 0; i < reached.size(); ++i) local[reached[i]] = node.count + int(i);
    node.linkStart = links.size();
    for (int own = node.first; own < end; ++own)
      for (int row = ordering.rows[own], at = rowStart[row]; at < rowStart[row + 1]; ++at)
        if (const int other = position[columns[at]]; other >= own)
          links.push_back({local[other], local[own], mirror[at], at});
    node.linkEnd = links.size();
  }
}

}  // namespace gw::dissection
