// Sparse LU without pivoting, for matrices whose Hermitian part is positive, such as S and S + i delta H.
// The pattern of the factor never changes, which makes it cheap to factor again at every step.
#pragma once
#include "core/kernel.h"
#include "transient/lanes.h"

namespace gw {

struct StaticLu : Object {
  const int size;
  // The pattern must be symmetric, and hold the diagonal.
  StaticLu(In<int> rowStart, In<int> columns);
  // Returns the number of pivots with a negative real part: of a Hermitian matrix, its negative eigenvalues.
  int factor(In<Complex> values);
  void solve(transient::Pack* x) const;
  bool factored = false;

 private:
  std::vector<int> rowStart, columns, mirror, order, position;
  // Row k of L, which is also column k of U, in the order of elimination.
  std::vector<size_t> start;
  std::vector<int> earlier, earlierRows;
  std::vector<Complex> lower, upper, inversePivots;
};

}  // namespace gw
