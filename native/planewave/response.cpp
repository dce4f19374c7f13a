// Changes of orbitals in linear response: their density, and what a change of the potential does to the orbitals.
#include "core/simd.h"
#include "planewave/fft.h"

namespace gw {

// Orbitals in real space. Those that are not `kept` there are transformed again for each use.
class GridBands : public Object {
 public:
  const bool real;
  const std::array<int, 3> shape;
  int count;

  GridBands(const Sphere& sphere, In<int> miller, In<Complex> psi, bool kept)
      : real(sphere.real), shape(sphere.box.shape), count(sphere.columns(psi)) {
    if (!kept) {
      this->miller.assign(miller.begin(), miller.end()), waves.assign(psi.begin(), psi.end());
      return;
    }
    values.resize(entries(sphere.box.size, (count + sphere.step - 1) / sphere.step));
    for (int n = 0; n < count; n += sphere.step)
      transform(sphere, psi.data(), n, &values[size_t(n / sphere.step) * sphere.box.size]);
  }

  // Calls visit(n, values) for each band, or for each pair of real ones as a real and an imaginary part.
  template <class Visit>
  void each(FftBox& box, Visit visit) const {
    require(box.shape == shape, "the orbitals lie on another grid");
    if (miller.empty()) {
      for (int n = 0, at = 0; n < count; n += real ? 2 : 1) visit(n, &values[size_t(at++) * box.size]);
      return;
    }
    const Sphere sphere(box, miller, real);
    std::vector<Complex> one(box.size);
    for (int n = 0; n < count; n += sphere.step) transform(sphere, waves.data(), n, one.data()), visit(n, one.data());
  }

 private:
  std::vector<int> miller;
  std::vector<Complex> waves, values;

  void transform(const Sphere& sphere, const Complex* psi, int n, Complex* to) const {
    sphere.scatter(psi + size_t(n) * sphere.size, count - n);
    sphere.box.pass(true, false, [&](const Complex* plane, int at) { std::copy_n(plane, sphere.box.plane, to + at); });
  }
};

namespace {

const double* parts(const Complex* z) { return reinterpret_cast<const double*>(z); }
double* parts(Complex* z) { return reinterpret_cast<double*>(z); }

// density += conj(φ) x. For a pair of real bands that is the real part only.
GW_SIMD void addProduct(bool real, int size, const double* __restrict phi, const double* __restrict x,
                        double* __restrict density) {
  if (real) {
    for (int i = 0; i < size; ++i) density[i] += phi[2 * i] * x[2 * i] + phi[2 * i + 1] * x[2 * i + 1];
    return;
  }
  for (int i = 0; i < 2 * size; i += 2) {
    density[i] += phi[i] * x[i] + phi[i + 1] * x[i + 1];
    density[i + 1] += phi[i] * x[i + 1] - phi[i + 1] * x[i];
  }
}

// to = field from, where `to` may be `from`.
GW_SIMD void multiply(bool real, int size, const double* __restrict field, const double* from, double* to) {
  if (real) {
#pragma GCC ivdep
    for (int i = 0; i < size; ++i) to[2 * i] = field[i] * from[2 * i], to[2 * i + 1] = field[i] * from[2 * i + 1];
    return;
  }
#pragma GCC ivdep
  for (int i = 0; i < 2 * size; i += 2) {
    const double re = from[i], im = from[i + 1];
    to[i] = field[i] * re - field[i + 1] * im, to[i + 1] = field[i] * im + field[i + 1] * re;
  }
}

}  // namespace

GW_KERNEL(std::unique_ptr<GridBands>, gridBands, FftBox& box, In<int> miller, bool real, In<Complex> psi, bool kept) {
  return std::make_unique<GridBands>(Sphere(box, miller, real), miller, psi, kept);
}

// h_n = (T + V - level_n) x_n, and from the same transforms density += Σ conj(φ_n) x_n, unless that is empty.
// The density is complex where the bands are.
GW_KERNEL(void, applyLocalResponse, FftBox& box, GridBands& bands, In<int> miller, In<double> kinetic,
          In<double> potential, In<double> levels, In<Complex> x, Out<Complex> h, Out<double> density) {
  const Sphere sphere(box, miller, bands.real);
  const int count = bands.count, width = bands.real ? 1 : 2;
  requireSize(kinetic, sphere.size, 1, "the kinetic energy");
  requireSize(potential, box.size, 1, "the potential");
  requireSize(levels, count, 1, "the list of levels");
  requireSize(x, sphere.size, count, "the block");
  requireSize(h, sphere.size, count, "its image");
  const auto apply = [&](int n, const Complex* phi) {
    size_t first = size_t(n) * sphere.size;
    sphere.scatter(&x[first], count - n);
    box.pass(true, true, [&](Complex* plane, int at) {
      if (phi) addProduct(bands.real, box.plane, parts(phi + at), parts(plane), &density[size_t(width) * at]);
      multiply(true, box.plane, &potential[at], parts(plane), parts(plane));
    });
    sphere.gather(&h[first], count - n);
    for (int band = n; band < std::min(n + sphere.step, count); ++band, first += sphere.size)
      for (int g = 0; g < sphere.size; ++g) h[first + g] += (kinetic[g] - levels[band]) * x[first + g];
  };
  if (density.empty()) {
    for (int n = 0; n < count; n += sphere.step) apply(n, nullptr);
    return;
  }
  requireSize(density, width, box.size, "the density");
  bands.each(box, apply);
}

// h_n += field φ_n, among the waves `miller`.
GW_KERNEL(void, addFieldTimesBands, FftBox& box, GridBands& bands, In<int> miller, In<double> field, Out<Complex> h) {
  const Sphere sphere(box, miller, bands.real);
  const int width = bands.real ? 1 : 2;
  requireSize(field, width, box.size, "the field");
  requireSize(h, sphere.size, bands.count, "the block");
  std::vector<Complex> product(entries(sphere.size, sphere.step));
  bands.each(box, [&](int n, const Complex* phi) {
    box.pass(false, true, [&](Complex* plane, int at) {
      multiply(bands.real, box.plane, &field[size_t(width) * at], parts(phi + at), parts(plane));
    });
    sphere.gather(product.data(), bands.count - n);
    addTo(std::min(sphere.step, bands.count - n) * sphere.size, product.data(), &h[size_t(n) * sphere.size]);
  });
}

// Complex functions between their waves and a grid.
GW_KERNEL(void, blochToGrid, FftBox& box, In<int> miller, In<Complex> waves, Out<Complex> values) {
  const Sphere sphere(box, miller, false);
  const int count = sphere.columns(waves);
  requireSize(values, box.size, count, "the grid");
  for (size_t n = 0; n < size_t(count); ++n) {
    sphere.scatter(&waves[n * sphere.size], 1);
    box.pass(true, false, [&](Complex* plane, int at) { std::copy_n(plane, box.plane, &values[n * box.size + at]); });
  }
}

GW_KERNEL(void, blochToWaves, FftBox& box, In<int> miller, In<Complex> values, Out<Complex> waves) {
  const Sphere sphere(box, miller, false);
  const int count = sphere.columns(waves);
  requireSize(values, box.size, count, "the grid");
  for (size_t n = 0; n < size_t(count); ++n) {
    box.pass(false, true, [&](Complex* plane, int at) { std::copy_n(&values[n * box.size + at], box.plane, plane); });
    sphere.gather(&waves[n * sphere.size], 1);
  }
}

}  // namespace gw
