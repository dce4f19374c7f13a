// The Kohn-Sham Hamiltonian on a block of bands, its lowest eigenpairs, and the density of a block.
#include "core/lapack.h"
#include "planewave/fft.h"

namespace gw {
namespace {

// H = T + V + β D β† and S = 1 + β q β†. T is double for real orbitals, whose columns are twice as long.
template <class T>
struct Hamiltonian {
  const Sphere& sphere;
  In<double> kinetic, potential;
  In<Complex> projectors;
  // A square block for each atom, one after another. Without `charges` S is 1.
  In<int> blocks;
  In<double> couplings, charges;
  const int rows = sphere.size * int(sizeof(Complex) / sizeof(T));
  const int projectorCount = sphere.columns(projectors);

  void check() const {
    requireMatrix(kinetic, sphere.size, 1, "the kinetic energy");
    requireMatrix(potential, sphere.box.size, 1, "the potential");
    requireIndices(blocks, 1 << 10, "the list of blocks");
    int64_t total = 0, squares = 0;
    for (int size : blocks) total += size, squares += size * size;
    require(total == projectorCount && uint64_t(squares) == couplings.size(), "the blocks do not fit the projectors");
    require(charges.empty() || charges.size() == couplings.size(), "q and D differ in size");
  }

  // c = a† b
  void inner(int m, int n, const T* a, const T* b, T* c, int stride) const {
    lapack::gemm<T>('C', 'N', m, n, rows, 1.0, a, rows, b, rows, 0.0, c, stride);
  }
  // c = factor a b + keep c
  void combine(int k, int n, double factor, const T* a, const T* b, double keep, T* c) const {
    lapack::gemm<T>('N', 'N', rows, n, k, factor, a, rows, b, k, keep, c, rows);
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

// a x = w b x within a subspace, from the lower triangles; an empty b is the identity. The vectors replace a.
template <class T>
void diagonalise(int n, std::vector<T>& a, std::vector<T> b, std::vector<double>& w) {
  requireFinite(In<T>(a), "the Hamiltonian");
  if (b.empty()) {
    b.resize(a.size());
    for (size_t i = 0; i < b.size(); i += n + 1) b[i] = 1;
  }
  const int room = 2 * n * n + 70 * n + 1;
  std::vector<T> work(room);
  std::vector<int> integers(5 * n + 3);
  int info = 0;
  if constexpr (std::is_same_v<T, double>) {
    lapack::dsygvd(1, 'V', 'L', n, a.data(), n, b.data(), n, w.data(), work.data(), room, integers.data(), 5 * n + 3,
                   &info);
  } else {
    std::vector<double> reals(room);
    lapack::zhegvd(1, 'V', 'L', n, a.data(), n, b.data(), n, w.data(), work.data(), room, reals.data(), room,
                   integers.data(), 5 * n + 3, &info);
  }
  if (info > n)
    throw Error("NOT_POSITIVE",
                "the overlap operator is not positive: ultrasoft atoms are too close, or the cutoff is too low");
  lapack::requireConverged(info, "the Hermitian eigensolver");
}

// Block Davidson iteration for H x = e S x.
template <class T>
class Davidson {
 public:
  Davidson(const Hamiltonian<T>& op, In<Complex> start, int wanted)
      : op(op),
        rows(op.rows),
        wanted(wanted),
        limit(std::max(op.sphere.columns(start), std::max(3 * wanted, wanted + 12))),
        v(entries(rows, limit)),
        hv(v.size()),
        sv(op.charges.empty() ? 0 : v.size()),
        work(v.size()),
        h(entries(limit, limit)),
        s(h.size()) {
    std::copy_n(reinterpret_cast<const T*>(start.data()), size_t(op.sphere.columns(start)) * rows, work.data());
    extend(op.sphere.columns(start));
    require(size >= wanted, "the starting vectors span fewer states than are wanted");
  }

  // Returns how many bands miss their tolerance, which bounds an estimate of the error of the eigenvalue.
  int solve(In<double> tolerances, int maxSteps, Out<Complex> vectors, Out<double> values) {
    std::vector<int> open(wanted);
    for (int n = 0; n < wanted; ++n) open[n] = n;
    for (int step = 0;; ++step) {
      // The first step corrects every band, so that the density always answers a change of the potential.
      open = corrections(open, tolerances, step == 0 ? 1e-4 : 1);
      if (open.empty() || step == maxSteps) break;
      if (size + int(open.size()) > limit) restart();
      if (!extend(int(open.size()))) break;
    }
    op.combine(size, wanted, 1, v.data(), ritz.data(), 0, reinterpret_cast<T*>(vectors.data()));
    std::copy_n(levels.begin(), wanted, values.begin());
    return int(open.size());
  }

 private:
  const Hamiltonian<T>& op;
  const int rows, wanted, limit;
  int size = 0;
  std::vector<T> v, hv, sv, work, h, s, ritz;
  std::vector<double> levels;

  T* column(std::vector<T>& block, int n) { return block.data() + size_t(n) * rows; }
  std::vector<T>& metric() { return sv.empty() ? v : sv; }

  // Adds the independent part of the first columns of `work` to the basis, and solves within it.
  bool extend(int count) {
    for (int n = 0; n < count; ++n) {
      T* x = column(work, n);
      double square = 0;
      for (int i = 0; i < rows; ++i) square += std::norm(x[i]);
      const double scale = square > 0 ? 1 / std::sqrt(square) : 0;
      for (int i = 0; i < rows; ++i) x[i] *= scale;
    }
    if (size > 0) {
      std::vector<T> along(entries(size, count));
      op.inner(size, count, metric().data(), work.data(), along.data(), size);
      op.combine(size, count, -1, v.data(), along.data(), 1, work.data());
    }
    std::vector<T> gram(entries(count, count));
    std::vector<double> weights(count);
    op.inner(count, count, work.data(), work.data(), gram.data(), count);
    diagonalise<T>(count, gram, {}, weights);
    const int first = int(std::upper_bound(weights.begin(), weights.end(), 1e-10) - weights.begin());
    const int added = count - first, old = size;
    if (added == 0) return false;
    for (int n = first; n < count; ++n)
      for (int i = 0; i < count; ++i) gram[size_t(n) * count + i] /= std::sqrt(weights[n]);
    op.combine(count, added, 1, work.data(), &gram[size_t(first) * count], 0, column(v, old));
    op.apply(column(v, old), added, column(hv, old), column(metric(), old));
    size += added;
    op.inner(added, size, column(hv, old), v.data(), &h[old], limit);
    op.inner(added, size, column(metric(), old), v.data(), &s[old], limit);
    ritz = packed(h);
    levels.resize(size);
    diagonalise<T>(size, ritz, packed(s), levels);
    return true;
  }

  std::vector<T> packed(const std::vector<T>& matrix) const {
    std::vector<T> part(entries(size, size));
    for (size_t j = 0; j < size_t(size); ++j) std::copy_n(&matrix[j * limit], size, &part[j * size]);
    return part;
  }

  // Keeps a few vectors above the wanted ones, which speeds up the last of those.
  void restart() {
    const int kept = std::min(size, wanted + 4);
    std::vector<T> rotated(entries(rows, kept));
    for (auto* block : {&v, &hv, &sv}) {
      if (block->empty()) continue;
      op.combine(size, kept, 1, block->data(), ritz.data(), 0, rotated.data());
      std::copy(rotated.begin(), rotated.end(), block->begin());
    }
    size = kept;
    std::fill(h.begin(), h.end(), 0.0);
    std::fill(s.begin(), s.end(), 0.0);
    ritz.assign(entries(size, size), 0.0);
    for (size_t n = 0; n < size_t(size); ++n)
      h[n * (limit + 1)] = levels[n], s[n * (limit + 1)] = ritz[n * (size + 1)] = 1;
  }

  // Leaves in `work` the preconditioned residuals of the bands that miss their tolerance, and lists those.
  std::vector<int> corrections(const std::vector<int>& bands, In<double> tolerances, double strictness) {
    const int count = int(bands.size()), waves = op.sphere.size;
    std::vector<T> picked(entries(size, count));
    for (size_t j = 0; j < bands.size(); ++j) std::copy_n(&ritz[size_t(bands[j]) * size], size, &picked[j * size]);
    op.combine(size, count, 1, hv.data(), picked.data(), 0, work.data());
    op.combine(size, count, 1, metric().data(), picked.data(), 0, column(work, count));
    std::vector<int> open;
    for (int j = 0; j < count; ++j) {
      const Complex* hx = reinterpret_cast<Complex*>(column(work, j));
      const Complex* sx = reinterpret_cast<Complex*>(column(work, count + j));
      Complex* to = reinterpret_cast<Complex*>(column(work, int(open.size())));
      double kinetic = 0, square = 0, error = 0;
      for (int g = 0; g < waves; ++g) kinetic += op.kinetic[g] * std::norm(sx[g]), square += std::norm(sx[g]);
      // Above the band's own kinetic energy, H - e is close to the kinetic energy of the wave.
      const double knee = std::max(0.05, kinetic / square), level = levels[bands[j]];
      for (int g = 0; g < waves; ++g) {
        const Complex residual = hx[g] - level * sx[g];
        const double weight = 1 / std::sqrt(knee * knee + op.kinetic[g] * op.kinetic[g]);
        error += weight * std::norm(residual);
        to[g] = weight * residual;
      }
      if (error > std::max(1e-22, strictness * tolerances[bands[j]])) open.push_back(bands[j]);
    }
    // A state that enters from above shifts the others, so the end needs a look at all of them.
    if (open.empty() && count < wanted) {
      std::vector<int> all(wanted);
      for (int n = 0; n < wanted; ++n) all[n] = n;
      return corrections(all, tolerances, 1);
    }
    return open;
  }
};

template <class Work, class... Parts>
auto withHamiltonian(const Sphere& sphere, Work work, Parts... parts) {
  const auto run = [&](auto op) { return op.check(), work(op); };
  return sphere.real ? run(Hamiltonian<double>{sphere, parts...}) : run(Hamiltonian<Complex>{sphere, parts...});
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

// One band for each tolerance, from at least as many starting vectors. Returns how many have not converged.
GW_KERNEL(int, lowestBands, FftBox& box, In<int> miller, bool real, In<double> kinetic, In<double> potential,
          In<Complex> projectors, In<int> blocks, In<double> couplings, In<double> charges, In<Complex> start,
          In<double> tolerances, int maxSteps, Out<Complex> vectors, Out<double> values) {
  const Sphere sphere(box, miller, real);
  const int wanted = int(tolerances.size());
  require(wanted > 0 && wanted <= sphere.columns(start) && maxSteps >= 0, "too few bands, starting vectors or steps");
  require(sphere.columns(start) <= 10000, "there are more than 10,000 bands");
  requireSize(vectors, sphere.size, wanted, "the block of bands");
  requireSize(values, wanted, 1, "the eigenvalue list");
  const auto solve = [&]<class T>(const Hamiltonian<T>& op) {
    return Davidson<T>(op, start, wanted).solve(tolerances, maxSteps, vectors, values);
  };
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
