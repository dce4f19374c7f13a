// Casida's equation over all empty states of a small plane-wave basis, for a molecule in LDA that conserves the norm.
import { exchangeCorrelationKernel } from '#dist/dft/functional.js';
import { overlaps } from '#dist/dft/planewave/basis.js';
import { reachOf, wavesOf, wavesWithin } from '#dist/dft/planewave/grid.js';
import { kernels } from '#dist/linalg/backend.js';
import { minus, over, plus, times } from '#dist/linalg/complex.js';
import { range } from '#dist/linalg/matrix.js';
import { realProduct, realZeros, symmetricEigen } from '#dist/linalg/real.js';
import { addScaled, joinVectors, splitVector, timesEach } from '#dist/numerics/vectors.js';

/** α_xx at a complex frequency, for the kernel of the functional. */
export function casidaPolarizability(model, { screening, density, bands }) {
  const { grid, problem, nonlocal } = model;
  const basis = model.basis([0, 0, 0]);
  const box = kernels().fftBox(Int32Array.from(grid.shape), reachOf([basis.miller]));
  const applied = ({ miller, real, squares, projectors }, block) => {
    const [h, kinetic] = [block.slice(), squares.map((square) => square / 2)];
    const { values, couplings } = screening;
    kernels().applyKohnSham(
      box,
      miller,
      real,
      kinetic,
      values,
      projectors,
      nonlocal.blocks,
      couplings,
      nonlocal.charges,
      block,
      h,
      block.slice(),
    );
    return h;
  };
  const size = 2 * basis.kinetic.length;
  const unit = new Float64Array(size * size).map((_, at) => Number(at % (size + 1) === 0));
  const hamiltonian = applied(basis, unit);
  // The imaginary part of G = 0 is no state. It goes to the top, and is left out.
  hamiltonian[size + 1] = 1e3;
  const { values: levels, vectors } = symmetricEigen({ rows: size, cols: size, values: hamiltonian });
  const values = new Float64Array((size - 1) * grid.points);
  kernels().fieldsToGrid(box, basis.miller, vectors.values.subarray(0, size * (size - 1)), values);
  const states = splitVector(values, size - 1);

  // ⟨c|x|v⟩ = -i ⟨c|∂H/∂k|v⟩ / (ε_c - ε_v), in a basis of complex waves.
  const { miller } = wavesWithin(problem.cell, [0, 0, 0], problem.cutoff, problem.cutoff, false);
  const complex = new Float64Array(((size - 1) * 2 * miller.length) / 3);
  kernels().blochToWaves(
    box,
    miller,
    new Float64Array(2 * values.length).map((_, at) => (at % 2 ? 0 : values[at / 2])),
    complex,
  );
  const filled = complex.subarray(0, (bands * 2 * miller.length) / 3);
  const step = 3e-5;
  const [ahead, behind] = [step, -step].map((shift) => {
    const waves = wavesOf(
      problem.cell,
      problem.cell.map((row) => (shift * row[0]) / (2 * Math.PI)),
      miller,
      false,
    );
    return applied({ ...waves, projectors: model.projectors(waves) }, filled);
  });
  const slopes = overlaps({ kinetic: new Float64Array(miller.length / 3) }, complex, addScaled(ahead, -1, behind));
  const pairs = range(bands).flatMap((v) =>
    range(size - 1 - bands, bands).map((c) => {
      const energy = levels[c] - levels[v];
      const dipole = slopes[2 * (c + v * (size - 1)) + 1] / (2 * step * energy);
      return { energy, dipole, product: timesEach(states[v], states[c]).map((x) => x / grid.volume) };
    }),
  );

  const { byNN } = exchangeCorrelationKernel(problem.functional, 1, grid.values([density]), new Float64Array(0));
  const potentials = pairs.map(({ product }) =>
    addScaled(grid.values([model.hartree(grid.fields(product)[0])]), 1, timesEach(byNN, product)),
  );
  const [left, right] = [pairs.map(({ product }) => product), potentials].map((columns) => ({
    rows: grid.points,
    cols: pairs.length,
    values: joinVectors(columns),
  }));
  const coupling = realProduct(left, 'T', right, 'N', (4 * grid.volume) / grid.points).values;
  const omega = realZeros(pairs.length);
  for (const [i, a] of pairs.entries())
    for (const [j, b] of pairs.entries())
      omega.values[i + j * pairs.length] =
        Math.sqrt(a.energy * b.energy) * (coupling[i + j * pairs.length] + (i === j ? a.energy : 0));
  const { values: squares, vectors: modes } = symmetricEigen(omega);
  const strengths = splitVector(modes.values, pairs.length).map(
    (mode) => 4 * pairs.reduce((sum, { energy, dipole }, i) => sum + Math.sqrt(energy) * dipole * mode[i], 0) ** 2,
  );
  box.dispose();
  return (z) => strengths.reduce((sum, f, n) => plus(sum, over([f, 0], minus([squares[n], 0], times(z, z)))), [0, 0]);
}
