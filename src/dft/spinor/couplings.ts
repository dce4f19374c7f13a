// The matrix D between the projectors of both spins: the scalar part, and the spin-orbit part with its L·σ.
import { type Complex, complex, plus, stretch } from '../../linalg/complex.js';
import { multiply, timesAdjoint } from '../../linalg/dense.js';
import { adjoint, assemble, entry, type Matrix, scale, tabulate } from '../../linalg/matrix.js';
import type { PlaneWaveProblem } from '../planewave/problem.js';

/** L·σ among the real harmonics of `l`, which have no Condon-Shortley sign. Spin up comes first. */
function spinOrbitMatrix(l: number): Matrix {
  const size = 2 * l + 1;
  // Column m + l holds the complex harmonic m. Row m + l is the cosine for m > 0, and the sine for m < 0.
  const harmonics = tabulate(size, size, (row, col): number | Complex => {
    const [real, m] = [row - l, col - l];
    if (Math.abs(real) !== Math.abs(m) || m === 0) return Number(real === m);
    const factor = Math.SQRT1_2 * (m > 0 ? (-1) ** m : 1);
    return real > 0 ? factor : [0, Math.sign(m) * factor];
  });
  const amongReal = (value: (row: number, col: number) => number): Matrix =>
    timesAdjoint(multiply(harmonics, tabulate(size, size, value)), harmonics);
  const along = amongReal((row, col) => (row === col ? col - l : 0));
  const raising = amongReal((row, col) => (row === col + 1 ? Math.sqrt(l * (l + 1) - (col - l) * (row - l)) : 0));
  return assemble([
    [along, adjoint(raising)],
    [raising, scale(along, -1)],
  ]);
}

/** The rows are the projectors of all atoms for spin up, and then for spin down. */
export function spinorCouplings({ species, atoms, spinors }: PlaneWaveProblem): Matrix {
  const rows = atoms.flatMap((site, atom) => {
    const { pseudopotential } = species[site.species];
    return pseudopotential.projectors.flatMap(({ l }, radial) =>
      Array.from({ length: 2 * l + 1 }, (_, m) => ({ pseudopotential, atom, radial, l, m })),
    );
  });
  const highest = rows.reduce((most, { l }) => Math.max(most, l), 0);
  const angular = Array.from({ length: highest + 1 }, (_, l) => spinOrbitMatrix(l));
  const count = rows.length;
  return tabulate(2 * count, 2 * count, (row, col) => {
    const [a, b] = [rows[row % count], rows[col % count]];
    if (a.atom !== b.atom || a.l !== b.l) return 0;
    const { couplings, spinOrbit } = a.pseudopotential;
    const [i, j] = [a.m + (row < count ? 0 : 2 * a.l + 1), b.m + (col < count ? 0 : 2 * b.l + 1)];
    const strength = (spinors?.spinOrbit ?? 0) * (spinOrbit?.[a.radial][b.radial] ?? 0);
    return plus(complex(i === j ? couplings[a.radial][b.radial] : 0), stretch(entry(angular[a.l], i, j), strength));
  });
}
