// The Kohn-Sham Hamiltonian on a block of bands, its lowest eigenpairs, and the density of a block.
#include "planewave/davidson.h"
#include "planewave/fft.h"

namespace gw {
namespace {

// H = T + V + β D β† and S = 1 + β q β†. T is double for real orbitals, whose columns are twice as long.
template <class T>
struct Hamiltonian : Columns<T> {
  using Columns<T>::rows, Columns<T>::inner, Columns<T>::combine;
  const Sphere& sphere;
  In<double> kinetic, potential;
  In<Complex> projectors;
  // A square block for each atom, one after another. Without `charges` S is 1.
  In<int> blocks;
  In<double> couplings, charges;
  const int projectorCount = sphere.columns(projectors);

  bool hasOverlap() const { return !charges.empty(); }

  void check() const {
    requireMatrix(kinetic, sphere.size, 1, "the kinetic energy");
    requireMatrix(potential, sphere.box.size, 1, "the potential");
    requireIndices(blocks, 1 << 10, "the list of blocks");
    int64_t total = 0, squares = 0;
    for (int size : blocks) total += size, squares += size * size;
    require(total == projectorCount && uint64_t(squares) == couplings.size(), "the blocks do not fit the projectors");
    require(charges.empty() || charges.size() == couplings.size(), "q and D differ in size");
  }

  void addNonlocal(In<double> matrices, const std::vector<T>& overlaps, int count, T* result) const {
    std::vector<T> mixed(overlaps.size());
    for (size_t n = 0, at = 0; n < size_t(count); ++n) {
      const double* matrix = matrices.data();
      for (int size : blocks) {
        for (int i = 0; i < size; ++i)
          for (int j = 0; j < size; ++j) mixed[at + i] += *matrix++ * overlaps[at + j];
        at += size;
      }
    }
    combine(projectorCount, count, 1, reinterpret_cast<const T*>(projectors.data()), mixed.data(), 1, result);
  }

  // `s` is written only where there are charges.
  void apply(const T* psi, int count, T* h, T* s) const {
    for (int n = 0; n < count; n += sphere.step) {
      const Complex* from = reinterpret_cast<const Complex*>(psi + size_t(n) * rows);
      Complex* to = reinterpret_cast<Complex*>(h + size_t(n) * rows);
      sphere.scatter(from, count - n);
      sphere.box.pass(true, true, [&](Complex* plane, int at) {
        for (int i = 0; i < sphere.box.plane; ++i) plane[i] *= potential[at + i];
      });
      sphere.gather(to, count - n);
      for (int j = 0; j < std::min(sphere.step, count - n); ++j)
        for (double energy : kinetic) *to++ += energy * *from++;
    }
    if (projectorCount == 0 || count == 0) return;
    std::vector<T> overlaps(entries(projectorCount, count));
    inner(projectorCount, count, reinterpret_cast<const T*>(projectors.data()), psi, overlaps.data(), projectorCount);
    addNonlocal(couplings, overlaps, count, h);
    if (charges.empty()) return;
    std::copy_n(psi, size_t(count) * rows, s);
    addNonlocal(charges, overlaps, count, s);
  }
};

template <class Work, class... Parts>
auto withHamiltonian(const Sphere& sphere, Work work, Parts... parts) {
  const auto run = [&](auto op) { return op.check(), work(op); };
  return sphere.real ? run(Hamiltonian<double>{{2 * sphere.size}, sphere, parts...})
                     : run(Hamiltonian<Complex>{{sphere.size}, sphere, parts...});
}

}  // namespace

GW_KERNEL(void, applyKohnSham, FftBox& box, In<int> miller, bool real, In<double> kinetic, In<double> potential,
          In<Complex> projectors, In<int> blocks, In<double> couplings, In<double> charges, In<Complex> psi,
          Out<Complex> h, Out<Complex> s) {
  const Sphere sphere(box, miller, real);
  const int count = sphere.columns(psi);
  requireSize(h, sphere.size, count, "H psi");
  requireSize(s, sphere.size, count, "S psi");
  if (charges.empty()) std::copy(psi.begin(), psi.end(), s.begin());
  const auto apply = [&]<class T>(const Hamiltonian<T>& op) {
    op.apply(reinterpret_cast<const T*>(psi.data()), count, reinterpret_cast<T*>(h.data()),
             reinterpret_cast<T*>(s.data()));
  };
  withHamiltonian(sphere, apply, kinetic, potential, projectors, blocks, couplings, charges);
}

GW_KERNEL(int, lowestBands, FftBox& box, In<int> miller, bool real, In<double> kinetic, In<double> potential,
          In<Complex> projectors, In<int> blocks, In<double> couplings, In<double> charges, In<Complex> start,
          In<double> tolerances, int maxSteps, Out<Complex> vectors, Out<double> values) {
  const Sphere sphere(box, miller, real);
  const auto solve = [&](const auto& op) { return lowestStates(op, start, tolerances, maxSteps, vectors, values); };
  return withHamiltonian(sphere, solve, kinetic, potential, projectors, blocks, couplings, charges);
}

// density += Σ weight |ψ(r)|², for as many leading columns as there are weights.
GW_KERNEL(void, addBandDensity, FftBox& box, In<int> miller, bool real, In<Complex> psi, In<double> weights,
          Out<double> density) {
  const Sphere sphere(box, miller, real);
  const int count = int(weights.size());
  require(count <= sphere.columns(psi), "there are more weights than bands");
  requireSize(density, box.size, 1, "the density");
  for (int n = 0; n < count; n += sphere.step) {
    const double a = weights[n], b = weights[std::min(n + sphere.step, count) - 1];
    sphere.scatter(&psi[size_t(n) * sphere.size], count - n);
    box.pass(true, false, [&](const Complex* plane, int at) {
      for (int i = 0; i < box.plane; ++i)
        density[at + i] += a * plane[i].real() * plane[i].real() + b * plane[i].imag() * plane[i].imag();
    });
  }
}

}  // namespace gw
