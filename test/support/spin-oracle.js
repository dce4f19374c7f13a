// The spin susceptibility by a sum over all pairs of states, with a kernel from finite differences.
import { exchangeCorrelation } from '#dist/dft/functional.js';
import { reciprocalOf } from '#dist/dft/lattice-points.js';
import { occupationAt } from '#dist/dft/occupations.js';
import { bothComponents, complexBasis } from '#dist/dft/spinor/bands.js';
import { kernels } from '#dist/linalg/backend.js';
import { conj, phase, plus, stretch, times } from '#dist/linalg/complex.js';
import { adjointTimes, multiply, solve } from '#dist/linalg/dense.js';
import { hermitianEigen } from '#dist/linalg/eigen.js';
import { add, assemble, block, entry, identity, range, scale, tabulate, toRows, zeros } from '#dist/linalg/matrix.js';
import { moved, norm, toCartesian } from '#dist/model/structure.js';

const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** V₀ and V at one point, from n and m. */
function potentialAt(functional, [n, ...m]) {
  const size = norm(m);
  const densities = Float64Array.of((n + size) / 2, (n - size) / 2);
  const [up, down] = exchangeCorrelation(functional, 2, densities, new Float64Array(0)).potential;
  return [(up + down) / 2, ...m.map((part) => (((up - down) / 2) * part) / size)];
}

/** χ[moment][field] at the complex frequency z. The lower state of each pair lies on the mesh. */
export function summedSusceptibility({ model, hamiltonian, densities, kpoints, fermiLevel }, q, z) {
  const { grid, problem } = model;
  const { shape, points, volume } = grid;
  const places = range(points).map((i) => [
    (i % shape[0]) / shape[0],
    (Math.floor(i / shape[0]) % shape[1]) / shape[1],
    Math.floor(i / (shape[0] * shape[1])) / shape[2],
  ]);
  const wavesOf = (ks) => tabulate(points, ks.length, (i, g) => phase(2 * Math.PI * dot(ks[g], places[i])));
  const box = kernels().fftBox(hamiltonian.shape, grid.reach);
  const statesAt = (k) => {
    const { miller, kinetic, projectors } = complexBasis(model, k);
    const size = kinetic.length;
    const h = zeros(2 * size);
    const { potential, couplings } = hamiltonian;
    const parts = [bothComponents(kinetic), potential.listed, potential.values, projectors, couplings];
    kernels().applySpinorHamiltonian(box, miller, ...parts, identity(2 * size).data, h.data);
    const { values, vectors } = hermitianEigen(h);
    const waves = wavesOf(range(size).map((g) => moved(k, [...miller.subarray(3 * g, 3 * g + 3)])));
    const filling = values.map((level) => occupationAt(level, fermiLevel, problem.smearing));
    return { values, filling, spins: [0, size].map((row) => multiply(waves, block(vectors, row, size))) };
  };
  const pairsOf = (from, to, weight, sign) =>
    range(from.values.length)
      .flatMap((n) =>
        range(to.values.length).map((m) => ({ from, to, n, m, share: weight * (from.filling[n] - to.filling[m]) })),
      )
      .filter(({ n, m, share }) => Math.abs(share) > 1e-9 && sign * (to.values[m] - from.values[n]) > 0);
  const pairs = kpoints.flatMap(({ k, weight }) => {
    const [behind, here, ahead] = [-1, 0, 1].map((sign) =>
      statesAt(
        moved(
          k,
          q.map((x) => x - Math.round(x)),
          sign,
        ),
      ),
    );
    return [...pairsOf(here, ahead, weight, 1), ...pairsOf(behind, here, weight, -1)];
  });
  box.dispose();
  // ψ_n† σ ψ_m of each pair, times the volume.
  const product = (a, b) =>
    tabulate(points, pairs.length, (i, p) => {
      const { from, to, n, m } = pairs[p];
      return times(conj(entry(from.spins[a], i, n)), entry(to.spins[b], i, m));
    });
  const [upUp, upDown, downUp, downDown] = [product(0, 0), product(0, 1), product(1, 0), product(1, 1)];
  const parts = [
    add(upUp, downDown),
    add(upDown, downUp),
    scale(add(downUp, upDown, -1), [0, 1]),
    add(upUp, downDown, -1),
  ];
  const values = grid.values(densities);
  const slopes = places.map((_, i) =>
    range(4).map((b) => {
      const at = (step) =>
        potentialAt(
          problem.functional,
          range(4).map((c) => values[c * points + i] + (c === b ? step : 0)),
        );
      const [above, below] = [at(1e-7), at(-1e-7)];
      return range(4).map((a) => (above[a] - below[a]) / 2e-7);
    }),
  );
  const induced = range(4).map((a) =>
    tabulate(points, pairs.length, (i, p) =>
      range(4).reduce((sum, b) => plus(sum, stretch(entry(parts[b], i, p), slopes[i][b][a])), [0, 0]),
    ),
  );
  const column = (list) => assemble(list.map((part) => [part]));
  const transfers = places.map((place) =>
    place.map((x, n) => x * shape[n] - (shape[n] >> 1) + q[n] - Math.round(q[n])),
  );
  const charges = scale(adjointTimes(wavesOf(transfers), parts[0]), 1 / points);
  const potentials = tabulate(points, pairs.length, (g, p) =>
    stretch(entry(charges, g, p), (4 * Math.PI) / norm(toCartesian(transfers[g], reciprocalOf(problem.cell))) ** 2),
  );
  const coupling = add(
    scale(adjointTimes(column(parts), column(induced)), 1 / points),
    adjointTimes(charges, potentials),
  );
  const fields = assemble([parts.slice(1).map((part) => scale(adjointTimes(part, wavesOf([q])), 1 / points))]);
  const system = tabulate(pairs.length, pairs.length, (p, r) => {
    const { from, to, n, m, share } = pairs[p];
    return plus(
      stretch(entry(coupling, p, r), -share / volume),
      p === r ? [z[0] - to.values[m] + from.values[n], z[1]] : [0, 0],
    );
  });
  const sources = tabulate(pairs.length, 3, (p, axis) => stretch(entry(fields, p, axis), pairs[p].share));
  return toRows(adjointTimes(fields, solve(system, sources)));
}
