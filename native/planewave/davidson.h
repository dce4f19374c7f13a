// The lowest eigenpairs of a plane-wave Hamiltonian, by block Davidson iteration.
#pragma once
#include "core/kernel.h"
#include "core/lapack.h"

namespace gw {

// Products of blocks whose columns have `rows` entries.
template <class T>
struct Columns {
  using Scalar = T;
  const int rows;

  // c = a† b
  void inner(int m, int n, const T* a, const T* b, T* c, int stride) const {
    lapack::gemm<T>('C', 'N', m, n, rows, 1.0, a, rows, b, rows, 0.0, c, stride);
  }
  // c = factor a b + keep c
  void combine(int k, int n, double factor, const T* a, const T* b, double keep, T* c) const {
    lapack::gemm<T>('N', 'N', rows, n, k, factor, a, rows, b, k, keep, c, rows);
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

// For H x = e S x. Beside being `Columns`, the operator has `apply`, `hasOverlap` and the `kinetic` energy of each
// wave.
template <class Operator>
class Davidson {
  using T = typename Operator::Scalar;

 public:
  Davidson(const Operator& op, In<Complex> start, int given, int wanted)
      : op(op),
        rows(op.rows),
        wanted(wanted),
        limit(std::max(given, std::max(3 * wanted, wanted + 12))),
        v(entries(rows, limit)),
        hv(v.size()),
        sv(op.hasOverlap() ? v.size() : 0),
        work(v.size()),
        h(entries(limit, limit)),
        s(h.size()) {
    std::copy_n(reinterpret_cast<const T*>(start.data()), size_t(given) * rows, work.data());
    extend(given);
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
  const Operator& op;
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
    const int count = int(bands.size()), waves = int(op.kinetic.size());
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

// One state for each tolerance, from at least as many starting vectors. Returns how many have not converged.
template <class Operator>
int lowestStates(const Operator& op, In<Complex> start, In<double> tolerances, int maxSteps, Out<Complex> vectors,
                 Out<double> values) {
  const int waves = int(op.kinetic.size()), wanted = int(tolerances.size()), given = int(start.size() / waves);
  requireSize(start, waves, given, "the block of starting vectors");
  require(wanted > 0 && wanted <= given && maxSteps >= 0, "too few bands, starting vectors or steps");
  require(given <= 10000, "there are more than 10,000 bands");
  requireSize(vectors, waves, wanted, "the block of bands");
  requireSize(values, wanted, 1, "the eigenvalue list");
  return Davidson(op, start, given, wanted).solve(tolerances, maxSteps, vectors, values);
}

}  // namespace gw
