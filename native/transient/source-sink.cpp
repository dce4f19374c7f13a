// The stages of an explicit Runge-Kutta method for the deviation y of each state from its stationary wave x:
//   i S(t) y' = (H + dH - E S(t)) y + (dH - E dS) x.
// H holds the absorbers. dH and dS act on the first rows, where x is known.
#include <algorithm>
#include <array>
#include <optional>
#include <variant>

#include "transient/padded-rows.h"
#include "transient/static-lu.h"

namespace gw {

using namespace transient;

struct SourceSink : Object {
  static constexpr int stages = 7;
  int size = 0, nearSize = 0, packs = 0, states = 0;
  // Real hoppings take half the work.
  std::variant<PaddedRows<double, 2>, PaddedRows<double, 4>, PaddedRows<Complex, 2>, PaddedRows<Complex, 4>> h;
  std::vector<int> changedRows, changedCols;
  // The first row and the end of each run of rows that is stepped. The others are zero.
  std::vector<int> active;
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

  // Computes the rates of one stage, and from them the input of the next. Returns the squared error after the last.
  // `shifted(row, energy)` is (S^-1 H - E) y with its source.
  template <int index, class Shifted>
  double sweep(size_t pack, const double* given, Shifted shifted) {
    constexpr bool last = index == stages - 1;
    const Lanes energy = energies[pack].re;
    const Pack* state = y.data() + pack * size;
    Pack *next = output.data() + pack * size, *k[stages];
    Lanes weights[stages];
    for (int j = 0; j <= index; ++j) k[j] = rates[j].data() + pack * size, weights[j] = Lanes{} + given[j];
    Lanes worst{}, total{};
    for (size_t run = 0; run < active.size(); run += 2) {
      for (size_t row = active[run], end = active[run + 1]; row < end; ++row) {
        const Pack product = shifted(row, energy);
        // The constant keeps the far tails of a wave out of the subnormal numbers, which are slow.
        const Pack rate{product.im + 1e-150, 1e-150 - product.re};
        Pack sum;
        if (!last) sum = {state[row].re, state[row].im};
        for (int j = 0; j < index; ++j) sum.re += weights[j] * k[j][row].re, sum.im += weights[j] * k[j][row].im;
        sum.re += weights[index] * rate.re, sum.im += weights[index] * rate.im;
        k[index][row].re = rate.re, k[index][row].im = rate.im;
        if (last) {
          const Lanes square = (sum.re + 1e-100) * (sum.re + 1e-100) + (sum.im + 1e-100) * (sum.im + 1e-100);
          worst = square > worst ? square : worst;
          total += square;
        } else {
          next[row].re = sum.re, next[row].im = sum.im;
        }
      }
    }
    const bool finite = std::isfinite(total[0] + total[1] + total[2] + total[3]);
    return finite ? std::max({worst[0], worst[1], worst[2], worst[3]}) : INFINITY;
  }

  template <class Shifted, int... index>
  double sweepAt(const Stage& stage, size_t pack, Shifted shifted, std::integer_sequence<int, index...>) {
    double worst = 0;
    ((stage.index == index && (worst = sweep<index>(pack, stage.weights.data(), shifted))), ...);
    return worst;
  }

  template <class Rows>
  double run(const Stage& stage, const Rows& matrix) {
    constexpr auto all = std::make_integer_sequence<int, stages>();
    double worst = 0;
    for (size_t pack = 0; pack < size_t(packs); ++pack) {
      const Pack *x = (stage.index == 0 ? y : input).data() + pack * size, *known = stationary.data() + pack * nearSize;
      const Lanes own = energies[pack].re;
      for (size_t at = 0; at < changedRows.size(); ++at) {
        const int col = changedCols[at];
        Pack& sum = source[changedRows[at]];
        sum.add(stage.dh[at], {x[col].re + known[col].re, x[col].im + known[col].im});
        if (overlap) sum.add(-stage.ds[at], {own * known[col].re, own * known[col].im});
      }
      const auto shifted = [rows = matrix.view(), x, added = source.data(), near = size_t(nearSize)](
                               size_t row, const Lanes& energy) {
        Pack sum = rows.shiftedProduct(row, energy, x);
        if (row < near) sum.add(1.0, added[row]);
        return sum;
      };
      if (overlap) {
        // The gauge turns S into P^H S P, so one factorisation serves all times.
        Pack* rate = rates[stage.index].data() + pack * size;
        for (int row = 0; row < size; ++row) (rate[row] = shifted(row, Lanes{})).scale(stage.phases[row]);
        overlap->solve(rate);
        for (int row = 0; row < size; ++row) rate[row].scale(std::conj(stage.phases[row]));
        const auto solved = Solved{rate, x};
        worst = std::max(worst, sweepAt(stage, pack, solved, all));
      } else {
        worst = std::max(worst, sweepAt(stage, pack, shifted, all));
      }
      for (int row : changedRows) source[row] = {};
    }
    if (stage.index < stages - 1) std::swap(input, output);
    return std::sqrt(worst);
  }

  struct Solved {
    const Pack *product, *x;
    Pack operator()(size_t row, const Lanes& energy) const {
      return {product[row].re - energy * x[row].re, product[row].im - energy * x[row].im};
    }
  };
};

namespace {

GW_SIMD double runStage(SourceSink& solver, const SourceSink::Stage& stage) {
  // Not std::visit, whose table of functions would leave the SIMD version.
  if (const auto* h = std::get_if<0>(&solver.h)) return solver.run(stage, *h);
  if (const auto* h = std::get_if<1>(&solver.h)) return solver.run(stage, *h);
  if (const auto* h = std::get_if<2>(&solver.h)) return solver.run(stage, *h);
  return solver.run(stage, *std::get_if<3>(&solver.h));
}

GW_SIMD void addRate(size_t count, const Pack* state, double weight, const Pack* rate, Pack* sum) {
  for (size_t at = 0; at < count; ++at)
    sum[at].re = state[at].re + weight * rate[at].re, sum[at].im = state[at].im + weight * rate[at].im;
}

template <class Value>
void setHamiltonian(SourceSink& solver, In<int> rowStart, In<int> columns, In<Complex> h) {
  PaddedRows<Value, 2> pairs(rowStart, columns, h);
  PaddedRows<Value, 4> fours(rowStart, columns, h);
  if (fours.cost() < pairs.cost())
    solver.h = std::move(fours);
  else
    solver.h = std::move(pairs);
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
  solver->source.resize(nearSize);
  bool real = true;
  for (int row = 0; row < size; ++row)
    for (int at = rowStart[row]; at < rowStart[row + 1]; ++at) real = real && (columns[at] == row || h[at].imag() == 0);
  (real ? setHamiltonian<double> : setHamiltonian<Complex>)(*solver, rowStart, columns, h);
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
  solver.active = {0, solver.size};
}

// Steps only these ascending runs of rows, each a first row and an end. The others must not have been stepped yet.
GW_KERNEL(void, sinkConfine, SourceSink& solver, In<int> runs) {
  require(runs.size() % 2 == 0 && std::is_sorted(runs.begin(), runs.end()), "the runs do not ascend");
  requireIndices(runs, solver.size + 1, "the run list");
  solver.active.assign(runs.begin(), runs.end());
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
  for (size_t pack = 0; pack < size_t(solver.packs); ++pack)
    for (size_t run = 0; run < solver.active.size(); run += 2) {
      const size_t first = pack * solver.size + solver.active[run];
      addRate(solver.active[run + 1] - solver.active[run], solver.y.data() + first, weight,
              solver.rates[0].data() + first, solver.input.data() + first);
    }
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
