// exp(-i H t) x by the short iterated Lanczos method, for a sparse Hermitian H and a batch of states.
#include <algorithm>

#include "core/kernel.h"
#include "transient/lanes.h"

namespace gw {
namespace {

using namespace transient;

// exp(-i T t) e_0 for tridiagonal matrices, one in each lane, by Taylor series over steps that are short enough.
std::vector<Pack> firstColumn(const std::vector<Pack>& alpha, const std::vector<Pack>& beta, double time) {
  const int n = int(alpha.size());
  double norm = 0;
  for (int j = 0; j < n; ++j)
    for (int lane = 0; lane < lanes; ++lane)
      norm = std::max(norm, std::abs(alpha[j].re[lane] - alpha[0].re[lane]) + 2 * beta[j].re[lane]);
  require(norm * std::abs(time) < 1e6, "the time step is far too long for this Hamiltonian");
  const int parts = 1 + int(norm * std::abs(time));
  std::vector<Pack> sum(n), term(n), next(n);
  for (int lane = 0; lane < lanes; ++lane) sum[0].set(lane, std::polar(1.0, -alpha[0].re[lane] * time));
  for (int part = 0; part < parts; ++part) {
    term = sum;
    double bound = 1;
    for (int order = 1; bound > 1e-17; bound *= norm * std::abs(time) / parts / order++) {
      for (int j = 0; j < n; ++j) {
        const Lanes own = alpha[j].re - alpha[0].re;
        Pack h{own * term[j].re, own * term[j].im};
        if (j > 0) h.re += beta[j - 1].re * term[j - 1].re, h.im += beta[j - 1].re * term[j - 1].im;
        if (j + 1 < n) h.re += beta[j].re * term[j + 1].re, h.im += beta[j].re * term[j + 1].im;
        const double factor = time / parts / order;
        next[j] = {factor * h.im, -factor * h.re};
        sum[j].add(1.0, next[j]);
      }
      std::swap(term, next);
    }
  }
  return sum;
}

// Returns the norms in `re`. A vector that has vanished stays zero.
Pack normalise(Pack* x, int n) {
  Pack norm;
  Lanes inverse{};
  for (int i = 0; i < n; ++i) norm.re += x[i].re * x[i].re + x[i].im * x[i].im;
  for (int lane = 0; lane < lanes; ++lane) {
    norm.re[lane] = norm.re[lane] > 1e-280 ? std::sqrt(norm.re[lane]) : 0;
    inverse[lane] = norm.re[lane] > 0 ? 1 / norm.re[lane] : 0;
  }
  for (int i = 0; i < n; ++i) x[i].re *= inverse, x[i].im *= inverse;
  return norm;
}

// `basis` starts with the state, which the result replaces. Returns the bound prod(beta |t| / j) on the relative error.
GW_SIMD double evolve(In<int> rowStart, In<int> columns, In<Complex> h, std::vector<Pack>& basis, double time, int most,
                      double tolerance) {
  const int n = int(rowStart.size()) - 1;
  const Pack norm = normalise(basis.data(), n);
  std::vector<Pack> alpha, beta;
  double bound = 1;
  for (int j = 0; j < std::min(most, n) && bound > tolerance; ++j) {
    basis.resize(std::max(basis.size(), entries(n, j + 2)));
    Pack *v = &basis[size_t(j) * n], *w = v + n;
    for (int row = 0; row < n; ++row) {
      Pack sum;
      for (int at = rowStart[row]; at < rowStart[row + 1]; ++at) sum.add(h[at], v[columns[at]]);
      w[row] = sum;
    }
    for (int k = j; k >= 0; --k) {
      const Pack* u = &basis[size_t(k) * n];
      Pack dot;
      for (int i = 0; i < n; ++i)
        dot.re += u[i].re * w[i].re + u[i].im * w[i].im, dot.im += u[i].re * w[i].im - u[i].im * w[i].re;
      for (int i = 0; i < n; ++i)
        w[i].re -= dot.re * u[i].re - dot.im * u[i].im, w[i].im -= dot.re * u[i].im + dot.im * u[i].re;
      if (k == j) alpha.push_back(dot);
    }
    const Lanes size = beta.emplace_back(normalise(w, n)).re;
    bound *= j + 1 == n ? 0 : std::max({size[0], size[1], size[2], size[3]}) * std::abs(time) / (j + 1);
  }
  const std::vector<Pack> weights = firstColumn(alpha, beta, time);
  for (int i = 0; i < n; ++i) {
    Pack sum;
    for (size_t j = 0; j < weights.size(); ++j) {
      const Pack &v = basis[j * n + i], &c = weights[j];
      sum.re += c.re * v.re - c.im * v.im, sum.im += c.re * v.im + c.im * v.re;
    }
    basis[i] = {norm.re * sum.re, norm.re * sum.im};
  }
  return bound;
}

}  // namespace

// Uses up to `most` vectors, or fewer where they meet `tolerance`. Returns a bound on the relative error.
GW_KERNEL(double, lanczosEvolve, In<int> rowStart, In<int> columns, In<Complex> h, int count, Out<Complex> x,
          double time, int most, double tolerance) {
  const int n = requirePattern(rowStart, columns);
  requireMatrix(h, int(columns.size()), 1, "H");
  requireMatrix(x, n, count, "the states");
  require(n > 0 && most > 0 && tolerance < 1 && std::isfinite(time), "a setting is out of range");
  double worst = 0;
  std::vector<Pack> basis(n);
  for (size_t first = 0; first < size_t(count); first += lanes) {
    const int width = std::min<int>(lanes, count - first);
    for (int lane = 0; lane < lanes; ++lane)
      for (int i = 0; i < n; ++i) basis[i].set(lane, lane < width ? x[i + (first + lane) * n] : 0.0);
    worst = std::max(worst, evolve(rowStart, columns, h, basis, time, most, tolerance));
    for (int lane = 0; lane < width; ++lane)
      for (int i = 0; i < n; ++i) x[i + (first + lane) * n] = basis[i].get(lane);
  }
  return worst;
}

}  // namespace gw
