// The stages of an explicit Runge-Kutta method for a Hermitian matrix Q and the rows F that lie below it:
//   Q' = A + A^H,   A = i Q K^H + i R dH^H + i F^H B^H + source,
//   F' = i F K^H - i diag(poles) F + source.
// K and dH share one sparse pattern, so a stage costs a few passes over Q. B has entries on the contact rows only.
#include <algorithm>
#include <array>

#include "core/kernel.h"
#include "core/simd.h"

namespace gw {

struct Liouville : Object {
  static constexpr int stages = 7;
  int size = 0, height = 0;
  std::vector<int> rowStart, columns, contacts;
  std::vector<Complex> state, input, half, source, reference, feed, fed;
  std::array<std::vector<Complex>, stages> rates;
};

namespace {

constexpr int tile = 16;

// i times the conjugate.
Complex turned(Complex z) { return {z.imag(), z.real()}; }

GW_SIMD void computeHalf(Liouville& e, const Complex* y, In<Complex> k, In<Complex> dh, In<Complex> poles) {
  const size_t n = e.size, height = e.height, contacts = e.contacts.size();
  for (size_t j = 0; j < n; ++j) {
    Complex* column = &e.half[j * height];
    if (e.source.empty())
      std::fill_n(column, height, 0.0);
    else
      std::copy_n(&e.source[j * height], height, column);
    for (int at = e.rowStart[j]; at < e.rowStart[j + 1]; ++at) {
      if (k[at] != 0.0) axpy(e.height, turned(k[at]), y + e.columns[at] * height, column);
      if (!dh.empty() && dh[at] != 0.0) axpy(e.size, turned(dh[at]), &e.reference[e.columns[at] * n], column);
    }
  }
  for (size_t j = 0; j < n && height > n; ++j) {
    std::fill(e.fed.begin(), e.fed.end(), 0.0);
    for (size_t p = 0; p < height - n; ++p) {
      const Complex f = y[n + p + j * height], w = poles[p];
      axpy(int(contacts), f, e.feed.data() + p * contacts, e.fed.data());
      e.half[n + p + j * height] +=
          Complex(w.imag() * f.real() + w.real() * f.imag(), w.imag() * f.imag() - w.real() * f.real());
    }
    for (size_t c = 0; c < contacts; ++c) e.half[j + e.contacts[c] * height] += turned(e.fed[c]);
  }
}

GW_SIMD void addAdjoint(const Liouville& e, Complex* rate) {
  const size_t n = e.size, height = e.height;
  const Complex* half = e.half.data();
  for (size_t left = 0; left < n; left += tile)
    for (size_t top = 0; top < n; top += tile)
      for (size_t j = left; j < std::min(n, left + tile); ++j)
        for (size_t i = top; i < std::min(n, top + tile); ++i)
          rate[i + j * height] = half[i + j * height] + std::conj(half[j + i * height]);
  for (size_t j = 0; j < n; ++j) std::copy_n(half + n + j * height, height - n, rate + n + j * height);
}

// Makes state + Σ weights k the input, or returns the largest entry of Σ weights k.
GW_SIMD double combine(Liouville& e, In<double> weights, bool error) {
  constexpr size_t chunk = 256;
  Complex scratch[chunk];
  double worst = 0;
  for (size_t at = 0; at < e.state.size(); at += chunk) {
    const size_t count = std::min(chunk, e.state.size() - at);
    Complex* sum = error ? scratch : &e.input[at];
    if (error)
      std::fill_n(sum, count, 0.0);
    else
      std::copy_n(&e.state[at], count, sum);
    for (size_t j = 0; j < weights.size(); ++j)
      if (weights[j] != 0)
        axpy(int(2 * count), weights[j], reinterpret_cast<const double*>(&e.rates[j][at]),
             reinterpret_cast<double*>(sum));
    if (!error) continue;
    const double largest = largestPart(sum, count);
    if (!std::isfinite(largest)) return INFINITY;
    worst = std::max(worst, largest);
  }
  return worst;
}

}  // namespace

// `state` is Q above F, and `source` has that shape or is empty. `feed` holds the rows `contacts` of B.
GW_KERNEL(std::unique_ptr<Liouville>, liouvilleCreate, In<int> rowStart, In<int> columns, int height, In<Complex> state,
          In<Complex> source, In<int> contacts, In<Complex> feed) {
  auto e = std::make_unique<Liouville>();
  const int size = e->size = requirePattern(rowStart, columns);
  require(height >= size, "the state has too few rows");
  e->height = height;
  requireMatrix(state, height, size, "the state");
  if (!source.empty()) requireMatrix(source, height, size, "the source");
  requireIndices(contacts, size, "the contact list");
  requireMatrix(feed, int(contacts.size()), height - size, "B");
  e->rowStart.assign(rowStart.begin(), rowStart.end());
  e->columns.assign(columns.begin(), columns.end());
  e->contacts.assign(contacts.begin(), contacts.end());
  e->state.assign(state.begin(), state.end());
  e->source.assign(source.begin(), source.end());
  e->feed.assign(feed.begin(), feed.end());
  e->fed.resize(contacts.size());
  e->input = e->state;
  e->half.resize(state.size());
  for (auto& rate : e->rates) rate.resize(state.size());
  return e;
}

// Sets some columns of the Hermitian R, and the rows that mirror them.
GW_KERNEL(void, liouvilleReference, Liouville& e, In<int> cols, In<Complex> values) {
  requireIndices(cols, e.size, "the column list");
  requireMatrix(values, e.size, int(cols.size()), "R");
  const size_t n = e.size;
  e.reference.resize(entries(e.size, e.size));
  for (size_t j = 0; j < cols.size(); ++j)
    for (size_t i = 0; i < n; ++i)
      e.reference[i + cols[j] * n] = values[i + j * n], e.reference[cols[j] + i * n] = std::conj(values[i + j * n]);
}

// `weights` combine the rates up to this stage: into the next input, or after the last stage into the error.
GW_KERNEL(double, liouvilleStage, Liouville& e, int stage, In<double> weights, In<Complex> k, In<Complex> dh,
          In<Complex> poles) {
  require(stage >= 0 && stage < Liouville::stages, "the stage is out of range");
  requireMatrix(weights, stage + 1, 1, "the weight list");
  requireMatrix(k, int(e.columns.size()), 1, "K");
  requireMatrix(poles, e.height - e.size, 1, "the pole list");
  if (!dh.empty()) requireMatrix(dh, int(k.size()), 1, "dH"), require(!e.reference.empty(), "R is not set");
  computeHalf(e, (stage == 0 ? e.state : e.input).data(), k, dh, poles);
  addAdjoint(e, e.rates[stage].data());
  return stage == 0 ? 0 : combine(e, weights, stage == Liouville::stages - 1);
}

GW_KERNEL(void, liouvilleBegin, Liouville& e, double weight) { combine(e, {&weight, 1}, false); }

GW_KERNEL(void, liouvilleAccept, Liouville& e) {
  std::swap(e.state, e.input);
  std::swap(e.rates.front(), e.rates.back());
}

// The leading block of the state (0), of the input of the next stage (1), or of the last A (2).
GW_KERNEL(void, liouvilleRead, Liouville& e, int what, int rows, int cols, Out<Complex> result) {
  require(rows <= e.height && cols <= e.size, "the block is larger than the state");
  requireSize(result, rows, cols, "the result");
  const std::vector<Complex>& from = what == 0 ? e.state : what == 1 ? e.input : e.half;
  for (size_t j = 0; j < size_t(cols); ++j) std::copy_n(&from[j * e.height], rows, result.data() + j * rows);
}

// Bartels and Stewart: replaces C by the X of T X - X T^H = C, for an upper triangular T.
GW_KERNEL(void, triangularSylvester, int n, In<Complex> t, Out<Complex> c) {
  requireMatrix(t, n, n, "T");
  requireMatrix(c, n, n, "C");
  const size_t size = n;
  for (size_t j = size; j-- > 0;) {
    Complex* x = &c[j * size];
    for (size_t k = j + 1; k < size; ++k) axpy(n, std::conj(t[j + k * size]), &c[k * size], x);
    for (size_t i = size; i-- > 0;) {
      x[i] /= t[i + i * size] - std::conj(t[j + j * size]);
      axpy(int(i), -x[i], &t[i * size], x);
    }
  }
}

}  // namespace gw
