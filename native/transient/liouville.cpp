// The stages of an explicit Runge-Kutta method for a Hermitian matrix Q and the rows F that lie below it:
//   Q' = A + A^H - damping (Q - target),   A = i Q K^H + i R dH^H + i F^H B^H + source,
//   F' = i F K^H - i diag(poles) F + source.
// K and dH share one sparse pattern, so a stage costs a few passes over Q. B has entries on the contact rows only.
// The target is a leading block, and the damping acts on that alone.
#include <algorithm>
#include <array>

#include "core/kernel.h"
#include "core/simd.h"

namespace gw {

struct Liouville : Object {
  static constexpr int stages = 7;
  int size = 0, height = 0, damped = 0;
  double damping = 0;
  std::vector<int> rowStart, columns, contacts;
  std::vector<Complex> state, input, half, source, reference, feed, fed, target, error;
  // Memory traffic bounds a stage, so a column of a rate holds only the upper triangle of Q', and then F'.
  std::array<std::vector<Complex>, stages> rates;
  size_t rateColumn(size_t j) const { return j * (j + 1) / 2 + j * (height - size); }
};

namespace {

// Wide, since each run along a row lies in another page of memory.
constexpr size_t tile = 64;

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

// The columns from `left` up to `right`.
void storeRate(const Liouville& e, const Complex* y, size_t left, size_t right, Complex* rate) {
  const size_t n = e.size, height = e.height, damped = e.damped;
  const Complex* half = e.half.data();
  for (size_t top = 0; top < right; top += tile)
    for (size_t j = left; j < right; ++j) {
      Complex* column = rate + e.rateColumn(j);
      for (size_t i = top; i < std::min(j + 1, top + tile); ++i)
        column[i] = half[i + j * height] + std::conj(half[j + i * height]);
    }
  for (size_t j = left; j < right; ++j) {
    Complex* column = rate + e.rateColumn(j);
    std::copy_n(half + n + j * height, height - n, column + j + 1);
    for (size_t i = 0; i <= j && j < damped; ++i)
      column[i] -= e.damping * (y[i + j * height] - e.target[i + j * damped]);
  }
}

// sum += Σ weights k, on `count` entries from `at`.
void addRates(const Liouville& e, In<double> weights, size_t at, size_t count, Complex* sum) {
  for (size_t stage = 0; stage < weights.size(); ++stage)
    if (weights[stage] != 0)
      axpy(int(2 * count), weights[stage], reinterpret_cast<const double*>(e.rates[stage].data() + at),
           reinterpret_cast<double*>(sum));
}

// Makes state + Σ weights k the input, in the columns from `left` up to `right` and the rows that mirror them.
void storeInput(Liouville& e, In<double> weights, size_t left, size_t right) {
  const size_t n = e.size, height = e.height;
  Complex* input = e.input.data();
  for (size_t j = left; j < right; ++j) {
    std::copy_n(e.state.data() + j * height, j + 1, input + j * height);
    addRates(e, weights, e.rateColumn(j), j + 1, input + j * height);
    std::copy_n(e.state.data() + n + j * height, height - n, input + n + j * height);
    addRates(e, weights, e.rateColumn(j) + j + 1, height - n, input + n + j * height);
  }
  for (size_t i = 0; i < right; ++i)
    for (size_t j = std::max(left, i + 1); j < right; ++j) input[j + i * height] = std::conj(input[i + j * height]);
}

GW_SIMD void begin(Liouville& e, double weight) {
  for (size_t left = 0; left < size_t(e.size); left += tile)
    storeInput(e, {&weight, 1}, left, std::min<size_t>(e.size, left + tile));
}

// Uses each rate while it is in the cache. After the last stage it returns the largest entry of Σ weights k.
GW_SIMD double finish(Liouville& e, int stage, const Complex* y, In<double> weights) {
  double worst = 0;
  for (size_t left = 0; left < size_t(e.size); left += tile) {
    const size_t right = std::min<size_t>(e.size, left + tile);
    storeRate(e, y, left, right, e.rates[stage].data());
    if (stage > 0 && stage < Liouville::stages - 1) storeInput(e, weights, left, right);
    for (size_t j = left; j < right && stage == Liouville::stages - 1; ++j) {
      const size_t count = e.rateColumn(j + 1) - e.rateColumn(j);
      std::fill_n(e.error.data(), count, 0.0);
      addRates(e, weights, e.rateColumn(j), count, e.error.data());
      const double largest = largestPart(e.error.data(), count);
      if (!std::isfinite(largest)) return INFINITY;
      worst = std::max(worst, largest);
    }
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
  for (auto& rate : e->rates) rate.resize(e->rateColumn(size));
  e->error.resize(height);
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
  const Complex* y = (stage == 0 ? e.state : e.input).data();
  computeHalf(e, y, k, dh, poles);
  return finish(e, stage, y, weights);
}

GW_KERNEL(void, liouvilleDamping, Liouville& e, double rate, int size, In<Complex> target) {
  require(size <= e.size, "the target is larger than the state");
  requireMatrix(target, size, size, "the target");
  e.damping = rate;
  e.damped = size;
  e.target.assign(target.begin(), target.end());
}

GW_KERNEL(void, liouvilleBegin, Liouville& e, double weight) { begin(e, weight); }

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
