// Continuous Lagrange elements on the leaves of a balanced octree.
//
// A field is given by cell, with the n³ nodes of each and x fastest. Inside, each distinct node has a slot: first the
// unknowns, then the nodes of fixed potential, then the hanging ones, which follow the larger cell beside them.
#pragma once
#include <array>

#include "fem/rows.h"

namespace gw::fem {

constexpr int mostNodes = 6;

// The polynomials through `nodes`, at x.
inline void lagrange(In<double> nodes, double x, double* values) {
  for (size_t i = 0; i < nodes.size(); ++i) {
    values[i] = 1;
    for (size_t j = 0; j < nodes.size(); ++j)
      if (j != i) values[i] *= (x - nodes[j]) / (nodes[i] - nodes[j]);
  }
}

struct Space {
  // `nodes` lie on [0, 1]. A box has the two ends of each axis in turn. `owners` has the conductor that fills each
  // cell, and then that of each of the six walls, or -1. Where there is none at all, one corner is held, with the owner
  // -1.
  Space(In<double> nodes, In<double> boxes, In<double> parents, In<int> owners);

  int n, cells, unknowns = 0, fixed = 0;
  std::vector<int> slotOf;
  // A row for each hanging slot.
  Rows hanging;
  std::vector<int> fixedOwners;
  std::vector<double> fixedPoints;

  int cellNodes() const { return n * n * n; }
  int slots() const { return unknowns + fixed + hanging.count(); }
  void fillHanging(double* x) const {
    for (int h = 0; h < hanging.count(); ++h) x[unknowns + fixed + h] = hanging.dot(h, x);
  }
  // The transpose, for loads.
  void foldHanging(double* y) const {
    for (int h = 0; h < hanging.count(); ++h) hanging.spread(h, y[unknowns + fixed + h], y);
  }
};

}  // namespace gw::fem
