// Atom-centred functions on any weighted set of points. The points are cut into compact blocks, and each block holds
// a dense table of the few functions that reach it, so that all work is linear in the number of atoms.
#pragma once
#include "core/kernel.h"
#include "orbitals/harmonics.h"
#include "orbitals/spline.h"

namespace gw::orbitals {

constexpr int blockPoints = 256;
constexpr int mostShellDegree = 8;

struct Point {
  double r[3], weight;
  int index;
};

struct Tree {
  struct Node {
    double low[3], high[3];
    int first, count, children[2];
  };
  std::vector<Point> points;
  std::vector<Node> nodes;
};

struct PointTree : Object {
  std::shared_ptr<const Tree> tree;
};

// f(r) r^l Y_lm. The spline of f runs over √r, which resolves the core of an all-electron orbital.
struct Shell {
  int l, first;
  double cutoff, scale;
  Spline radial;
};

struct Species {
  std::vector<Shell> shells;
  int size = 0;
};

struct ShellSets : Object {
  std::vector<Species> species;
};

// An atom in one cell of the lattice.
struct Image {
  int atom, species, firstFunction;
  std::array<int, 3> cell;
  double r[3];
};

struct Block {
  // The columns of one image.
  struct Group {
    int image, first, end;
    std::vector<int> shells;
  };
  const Point* points;
  int count;
  std::vector<Group> groups;
  // Of each column, within its atom.
  std::vector<int> functions;
  // For groups g ≥ h in turn, where a sparse matrix has the blocks (g, h) and (h, g), or -1.
  std::vector<std::array<int, 2>> offsets;
  std::vector<double> cache;

  int rows() const { return (count + lanes - 1) / lanes * lanes; }
  int columns() const { return int(functions.size()); }
  size_t size() const { return size_t(rows()) * functions.size(); }
};

struct PointTable : Object {
  std::shared_ptr<const Tree> tree;
  std::vector<Species> species;
  std::vector<Image> images;
  std::vector<Block> blocks;
  int atoms = 0, functions = 0, matrixSize = 0;
  // Whether fields carry a gradient after their values.
  bool gradients = false;
  SolidHarmonics solid;

  int parts() const { return gradients ? 4 : 1; }
  int points() const { return int(tree->points.size()); }
  // Column-major values, and with `slopes` three more such tables. `shift` has three runs of rows that move the points.
  void evaluate(const Block& block, bool slopes, const double* shift, double* out) const;
  // The table with parts() parts, from the cache or else computed into `scratch`.
  const double* values(const Block& block, std::vector<double>& scratch) const;
  // The parts of a field at the points of a block, times their weights, in runs of rows.
  void weighted(const Block& block, const double* field, double* out) const;
  // The lower triangle of M + Mᵀ, with M's own diagonal, where M(i, j) = Re[phase(i) (re + i im)(i, j)].
  void gather(const Block& block, In<double> re, In<double> im, In<Complex> phases, std::vector<double>& out) const;
};

// Turns the result of gather into the whole of (M + Mᵀ) / 2.
inline void symmetrise(int n, double* m) {
  for (int j = 0; j < n; ++j)
    for (int i = j + 1; i < n; ++i) m[j + size_t(i) * n] = m[i + size_t(j) * n] /= 2;
}

}  // namespace gw::orbitals
