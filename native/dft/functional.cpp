// Local and semilocal functionals of libxc, point by point.
#include <xc.h>

#include <algorithm>
#include <array>

#include "core/kernel.h"

namespace gw {
namespace {

struct Functional {
  xc_func_type state;
  Functional(int id, int spins) {
    require(spins == 1 || spins == 2, "there are one or two spins");
    // Both back ends must know the same ones; wasm/libraries.js lists their sources.
    const int known[] = {XC_LDA_X,         XC_LDA_C_PZ,       XC_LDA_C_PW,  XC_LDA_C_VWN,
                         XC_LDA_C_VWN_RPA, XC_LDA_XC_TETER93, XC_GGA_X_PBE, XC_GGA_C_PBE};
    require(std::count(std::begin(known), std::end(known), id) && xc_func_init(&state, id, spins) == 0,
            "the functional is unknown");
    xc_func_set_dens_threshold(&state, 1e-12);
  }
  Functional(const Functional&) = delete;
  ~Functional() { xc_func_end(&state); }
  bool semilocal() const { return state.info->family == XC_FAMILY_GGA; }
};

// Few enough points to stay in the cache.
constexpr int chunk = 512;
// Below this density a gradient is the noise of the grid.
constexpr double thinnest = 1e-6;
// An empty spin channel is negative by less than this.
constexpr double rounding = 1e-10;

// An LDA without spin has one argument, and cubics through its values spare libxc's roots and logarithms.
// They hold to 1e-10 in each 64th of an octave. A piece that misses its test point, as at a seam of the fit, is not
// used.
class LdaTable {
 public:
  explicit LdaTable(const std::vector<std::unique_ptr<Functional>>& parts) : parts(parts), pieces(1 << (6 + bits)) {}

  // ε and ∂(n ε)/∂n
  std::array<double, 2> operator()(double n) {
    const uint64_t pattern = __builtin_bit_cast(uint64_t, n), index = (pattern >> shift) - first;
    if (index >= pieces.size()) return exact(n);
    Piece& piece = pieces[index];
    if (piece.state == Piece::unknown) fit(piece, index + first);
    if (piece.state == Piece::rough) return exact(n);
    return piece.at(3 * double(int64_t(pattern & ((uint64_t(1) << shift) - 1))) / double(uint64_t(1) << shift));
  }

 private:
  // The table spans the densities from 2^-44 to 2^20.
  static constexpr int bits = 6, shift = 52 - bits;
  static constexpr uint64_t first = uint64_t(1023 - 44) << bits;
  struct Piece {
    enum { unknown, smooth, rough } state;
    // Newton's form, on the nodes 0, 1, 2 and 3.
    std::array<double, 2> terms[4];
    std::array<double, 2> at(double x) const {
      const auto part = [&](int i) {
        return terms[0][i] + x * (terms[1][i] + (x - 1) * (terms[2][i] + (x - 2) * terms[3][i]));
      };
      return {part(0), part(1)};
    }
  };
  const std::vector<std::unique_ptr<Functional>>& parts;
  std::vector<Piece> pieces;

  std::array<double, 2> exact(double n) const {
    std::array<double, 2> sum{};
    for (const auto& part : parts) {
      double e = 0, v = 0;
      xc_lda_exc_vxc(&part->state, 1, &n, &e, &v);
      sum[0] += e, sum[1] += v;
    }
    return sum;
  }
  void fit(Piece& piece, uint64_t index) const {
    const double from = __builtin_bit_cast(double, index << shift);
    const double step = (__builtin_bit_cast(double, (index + 1) << shift) - from) / 3;
    for (int node = 0; node < 4; ++node) piece.terms[node] = exact(from + node * step);
    for (int order = 1; order < 4; ++order)
      for (int node = 3; node >= order; --node)
        for (int i : {0, 1}) piece.terms[node][i] = (piece.terms[node][i] - piece.terms[node - 1][i]) / order;
    const double test = exact(from + 1.5 * step)[1];
    piece.state = std::abs(piece.at(1.5)[1] - test) <= 1e-10 * std::abs(test) ? Piece::smooth : Piece::rough;
  }
};

// With fewer points the table would cost more than it saves.
constexpr size_t tabulatedFrom = 20000;

// `energies` is empty, or takes n ε at each point.
double evaluate(In<int> ids, int spins, In<double> density, Out<double> gradient, Out<double> potential,
                Out<double> energies) {
  require(spins == 1 || spins == 2, "there are one or two spins");
  const size_t points = density.size() / spins;
  const int pairs = 2 * spins - 1;
  requireMatrix(density, int(points), spins, "the density");
  requireSize(potential, int(points), spins, "the potential");
  if (!gradient.empty()) requireMatrix(gradient, int(points), 3 * spins, "the gradient");
  std::vector<std::unique_ptr<Functional>> parts;
  for (int id : ids) {
    parts.push_back(std::make_unique<Functional>(id, spins));
    require(!parts.back()->semilocal() || !gradient.empty(), "the functional needs the gradient");
  }
  const auto slope = [&](int spin, int axis, size_t at) -> double& {
    return gradient[(3 * spin + axis) * points + at];
  };
  double energy = 0;
  if (spins == 1 && gradient.empty() && points >= tabulatedFrom) {
    LdaTable table(parts);
    for (size_t i = 0; i < points; ++i) {
      const auto [e, v] = table(std::abs(density[i]));
      energy += density[i] * e, potential[i] = v;
      if (!energies.empty()) energies[i] = density[i] * e;
    }
    return energy;
  }
  std::fill(potential.begin(), potential.end(), 0.0);
  for (size_t first = 0; first < points; first += chunk) {
    const int count = int(std::min<size_t>(chunk, points - first));
    double total[chunk], n[2 * chunk], sigma[3 * chunk] = {}, bySigma[3 * chunk] = {};
    bool negative[2 * chunk] = {};
    for (int i = 0; i < count; ++i) {
      const double up = density[first + i], down = spins == 2 ? density[points + first + i] : 0;
      total[i] = up + down;
      const double size = std::abs(total[i]);
      n[spins * i] = spins == 1 ? size : std::clamp(total[i] < 0 ? -up : up, 0.0, size);
      if (spins == 2)
        n[2 * i + 1] = size - n[2 * i], negative[2 * i] = up < -rounding, negative[2 * i + 1] = down < -rounding;
      if (gradient.empty() || size < thinnest) continue;
      for (int pair = 0; pair < pairs; ++pair)
        for (int axis = 0; axis < 3; ++axis)
          sigma[pairs * i + pair] += slope(pair / 2, axis, first + i) * slope((pair + 1) / 2, axis, first + i);
    }
    for (const auto& part : parts) {
      double e[chunk] = {}, v[2 * chunk] = {}, w[3 * chunk] = {};
      if (part->semilocal()) {
        // Exchange sees each spin alone, and correlation both.
        const bool exchange = part->state.info->kind == XC_EXCHANGE;
        const auto dropped = [&](int at) {
          const bool up = negative[at / 3 * 2], down = negative[at / 3 * 2 + 1];
          return exchange ? (at % 3 == 0 ? up : at % 3 == 2 ? down : up || down) || total[at / 3] < 0 : up || down;
        };
        double seen[3 * chunk];
        for (int at = 0; at < pairs * count; ++at) seen[at] = spins == 2 && dropped(at) ? 0 : sigma[at];
        xc_gga_exc_vxc(&part->state, count, n, seen, e, v, w);
        for (int at = 0; at < pairs * count; ++at) bySigma[at] += spins == 2 && dropped(at) ? 0 : w[at];
      } else {
        xc_lda_exc_vxc(&part->state, count, n, e, v);
      }
      for (int i = 0; i < count; ++i) {
        energy += total[i] * e[i];
        if (!energies.empty()) energies[first + i] += total[i] * e[i];
        for (int spin = 0; spin < spins; ++spin) potential[spin * points + first + i] += v[spins * i + spin];
      }
    }
    if (gradient.empty()) continue;
    for (int i = 0; i < count; ++i) {
      const double sign = std::abs(total[i]) < thinnest ? 0 : total[i] < 0 ? -1 : 1, *w = &bySigma[pairs * i];
      for (int axis = 0; axis < 3; ++axis) {
        const double up = slope(0, axis, first + i), down = spins == 2 ? slope(1, axis, first + i) : 0;
        slope(0, axis, first + i) = sign * (2 * w[0] * up + (spins == 2 ? w[1] * down : 0));
        if (spins == 2) slope(1, axis, first + i) = sign * (2 * w[2] * down + w[1] * up);
      }
    }
  }
  return energy;
}

}  // namespace

// Returns Σ n ε. Arrays hold a whole grid for each spin, and `gradient` three for each; it is empty for an LDA.
// The gradient is replaced by ∂(n ε)/∂∇n. A cutoff leaves small negative densities, for which n ε is continued as odd.
// With two spins, a gradient term is left out where a spin that it sees is negative. Both follow pw.x.
GW_KERNEL(double, exchangeCorrelation, In<int> ids, int spins, In<double> density, Out<double> gradient,
          Out<double> potential) {
  return evaluate(ids, spins, density, gradient, potential, {});
}

// The same with n ε at each point, for points of unequal weights.
GW_KERNEL(std::vector<double>, exchangeCorrelationDensity, In<int> ids, int spins, In<double> density,
          Out<double> gradient, Out<double> potential) {
  std::vector<double> energies(density.size() / std::max(1, spins));
  evaluate(ids, spins, density, gradient, potential, energies);
  return energies;
}

// Second derivatives of n ε by the density and by σ = ∇n·∇n. Every array is in libxc's order, with spins fastest.
GW_KERNEL(void, functionalCurvature, int id, int spins, In<double> density, In<double> sigma, Out<double> byNN,
          Out<double> byNSigma, Out<double> bySigmaSigma) {
  const Functional functional(id, spins);
  const int points = int(density.size() / spins), pairs = 2 * spins - 1, mixed = spins * pairs;
  requireMatrix(density, spins, points, "the density");
  requireSize(byNN, pairs, points, "the kernel");
  if (!(functional.state.info->flags & XC_FLAGS_HAVE_FXC))
    throw Error("UNSUPPORTED", "this libxc was built without second derivatives");
  if (!functional.semilocal()) return xc_lda_fxc(&functional.state, points, density.data(), byNN.data());
  requireMatrix(sigma, pairs, points, "the squared gradient");
  requireSize(byNSigma, mixed, points, "the mixed kernel");
  requireSize(bySigmaSigma, mixed, points, "the gradient kernel");
  xc_gga_fxc(&functional.state, points, density.data(), sigma.data(), byNN.data(), byNSigma.data(),
             bySigmaSigma.data());
}

}  // namespace gw
