// Separators from the graph of a matrix alone.
#pragma once
#include <optional>
#include <vector>

#include "core/checks.h"

namespace gw::dissection {

struct Graph {
  std::vector<int> start{0}, adjacent;
  // The row of the matrix that each vertex stands for.
  std::vector<int> label;

  int size() const { return int(label.size()); }
  In<int> neighbours(int vertex) const {
    return {adjacent.data() + start[vertex], adjacent.data() + start[vertex + 1]};
  }
  // The vertices take the order of `members`.
  Graph subgraph(In<int> members) const;
};

Graph graphOf(In<int> rowStart, In<int> columns);

// For each entry of a pattern, where its transpose is stored. The pattern must be symmetric.
std::vector<int> mirrorEntries(In<int> rowStart, In<int> columns);

// No edge joins `first` and `second`, and neither is empty.
struct Bisection {
  std::vector<int> first, second, separator;
};

// Empty for a graph that is too dense to cut.
std::optional<Bisection> bisect(const Graph& graph);

// A tree that gets this deep is not being halved, and the stack is finite.
constexpr int maxDepth = 400;

}  // namespace gw::dissection
