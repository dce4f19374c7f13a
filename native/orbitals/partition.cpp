// Becke's division of space among atoms: J. Chem. Phys. 88, 2547 (1988).
#include <array>
#include <cmath>

#include "core/kernel.h"

using namespace gw;

namespace {

class Partition {
 public:
  Partition(In<double> centres, In<double> points, In<int> owners)
      : count(int(centres.size() / 3)), centres(centres), inverse(entries(count, count)), distance(count), cell(count) {
    requireMatrix(centres, 3, count, "the list of centres");
    requireMatrix(points, 3, int(owners.size()), "the list of points");
    requireIndices(owners, count, "the list of owners");
    for (int a = 0; a < count; ++a)
      for (int b = 0; b < a; ++b) {
        const double gap = between(&centres[3 * a], &centres[3 * b]);
        require(gap > 0, "two centres coincide");
        inverse[a * count + b] = 1 / gap;
      }
  }

  double share(const double* point, int owner) {
    for (int a = 0; a < count; ++a) distance[a] = between(point, &centres[3 * a]), cell[a] = 1;
    for (int a = 0; a < count; ++a)
      for (int b = 0; b < a; ++b) {
        const double s = step((distance[a] - distance[b]) * inverse[a * count + b])[0];
        cell[a] *= s;
        cell[b] *= 1 - s;
      }
    total = 0;
    for (double part : cell) total += part;
    return cell[owner] / total;
  }

  // Subtracts `energy` times the derivative of the share. The point moves with its owner.
  void addForces(const double* point, int owner, double energy, Out<double> forces) {
    const double own = share(point, owner);
    for (int a = 0; a < count; ++a)
      for (int b = 0; b < a; ++b) {
        const double scale = inverse[a * count + b], mu = (distance[a] - distance[b]) * scale;
        const auto [s, slope] = step(mu);
        if (s < 1e-14 || 1 - s < 1e-14) continue;
        const double byStep = ((a == owner) - own) * cell[a] / s - ((b == owner) - own) * cell[b] / (1 - s);
        const double factor = energy * byStep * slope * scale / total;
        for (int axis = 0; axis < 3; ++axis) {
          const double along = mu * scale * (centres[3 * a + axis] - centres[3 * b + axis]);
          const double onA = factor * ((point[axis] - centres[3 * a + axis]) / distance[a] + along);
          const double onB = -factor * ((point[axis] - centres[3 * b + axis]) / distance[b] + along);
          forces[3 * a + axis] += onA;
          forces[3 * b + axis] += onB;
          forces[3 * owner + axis] -= onA + onB;
        }
      }
  }

 private:
  static double between(const double* a, const double* b) {
    return std::sqrt((a[0] - b[0]) * (a[0] - b[0]) + (a[1] - b[1]) * (a[1] - b[1]) + (a[2] - b[2]) * (a[2] - b[2]));
  }
  // With its slope.
  static std::array<double, 2> step(double mu) {
    double slope = -0.5;
    for (int n = 0; n < 3; ++n) {
      slope *= 1.5 * (1 - mu * mu);
      mu *= 1.5 - 0.5 * mu * mu;
    }
    return {0.5 * (1 - mu), slope};
  }
  int count;
  In<double> centres;
  std::vector<double> inverse, distance, cell;
  double total = 0;
};

}  // namespace

// The share of each point that belongs to its owner.
GW_KERNEL(std::vector<double>, atomicShares, In<double> centres, In<double> points, In<int> owners) {
  Partition partition(centres, points, owners);
  std::vector<double> shares(owners.size());
  for (size_t p = 0; p < owners.size(); ++p) shares[p] = partition.share(&points[3 * p], owners[p]);
  return shares;
}

// Adds the forces of Σ share × energy that come from the shares.
GW_KERNEL(void, addShareForces, In<double> centres, In<double> points, In<int> owners, In<double> energies,
          Out<double> forces) {
  Partition partition(centres, points, owners);
  requireMatrix(energies, int(owners.size()), 1, "the list of energies");
  requireSize(forces, int(centres.size()), 1, "the list of forces");
  for (size_t p = 0; p < owners.size(); ++p)
    if (std::abs(energies[p]) > 1e-16) partition.addForces(&points[3 * p], owners[p], energies[p], forces);
}
