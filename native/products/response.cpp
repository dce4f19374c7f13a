// The Kohn-Sham response χ⁰ in a product basis, applied without being formed:
// potential → dominant products → matrix of the orbitals → transitions → weights, and back the same way.
#include <array>
#include <map>

#include "core/kernel.h"
#include "products/thin.h"

using namespace gw;
using namespace gw::products;

namespace {

using Cell = std::array<int, 3>;

Complex wave(const double* k, const Cell& cell) {
  return std::polar(1.0, 2 * M_PI * (k[0] * cell[0] + k[1] * cell[1] + k[2] * cell[2]));
}

// φ_a(first) φ_b(second in `cell`) = Σ vertex(ab, μ) fit(ν, μ) A_ν, where ν runs over the functions of `centres`.
struct ProductPair {
  struct Centre {
    int atom;
    Cell cell;
  };
  int first, second;
  Cell cell;
  std::vector<Centre> centres;
  int dominant, local;
  // An empty fit is the identity.
  std::vector<double> vertex, fit;
  // Its place among the images of its link, and that of its opposite, or -1 on one site.
  int forth, back;
};

struct ProductVertex : Object {
  std::vector<int> firstOrbital, firstProduct;
  std::vector<ProductPair> pairs;
  // For two atoms, the cells in which the second meets the first.
  std::map<std::pair<int, int>, std::vector<Cell>> links;

  int orbitalsOf(int atom) const { return firstOrbital[atom + 1] - firstOrbital[atom]; }
  int productsOf(int atom) const { return firstProduct[atom + 1] - firstProduct[atom]; }
};

// A sparse matrix for each column. Each link holds [column, a, b, image].
class Blocks {
 public:
  std::map<std::pair<int, int>, std::vector<Complex>> of;

  Blocks(const ProductVertex& vertex, int columns, const double* q) : vertex(vertex), columns(columns), q(q) {
    for (const auto& [atoms, cells] : vertex.links)
      of[atoms].resize(entries(size_t(columns) * cells.size(),
                               size_t(vertex.orbitalsOf(atoms.first)) * vertex.orbitalsOf(atoms.second)));
  }

  void fromPotentials(const Complex* potentials) {
    for (const ProductPair& pair : vertex.pairs) {
      const int size = prepare(pair), width = 2 * columns;
      forProducts(pair, [&](size_t at, double& re, double& im, Complex phase) {
        const Complex value = phase * potentials[at];
        re = value.real(), im = value.imag();
      });
      if (pair.fit.empty())
        dominant = local;
      else
        addTransposed(pair.local, pair.dominant, width, pair.fit.data(), local.data(), pair.local, dominant.data(),
                      pair.dominant);
      addPlain(size, pair.dominant, width, pair.vertex.data(), dominant.data(), pair.dominant, block.data(), size);
      forEntries(pair, [](Complex& entry, double& re, double& im, Complex phase) {
        entry = {phase.real() * re - phase.imag() * im, phase.real() * im + phase.imag() * re};
      });
    }
  }

  void addToDensities(Complex* densities) {
    for (const ProductPair& pair : vertex.pairs) {
      const int size = prepare(pair), width = 2 * columns;
      forEntries(pair, [](Complex& entry, double& re, double& im, Complex phase) {
        re += phase.real() * entry.real() + phase.imag() * entry.imag();
        im += phase.real() * entry.imag() - phase.imag() * entry.real();
      });
      addTransposed(size, pair.dominant, width, pair.vertex.data(), block.data(), size, dominant.data(), pair.dominant);
      if (pair.fit.empty())
        local = dominant;
      else
        addPlain(pair.local, pair.dominant, width, pair.fit.data(), dominant.data(), pair.dominant, local.data(),
                 pair.local);
      forProducts(pair, [&](size_t at, double& re, double& im, Complex phase) {
        densities[at] += std::conj(phase) * Complex(re, im);
      });
    }
  }

 private:
  const ProductVertex& vertex;
  const int columns;
  const double* q;
  // Of one pair, with a real column for each real and each imaginary part.
  std::vector<double> local, dominant, block;

  int prepare(const ProductPair& pair) {
    const int size = vertex.orbitalsOf(pair.first) * vertex.orbitalsOf(pair.second);
    local.assign(entries(pair.local, 2 * columns), 0);
    dominant.assign(entries(pair.dominant, 2 * columns), 0);
    block.assign(entries(size, 2 * columns), 0);
    return size;
  }

  template <class Visit>
  void forProducts(const ProductPair& pair, Visit visit) {
    size_t row = 0;
    for (const auto& [atom, cell] : pair.centres) {
      const Complex phase = wave(q, cell);
      for (size_t c = 0; c < size_t(columns); ++c)
        for (int i = 0; i < vertex.productsOf(atom); ++i)
          visit(vertex.firstProduct[atom] + i + c * vertex.firstProduct.back(), local[row + i + 2 * c * pair.local],
                local[row + i + (2 * c + 1) * pair.local], phase);
      row += vertex.productsOf(atom);
    }
  }

  // The opposite pair is the same product, moved back by a lattice vector.
  template <class Visit>
  void forEntries(const ProductPair& pair, Visit visit) {
    const size_t rows = vertex.orbitalsOf(pair.first), cols = vertex.orbitalsOf(pair.second), size = rows * cols;
    const auto run = [&](Complex* entries, size_t rowStride, size_t colStride, Complex phase) {
      for (size_t b = 0; b < cols; ++b)
        for (size_t a = 0; a < rows; ++a)
          for (size_t c = 0; c < size_t(columns); ++c)
            visit(entries[c + columns * (a * rowStride + b * colStride)], block[a + b * rows + 2 * c * size],
                  block[a + b * rows + (2 * c + 1) * size], phase);
    };
    run(&of[{pair.first, pair.second}][pair.forth * size * columns], 1, rows, 1);
    if (pair.back >= 0)
      run(&of[{pair.second, pair.first}][pair.back * size * columns], cols, 1, std::conj(wave(q, pair.cell)));
  }
};

// The states of one k-point: `lower` is orbitals x lowers at k, and `upper` is uppers x orbitals at k + q.
template <class T>
struct Channel {
  const double* k;
  int lowers, uppers;
  const T *lower, *upper;
  const double *gaps, *shares;
};

// Real states leave the real and the imaginary parts of a potential apart, as twice as many real columns.
template <class T>
class Transitions {
 public:
  Transitions(const ProductVertex& vertex, In<Complex> frequencies)
      : vertex(vertex), frequencies(frequencies), width(int(frequencies.size()) * (real ? 2 : 1)) {}

  void respond(const std::vector<Channel<T>>& channels, Blocks& potentials, Blocks& densities) {
    for (size_t first = 0; first < channels.size(); first += together) {
      const std::span batch(&channels[first], std::min(together, channels.size() - first));
      forLinks(batch, [&](auto atoms, int size, int images, int count) {
        sums[atoms].resize(entries(size, count));
        lapack::gemm<T>('N', 'N', size, count, images, 1.0, reinterpret_cast<T*>(potentials.of[atoms].data()), size,
                        phases.data(), images, 0.0, sums[atoms].data(), size);
      });
      for (size_t n = 0; n < batch.size(); ++n) respondAt(batch[n], n);
      forLinks(batch, [&](auto atoms, int size, int images, int count) {
        lapack::gemm<T>('N', 'C', size, images, count, 1.0, sums[atoms].data(), size, phases.data(), images, 1.0,
                        reinterpret_cast<T*>(densities.of[atoms].data()), size);
      });
    }
  }

 private:
  static constexpr bool real = std::is_same_v<T, double>;
  // The k-points whose Bloch sums are one product of matrices.
  static constexpr size_t together = 16;
  const ProductVertex& vertex;
  const In<Complex> frequencies;
  const int width;
  // [column, a, b, k] of each link: first the potential, and then the density matrix.
  std::map<std::pair<int, int>, std::vector<T>> sums;
  std::vector<T> phases, half, amplitudes;

  template <class Visit>
  void forLinks(std::span<const Channel<T>> batch, Visit visit) {
    for (const auto& [atoms, cells] : vertex.links) {
      phases.clear();
      for (const Channel<T>& channel : batch)
        for (const Cell& cell : cells)
          if constexpr (real)
            phases.push_back(1);
          else
            phases.push_back(wave(channel.k, cell));
      visit(atoms, width * vertex.orbitalsOf(atoms.first) * vertex.orbitalsOf(atoms.second), int(cells.size()),
            int(batch.size()));
    }
  }

  void respondAt(const Channel<T>& channel, size_t place) {
    const int orbitals = vertex.firstOrbital.back(), lowers = channel.lowers, uppers = channel.uppers;
    const int rows = lowers * width;
    const auto forBlocks = [&](auto visit) {
      for (auto& [atoms, sum] : sums) {
        const int height = width * vertex.orbitalsOf(atoms.first), cols = vertex.orbitalsOf(atoms.second);
        visit(&sum[place * height * cols], height, cols, half.data() + size_t(rows) * vertex.firstOrbital[atoms.first],
              channel.lower + vertex.firstOrbital[atoms.second]);
      }
    };
    half.assign(entries(rows, orbitals), 0.0);
    if (lowers == 0 || uppers == 0)
      return forBlocks([](T* block, int height, int cols, T*, const T*) { std::fill_n(block, height * cols, 0.0); });
    amplitudes.resize(entries(rows, uppers));
    forBlocks([&](T* block, int height, int cols, T* part, const T* states) {
      lapack::gemm<T>('T', 'T', lowers, height, cols, 1.0, states, orbitals, block, height, 1.0, part, lowers);
    });
    lapack::gemm<T>('N', 'C', rows, uppers, orbitals, 1.0, half.data(), rows, channel.upper, uppers, 0.0,
                    amplitudes.data(), rows);
    weigh(channel);
    lapack::gemm<T>('N', 'N', rows, orbitals, uppers, 1.0, amplitudes.data(), rows, channel.upper, uppers, 0.0,
                    half.data(), rows);
    forBlocks([&](T* block, int height, int cols, T* part, const T* states) {
      lapack::gemm<T>('T', 'C', height, cols, lowers, 1.0, part, lowers, states, orbitals, 0.0, block, height);
    });
  }

  // By share [1 / (z - gap) - 1 / (z + gap)].
  void weigh(const Channel<T>& channel) {
    const size_t lowers = channel.lowers;
    double* values = reinterpret_cast<double*>(amplitudes.data());
    for (size_t m = 0; m < size_t(channel.uppers); ++m)
      for (const Complex z : frequencies) {
        const Complex square = z * z;
        for (size_t n = 0; n < lowers; ++n) {
          const double gap = channel.gaps[n + m * lowers], share = channel.shares[n + m * lowers];
          const double x = square.real() - gap * gap, y = square.imag();
          const double factor = share == 0 ? 0 : 2 * gap * share / (x * x + y * y);
          double &re = values[real ? n : 2 * n], &im = values[real ? n + lowers : 2 * n + 1];
          const double before = re;
          re = factor * (x * before + y * im), im = factor * (x * im - y * before);
        }
        values += 2 * lowers;
      }
  }
};

template <class T>
void respond(const ProductVertex& vertex, In<double> kpoints, In<int> counts, In<double> lower, In<double> upper,
             In<double> gaps, In<double> shares, In<Complex> frequencies, Blocks& potentials, Blocks& densities) {
  const size_t orbitals = vertex.firstOrbital.back(), scalars = sizeof(T) / sizeof(double);
  size_t lowers = 0, uppers = 0, pairs = 0;
  for (size_t n = 0; n < counts.size(); n += 2)
    lowers += counts[n], uppers += counts[n + 1], pairs += size_t(counts[n]) * counts[n + 1];
  require(lower.size() == scalars * orbitals * lowers && upper.size() == scalars * orbitals * uppers &&
              gaps.size() == pairs && shares.size() == pairs,
          "the states do not fit their counts");
  std::vector<Channel<T>> channels;
  lowers = uppers = pairs = 0;
  for (size_t n = 0; n < counts.size(); n += 2) {
    channels.push_back(
        {&kpoints[3 * n / 2], counts[n], counts[n + 1], reinterpret_cast<const T*>(lower.data()) + orbitals * lowers,
         reinterpret_cast<const T*>(upper.data()) + orbitals * uppers, gaps.data() + pairs, shares.data() + pairs});
    lowers += counts[n], uppers += counts[n + 1], pairs += size_t(counts[n]) * counts[n + 1];
  }
  Transitions<T>(vertex, frequencies).respond(channels, potentials, densities);
}

}  // namespace

// From the number of orbitals and of atom-centred products on each atom.
GW_KERNEL(std::unique_ptr<ProductVertex>, productVertex, In<int> orbitals, In<int> products) {
  requireSize(products, int(orbitals.size()), 1, "the list of products");
  requireIndices(orbitals, 1 << 10, "the list of orbitals");
  requireIndices(products, 1 << 12, "the list of products");
  require(orbitals.size() < (1 << 18), "there are too many atoms");
  auto vertex = std::make_unique<ProductVertex>();
  vertex->firstOrbital = vertex->firstProduct = {0};
  for (size_t atom = 0; atom < orbitals.size(); ++atom) {
    vertex->firstOrbital.push_back(vertex->firstOrbital.back() + orbitals[atom]);
    vertex->firstProduct.push_back(vertex->firstProduct.back() + products[atom]);
  }
  return vertex;
}

// A pair stands for its opposite too. `second` and each of `centres` are an atom and the three indices of its cell.
GW_KERNEL(void, addProductPair, ProductVertex& vertex, int first, In<int> second, In<int> centres, int dominant,
          In<double> coefficients, In<double> fit) {
  const int atoms = int(vertex.firstOrbital.size()) - 1;
  requireSize(second, 4, 1, "the second atom");
  requireSize(centres, 4, int(centres.size() / 4), "the list of centres");
  require(first >= 0 && first < atoms && second[0] >= 0 && second[0] < atoms, "an atom is out of range");
  ProductPair pair{first, second[0], {second[1], second[2], second[3]}, {}, dominant, 0};
  for (size_t n = 0; n < centres.size(); n += 4) {
    requireIndices(centres.subspan(n, 1), atoms, "the list of centres");
    pair.centres.push_back({centres[n], {centres[n + 1], centres[n + 2], centres[n + 3]}});
    pair.local += vertex.productsOf(centres[n]);
  }
  const int size = vertex.orbitalsOf(first) * vertex.orbitalsOf(pair.second);
  require(size > 0 && dominant > 0 && pair.local > 0, "the pair is empty");
  requireMatrix(coefficients, size, dominant, "the vertex");
  if (!fit.empty() || dominant != pair.local) requireMatrix(fit, pair.local, dominant, "the fit");
  pair.vertex.assign(coefficients.begin(), coefficients.end());
  pair.fit.assign(fit.begin(), fit.end());
  const auto link = [&](int a, int b, Cell cell) {
    auto& cells = vertex.links[{a, b}];
    cells.push_back(cell);
    return int(cells.size()) - 1;
  };
  pair.forth = link(first, pair.second, pair.cell);
  const bool onSite = first == pair.second && pair.cell == Cell{};
  pair.back = onSite ? -1 : link(pair.second, first, {-pair.cell[0], -pair.cell[1], -pair.cell[2]});
  vertex.pairs.push_back(std::move(pair));
}

// densities = χ⁰ potentials, with a frequency for each column. `counts` has the lower and the upper states of each
// k-point, and `gaps` and `shares` a value for each two of them. Real states are for k = q = 0.
GW_KERNEL(void, applyBareResponse, ProductVertex& vertex, bool real, In<double> q, In<double> kpoints, In<int> counts,
          In<double> lower, In<double> upper, In<double> gaps, In<double> shares, In<Complex> frequencies,
          In<Complex> potentials, Out<Complex> densities) {
  const int columns = int(frequencies.size()), products = vertex.firstProduct.back();
  require(columns > 0 && columns <= 512, "the number of columns is out of range");
  requireMatrix(q, 3, 1, "q");
  requireSize(counts, 2, int(counts.size() / 2), "the list of counts");
  requireIndices(counts, 1 << 20, "the list of counts");
  requireMatrix(kpoints, 3, int(counts.size() / 2), "the list of k-points");
  requireSize(potentials, products, columns, "the block of potentials");
  requireSize(densities, products, columns, "the block of densities");
  Blocks matrices(vertex, columns, q.data()), changes(vertex, columns, q.data());
  matrices.fromPotentials(potentials.data());
  (real ? respond<double> : respond<Complex>)(vertex, kpoints, counts, lower, upper, gaps, shares, frequencies,
                                              matrices, changes);
  std::fill(densities.begin(), densities.end(), 0.0);
  changes.addToDensities(densities.data());
}
