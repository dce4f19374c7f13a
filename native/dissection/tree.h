// The symbolic work of nested dissection. It depends on the pattern alone, and so serves every energy.
#pragma once
#include <vector>

#include "core/checks.h"

namespace gw::dissection {

// Unknowns are numbered by their position in the order of elimination. The contacts come last.
struct Tree {
  // A leaf or a separator. Its front is its own unknowns followed by its boundary.
  struct Node {
    int first, count;
    int children;
    size_t boundaryStart, boundaryEnd, linkStart, linkEnd;
  };
  // An entry on or below the diagonal, in the column of one of a node's own unknowns.
  struct Link {
    int row, col;      // in the front
    int lower, upper;  // where the entry and its transpose are stored in the matrix
  };

  // Children come before their parent. The last node holds the contacts, and is not eliminated.
  std::vector<Node> nodes;
  std::vector<int> boundaries;
  std::vector<Link> links;
  // Of each row of the matrix.
  std::vector<int> position;

  Tree(In<int> rowStart, In<int> columns, In<int> contacts);
  In<int> boundary(const Node& node) const {
    return {boundaries.data() + node.boundaryStart, boundaries.data() + node.boundaryEnd};
  }
  int size() const { return int(position.size()); }
};

}  // namespace gw::dissection
