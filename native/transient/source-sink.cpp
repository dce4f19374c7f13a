// The stages of an explicit Runge-Kutta method for the deviation y of each state from its stationary wave x:
//   i S(t) y' = (H + dH - E S(t)) y + (dH - E dS) x.
// H holds the absorbers. dH and dS act on the first rows, where x is known.
#include <algorithm>
#include <array>
#include <optional>

#include "transient/static-lu.h"

namespace gw {

using namespace transient;

struct SourceSink : Object {
  static constexpr int stages = 7;
  int size = 0, nearSize = 0, packs = 0, states = 0;
  // H without its diagonal. A real one takes half the work.
  std::vector<int> rowStart{0}, columns, changedRows, changedCols;
  std::vector<Complex> diagonal, values;
  std::vector<double> realValues;
  std::optional<StaticLu> overlap;
  // The real part holds the energies.
  std::vector<Pack> energies, stationary, source, storage;
  Out<Pack> y, input, output;
  std::array<Out<Pack>, stages> rates;

  struct Stage {
    int index;
    In<Complex> dh, ds, phases;
    In<double> weights;
  };

  // Plain pointers, which the compiler can hold in registers.
  template <class Value>
  struct Rows {
    const int *start, *columns;
    const Value* values;
    const Complex* diagonal;
    const Pack *x, *source;
    int nearSize;

    Pack product(int row) const {
      Pack sum;
      sum.add(diagonal[row], x[row]);
      if (row < nearSize) sum.add(1.0, source[row]);
      for (int at = start[row], end = start[row + 1]; at < end; ++at) sum.add(values[at], x[columns[at]]);
      return sum;
    }
  };

  // Computes the rates of one stage, and from them the input of the next. Returns the squared error after the last.
  template <int index, class Value>
  double sweep(const Rows<Value> h, size_t pack, const double* given) {
    constexpr bool last = index == stages - 1;
    const int count = size;
    const bool solved = overlap.has_value();
    const Lanes energy = energies[pack].re;
    const Pack* state = y.data() + pack * count;
    Pack *next = output.data() + pack * count, *k[stages];
    double weights[stages];
    for (int j = 0; j <= index; ++j) k[j] = rates[j].data() + pack * count, weights[j] = given[j];
    Lanes worst{}, total{};
    for (int row = 0; row < count; ++row) {
      const Pack product = solved ? k[index][row] : h.product(row);
      // The constant keeps the far tails of a wave out of the subnormal numbers, which are slow.
      const Pack rate{product.im - energy * h.x[row].im + 1e-150, energy * h.x[row].re - product.re + 1e-150};
      Pack sum;
      if (!last) sum.add(1.0, state[row]);
      for (int j = 0; j < index; ++j) sum.add(weights[j], k[j][row]);
      sum.add(weights[index], rate);
      k[index][row].re = rate.re, k[index][row].im = rate.im;
      if (last) {
        const Lanes square = (sum.re + 1e-100) * (sum.re + 1e-100) + (sum.im + 1e-100) * (sum.im + 1e-100);
        worst = square > worst ? square : worst;
        total += square;
      } else {
        next[row].re = sum.re, next[row].im = sum.im;
      }
    }
    const bool finite = std::isfinite(total[0] + total[1] + total[2] + total[3]);
    return finite ? std::max({worst[0], worst[1], worst[2], worst[3]}) : INFINITY;
  }

  template <class Value, int... index>
  double run(const Stage& stage, const Value* offDiagonal, std::integer_sequence<int, index...>) {
    double worst = 0;
    for (size_t pack = 0; pack < size_t(packs); ++pack) {
      const Pack *x = (stage.index == 0 ? y : input).data() + pack * size, *known = stationary.data() + pack * nearSize;
      const Lanes energy = energies[pack].re;
      for (size_t at = 0; at < changedRows.size(); ++at) {
        const int col = changedCols[at];
        Pack& sum = source[changedRows[at]];
        sum.add(stage.dh[at], {x[col].re + known[col].re, x[col].im + known[col].im});
        if (overlap) sum.add(-stage.ds[at], {energy * known[col].re, energy * known[col].im});
      }
      const Rows<Value> h{rowStart.data(), columns.data(), offDiagonal, diagonal.data(), x, source.data(), nearSize};
      if (overlap) {
        // The gauge turns S into P^H S P, so one factorisation serves all times.
        Pack* rate = rates[stage.index].data() + pack * size;
        for (int row = 0; row < size; ++row) (rate[row] = h.product(row)).scale(stage.phases[row]);
        overlap->solve(rate);
        for (int row = 0; row < size; ++row) rate[row].scale(std::conj(stage.phases[row]));
      }
      ((stage.index == index && (worst = std::max(worst, sweep<index>(h, pack, stage.weights.data())))), ...);
      for (int row : changedRows) source[row] = {};
    }
    if (stage.index < stages - 1) std::swap(input, output);
    return std::sqrt(worst);
  }
};

namespace {

GW_SIMD double runStage(SourceSink& solver, const SourceSink::Stage& stage) {
  constexpr auto all = std::make_integer_sequence<int, SourceSink::stages>();
  return solver.realValues.empty() ? solver.run(stage, solver.values.data(), all)
                                   : solver.run(stage, solver.realValues.data(), all);
}

GW_SIMD void addRate(size_t count, const Pack* state, double weight, const Pack* rate, Pack* sum) {
  for (size_t at = 0; at < count; ++at)
    sum[at].re = state[at].re + weight * rate[at].re, sum[at].im = state[at].im + weight * rate[at].im;
}

}  // namespace

// `overlap` lies on the pattern of H, or is empty. `rows` and `cols` place the entries of dH and dS.
GW_KERNEL(std::unique_ptr<SourceSink>, sinkCreate, In<int> rowStart, In<int> columns, In<Complex> h,
          In<Complex> overlap, int nearSize, In<int> rows, In<int> cols) {
  auto solver = std::make_unique<SourceSink>();
  const int size = solver->size = requirePattern(rowStart, columns);
  requireMatrix(h, int(columns.size()), 1, "H");
  require(nearSize > 0 && nearSize <= size && rows.size() == cols.size(), "the drive does not fit the system");
  requireIndices(rows, nearSize, "the row list");
  requireIndices(cols, nearSize, "the column list");
  solver->nearSize = nearSize;
  solver->changedRows.assign(rows.begin(), rows.end());
  solver->changedCols.assign(cols.begin(), cols.end());
  solver->diagonal.resize(size);
  solver->source.resize(nearSize);
  for (int row = 0; row < size; ++row) {
    for (int at = rowStart[row]; at < rowStart[row + 1]; ++at) {
      if (columns[at] == row)
        solver->diagonal[row] = h[at];
      else if (h[at] != 0.0)
        solver->columns.push_back(columns[at]), solver->values.push_back(h[at]);
    }
    solver->rowStart.push_back(int(solver->columns.size()));
  }
  if (isReal(solver->values))
    for (Complex value : solver->values) solver->realValues.push_back(value.real());
  if (!overlap.empty()) solver->overlap.emplace(rowStart, columns).factor(overlap);
  return solver;
}

// Takes the next batch: its energies, and its stationary waves and first deviations on the near rows.
GW_KERNEL(void, sinkLoad, SourceSink& solver, In<double> energies, In<Complex> stationary, In<Complex> initial) {
  const int count = int(energies.size());
  requireFinite(energies, "the energy list");
  requireMatrix(stationary, solver.nearSize, count, "the stationary waves");
  requireMatrix(initial, solver.nearSize, count, "the deviations");
  solver.states = solver.packs = 0;
  solver.energies.assign(packsFor(count), {});
  for (int j = 0; j < count; ++j) solver.energies[j / lanes].set(j % lanes, energies[j]);
  solver.stationary = packed(stationary, solver.nearSize, count, solver.nearSize);
  const std::vector<Pack> start = packed(initial, solver.nearSize, count, solver.size);
  // Arrays that start at the same place in a page would compete for the same lines of the cache.
  const size_t stride = (start.size() + 63) / 64 * 64 + 6;
  solver.storage.assign(entries(stride, SourceSink::stages + 3), {});
  Pack* next = solver.storage.data();
  for (auto* array : {&solver.y, &solver.input, &solver.output})
    *array = {std::exchange(next, next + stride), start.size()};
  for (auto& rate : solver.rates) rate = {std::exchange(next, next + stride), start.size()};
  std::copy(start.begin(), start.end(), solver.y.begin());
  solver.states = count, solver.packs = packsFor(count);
}

// `weights` combine the rates up to this stage: into the next input, or after the last stage into the error.
// `phases` holds the gauge of each row, and is read with an overlap only.
GW_KERNEL(double, sinkStage, SourceSink& solver, int stage, In<double> weights, In<Complex> dh, In<Complex> ds,
          In<Complex> phases) {
  require(stage >= 0 && stage < SourceSink::stages, "the stage is out of range");
  requireMatrix(weights, stage + 1, 1, "the weight list");
  requireMatrix(dh, int(solver.changedRows.size()), 1, "dH");
  if (solver.overlap) requireMatrix(ds, int(dh.size()), 1, "dS"), requireMatrix(phases, solver.size, 1, "the gauge");
  return runStage(solver, {stage, dh, ds, phases, weights});
}

// The input of the second stage, from the rate that is already known.
GW_KERNEL(void, sinkBegin, SourceSink& solver, double weight) {
  addRate(solver.y.size(), solver.y.data(), weight, solver.rates[0].data(), solver.input.data());
}

// The input of the last stage is the new state, and its rate the first of the next step.
GW_KERNEL(void, sinkAccept, SourceSink& solver) {
  std::swap(solver.y, solver.input);
  std::swap(solver.rates.front(), solver.rates.back());
}

// Some rows of the deviation (0), of the input of the next stage (1), or of the first rate (2).
GW_KERNEL(void, sinkRead, SourceSink& solver, int what, In<int> rows, Out<Complex> result) {
  requireIndices(rows, solver.size, "the row list");
  requireSize(result, int(rows.size()), solver.states, "the result");
  const Out<Pack> from = what == 0 ? solver.y : what == 1 ? solver.input : solver.rates[0];
  Complex* to = result.data();
  for (size_t j = 0; j < size_t(solver.states); ++j)
    for (int row : rows) *to++ = from[j / lanes * solver.size + row].get(j % lanes);
}

}  // namespace gw
