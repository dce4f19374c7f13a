// Two-component spinors in plane waves. A column holds the waves of spin up, and then those of spin down.
// Components that are exactly zero are not transformed, so a collinear magnet costs little more than scalar orbitals.
#include "planewave/davidson.h"
#include "planewave/fft.h"

namespace gw {
namespace {

// Without the checks for infinities that keep std::complex from being vectorised.
inline Complex times(Complex a, Complex b) {
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

int spinorCount(const Sphere& sphere, In<Complex> block) {
  require(sphere.columns(block) % 2 == 0, "a block does not hold whole spinors");
  return sphere.columns(block) / 2;
}

bool isZero(const Complex* values, int count) {
  return std::all_of(values, values + count, [](Complex value) { return value == 0.0; });
}

// One spinor on the grid.
struct SpinorValues {
  const Sphere& sphere;
  std::vector<Complex> parts[2] = {};
  bool present[2] = {};

  void load(const Complex* column) {
    for (int spin : {0, 1}) {
      present[spin] = !isZero(column + spin * sphere.size, sphere.size);
      if (!present[spin]) continue;
      parts[spin].resize(sphere.box.size);
      sphere.scatter(column + spin * sphere.size, 1);
      sphere.box.pass(true, false,
                      [&](const Complex* plane, int at) { std::copy_n(plane, sphere.box.plane, &parts[spin][at]); });
    }
  }
};

// A 2 x 2 matrix at each point. `values` holds a whole grid for each of the listed entries 2 row + column.
struct SpinMatrix {
  const Complex* parts[2][2] = {};

  SpinMatrix(const FftBox& box, In<int> listed, In<Complex> values) {
    requireIndices(listed, 4, "the list of spin entries");
    requireSize(values, box.size, int(listed.size()), "the potential");
    for (size_t n = 0; n < listed.size(); ++n) parts[listed[n] / 2][listed[n] % 2] = &values[n * box.size];
  }

  void apply(const Sphere& from, const Complex* psi, int count, const Sphere& to, Complex* result) const {
    SpinorValues spinor{from};
    const int plane = to.box.plane;
    for (size_t n = 0; n < size_t(count); ++n) {
      spinor.load(psi + 2 * n * from.size);
      for (int row : {0, 1}) {
        Complex* column = result + (2 * n + row) * to.size;
        const auto acts = [&](int spin) { return parts[row][spin] && spinor.present[spin]; };
        if (!acts(0) && !acts(1)) {
          std::fill_n(column, to.size, 0.0);
          continue;
        }
        to.box.pass(false, true, [&](Complex* values, int at) {
          const int first = acts(0) ? 0 : 1;
          const Complex *v = parts[row][first] + at, *x = &spinor.parts[first][at];
          for (int i = 0; i < plane; ++i) values[i] = times(v[i], x[i]);
          if (first == 1 || !acts(1)) return;
          v = parts[row][1] + at, x = &spinor.parts[1][at];
          for (int i = 0; i < plane; ++i) values[i] += times(v[i], x[i]);
        });
        to.gather(column, 1);
      }
    }
  }
};

// H = T + V + β D β†, where D is one matrix over the projectors of spin up and those of spin down.
struct SpinorHamiltonian : Columns<Complex> {
  const Sphere& sphere;
  // Of both components.
  In<double> kinetic;
  SpinMatrix potential;
  In<Complex> projectors, couplings;
  const int projectorCount;

  SpinorHamiltonian(const Sphere& sphere, In<double> kinetic, SpinMatrix potential, In<Complex> projectors,
                    In<Complex> couplings)
      : Columns{2 * sphere.size},
        sphere(sphere),
        kinetic(kinetic),
        potential(potential),
        projectors(projectors),
        couplings(couplings),
        projectorCount(sphere.columns(projectors)) {
    requireSize(kinetic, rows, 1, "the kinetic energy");
    requireSize(couplings, 2 * projectorCount, 2 * projectorCount, "the matrix of couplings");
  }

  bool hasOverlap() const { return false; }

  void apply(const Complex* psi, int count, Complex* h, Complex*) const {
    potential.apply(sphere, psi, count, sphere, h);
    for (size_t at = 0; at < size_t(count) * rows; at += rows)
      for (int g = 0; g < rows; ++g) h[at + g] += kinetic[g] * psi[at + g];
    if (projectorCount == 0 || count == 0) return;
    const Columns<Complex> component{sphere.size}, projection{2 * projectorCount};
    std::vector<Complex> overlaps(entries(projection.rows, count)), mixed(overlaps.size());
    component.inner(projectorCount, 2 * count, projectors.data(), psi, overlaps.data(), projectorCount);
    projection.combine(projection.rows, count, 1, couplings.data(), overlaps.data(), 0, mixed.data());
    component.combine(projectorCount, 2 * count, 1, projectors.data(), mixed.data(), 1, h);
  }
};

}  // namespace

GW_KERNEL(void, applySpinorHamiltonian, FftBox& box, In<int> miller, In<double> kinetic, In<int> listed,
          In<Complex> potential, In<Complex> projectors, In<Complex> couplings, In<Complex> psi, Out<Complex> h) {
  const Sphere sphere(box, miller, false);
  const SpinorHamiltonian op(sphere, kinetic, {box, listed, potential}, projectors, couplings);
  requireSize(h, op.rows, spinorCount(sphere, psi), "H psi");
  op.apply(psi.data(), spinorCount(sphere, psi), h.data(), nullptr);
}

GW_KERNEL(int, lowestSpinors, FftBox& box, In<int> miller, In<double> kinetic, In<int> listed, In<Complex> potential,
          In<Complex> projectors, In<Complex> couplings, In<Complex> start, In<double> tolerances, int maxSteps,
          Out<Complex> vectors, Out<double> values) {
  const Sphere sphere(box, miller, false);
  const SpinorHamiltonian op(sphere, kinetic, {box, listed, potential}, projectors, couplings);
  return lowestStates(op, start, tolerances, maxSteps, vectors, values);
}

// V ψ, among another list of waves.
GW_KERNEL(void, applySpinMatrix, FftBox& box, In<int> listed, In<Complex> potential, In<int> miller, In<Complex> psi,
          In<int> resultMiller, Out<Complex> result) {
  const Sphere from(box, miller, false), to(box, resultMiller, false);
  const int count = spinorCount(from, psi);
  requireSize(result, 2 * to.size, count, "the product");
  SpinMatrix(box, listed, potential).apply(from, psi.data(), count, to, result.data());
}

// density(2 s + t, r) += Σ weight a_s(r) b_t(r)*, for as many leading columns as there are weights.
GW_KERNEL(void, addSpinDensity, FftBox& box, In<int> millerA, In<Complex> a, In<int> millerB, In<Complex> b,
          In<double> weights, Out<Complex> density) {
  const Sphere left(box, millerA, false), right(box, millerB, false);
  require(int(weights.size()) <= std::min(spinorCount(left, a), spinorCount(right, b)),
          "there are more weights than bands");
  requireSize(density, box.size, 4, "the density");
  const bool same = left.plus == right.plus && std::equal(a.begin(), a.end(), b.begin(), b.end());
  SpinorValues x{left}, other{right};
  const SpinorValues& y = same ? x : other;
  for (size_t n = 0; n < weights.size(); ++n) {
    x.load(&a[2 * n * left.size]);
    if (!same) other.load(&b[2 * n * right.size]);
    const double weight = weights[n];
    for (int entry = 0; entry < 4; ++entry) {
      if (!x.present[entry / 2] || !y.present[entry % 2]) continue;
      const Complex *u = x.parts[entry / 2].data(), *v = y.parts[entry % 2].data();
      Complex* sum = &density[size_t(entry) * box.size];
      for (int i = 0; i < box.size; ++i) sum[i] += weight * times(u[i], std::conj(v[i]));
    }
  }
}

// Multiplies the listed waves of a complex field by `factors`, and drops the others.
GW_KERNEL(void, filterComplexField, FftBox& box, In<int> miller, In<double> factors, Out<Complex> field) {
  const Sphere sphere(box, miller, false);
  requireSize(factors, sphere.size, 1, "the list of factors");
  requireSize(field, box.size, 1, "the field");
  std::vector<Complex> waves(sphere.size);
  box.pass(false, true, [&](Complex* plane, int at) { std::copy_n(&field[at], box.plane, plane); });
  sphere.gather(waves.data(), 1);
  for (int g = 0; g < sphere.size; ++g) waves[g] *= factors[g];
  sphere.scatter(waves.data(), 1);
  box.pass(true, false, [&](const Complex* plane, int at) { std::copy_n(plane, box.plane, &field[at]); });
}

}  // namespace gw
