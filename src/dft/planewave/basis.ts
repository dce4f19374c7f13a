// The plane waves of the orbitals at one k-point. A block of bands is a list of columns of [re, im].
import { kernels } from '../../linalg/backend.js';
import { folded, type Vector3, volumeOf } from '../../model/structure.js';
import type { RadialFunction } from '../pseudopotential.js';
import { type FormFactor, formFactors } from '../radial.js';
import { harmonicsOf, type Waves, wavesWithin } from './grid.js';
import type { PlaneWaveProblem } from './problem.js';

export interface Basis extends Waves {
  kinetic: Float64Array;
  projectors: Float64Array;
}

/** The columns that the projectors or the orbitals of all atoms have among some waves. */
export type AtomicColumns = (waves: Waves) => Float64Array;

export function atomicColumns(problem: PlaneWaveProblem, kind: 'projectors' | 'orbitals'): AtomicColumns {
  const { species, atoms, cell, cutoff } = problem;
  const functions: RadialFunction[][] = species.map(({ pseudopotential }) => pseudopotential[kind]);
  const factors: FormFactor[][] = species.map(({ pseudopotential }, s) =>
    formFactors(pseudopotential, functions[s], Math.sqrt(2 * cutoff)),
  );
  const degree = Math.max(0, ...functions.flat().map(({ l }) => l));
  const columns = atoms.flatMap((atom) => functions[atom.species]).reduce((sum, { l }) => sum + 2 * l + 1, 0);
  const scale = 1 / Math.sqrt(Math.abs(volumeOf(cell)));
  return (waves) => {
    const { miller, squares } = waves;
    const [size, harmonics, lengths] = [squares.length, harmonicsOf(waves, degree), squares.map(Math.sqrt)];
    const forms = factors.map((list) => list.map((factor) => factor(lengths)));
    const block = new Float64Array(2 * size * columns);
    let at = 0;
    // The phase exp(-i k·τ) is common to an atom, and cancels.
    for (const { species: s, fractions } of atoms) {
      for (const [n, { l }] of functions[s].entries()) {
        const shell = block.subarray(at, at + 2 * size * (2 * l + 1));
        kernels().atomicShell(miller, Float64Array.from(fractions), degree, harmonics, l, scale, forms[s][n], shell);
        at += shell.length;
      }
    }
    return block;
  };
}

export function basisAt({ cell, cutoff }: PlaneWaveProblem, k: Vector3, projectors: AtomicColumns): Basis {
  const waves = wavesWithin(cell, folded(k), cutoff);
  return { ...waves, kinetic: waves.squares.map((square) => square / 2), projectors: projectors(waves) };
}

export function columnCount({ kinetic }: Pick<Basis, 'kinetic'>, block: Float64Array): number {
  return block.length / (2 * kinetic.length);
}

/** a† b, as complex numbers. */
export function overlaps(basis: Basis, a: Float64Array, b: Float64Array): Float64Array {
  const [m, n] = [columnCount(basis, a), columnCount(basis, b)];
  const result = new Float64Array(2 * m * n);
  if (!basis.real) {
    kernels().complexProduct(2, 0, m, n, basis.kinetic.length, 1, a, b, 0, result);
    return result;
  }
  const parts = new Float64Array(m * n);
  kernels().realProduct(1, 0, m, n, 2 * basis.kinetic.length, 1, a, b, 0, parts);
  for (let i = 0; i < parts.length; i++) result[2 * i] = parts[i];
  return result;
}

/** into += factor block coefficients, where the coefficients are complex numbers as `overlaps` gives them. */
export function addCombination(
  basis: Basis,
  into: Float64Array,
  factor: number,
  block: Float64Array,
  coefficients: Float64Array,
): Float64Array {
  const [size, inner, outer] = [basis.kinetic.length, columnCount(basis, block), columnCount(basis, into)];
  if (basis.real) {
    const parts = new Float64Array(inner * outer).map((_, i) => coefficients[2 * i]);
    kernels().realProduct(0, 0, 2 * size, outer, inner, factor, block, parts, 1, into);
  } else kernels().complexProduct(0, 0, size, outer, inner, factor, block, coefficients, 1, into);
  return into;
}

/** i times a list of complex numbers. */
export function timesI(values: Float64Array): Float64Array {
  const result = new Float64Array(values.length);
  for (let i = 0; i < values.length; i += 2) {
    result[i] = -values[i + 1];
    result[i + 1] = values[i];
  }
  return result;
}
