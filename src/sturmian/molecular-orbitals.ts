// Molecular orbitals of definite symmetry, without the combinations that the basis holds twice.
import { range } from '../linalg/matrix.js';
import { type RealMatrix, symmetricEigen } from '../linalg/real.js';
import { columnsOf, congruence, entryOf, product, tabulate } from './arrays.js';
import type { Orbital } from './basis.js';
import type { Molecule } from './molecule.js';
import type { OneElectron } from './one-electron.js';
import { character, type Flips, signature } from './point-group.js';

export interface MolecularOrbitals {
  coefficients: RealMatrix;
  /** The signature of each orbital's representation. */
  signatures: number[];
  /** The largest root for one electron, which no root for several can exceed. */
  largestExponent: number;
}

/**
 * The least eigenvalue of the Shibuya-Wulfman matrix that is kept. An error in an integral grows by its inverse for
 * one electron, and by the square of that for two.
 */
function discardThreshold({ charges, up, down, method }: Molecule): number {
  if (up + down === 1) return charges.length > 2 ? 1e-8 : 1e-11;
  if (method.scheme === 'ten-gaussians') return 1e-2;
  return method.scheme === 'auto' && charges.length <= 2 ? 1e-6 : Math.sqrt(method.tolerance);
}

const oddIn = ({ l, m }: Orbital): Flips => ((m + Number(m < 0)) & 1) | (m < 0 ? 2 : 0) | (((l + m) & 1) << 2);

/** Orthonormal combinations of the basis that belong to the representation of `odd`. */
function adapted({ shape: { group, images }, orbitals, charges }: Molecule, odd: Flips): RealMatrix {
  const perAtom = orbitals.length / charges.length;
  const columns = orbitals.flatMap((orbital, i) => {
    if (images.some((image) => image[orbital.centre] < orbital.centre)) return [];
    const column = orbitals.map(() => 0);
    for (const [at, operation] of group.operations.entries())
      column[images[at][orbital.centre] * perAtom + (i % perAtom)] += character(odd ^ oddIn(orbital), operation);
    const norm = Math.hypot(...column);
    return norm > 0 ? [column.map((value) => value / norm)] : [];
  });
  return tabulate(orbitals.length, columns.length, (row, col) => columns[col][row]);
}

/**
 * For a list of configurations, the solutions for one electron by falling exponent, each of unit norm. A full expansion
 * depends only on their span, so it gets orthonormal ones.
 */
export function molecularOrbitals(
  molecule: Molecule,
  { overlap, shibuyaWulfman, attraction }: OneElectron,
): MolecularOrbitals {
  const { group } = molecule.shape;
  const threshold = discardThreshold(molecule);
  const found: { exponent: number; signature: number; vector: Float64Array }[] = [];
  for (const odd of Object.values(group.irreps)) {
    const combinations = adapted(molecule, odd);
    if (combinations.cols === 0) continue;
    const metric = symmetricEigen(congruence(shibuyaWulfman, combinations));
    const kept = range(combinations.cols).filter((i) => metric.values[i] > threshold);
    if (kept.length === 0) continue;
    const span = product(
      combinations,
      columnsOf(metric.vectors, kept, (i) => metric.values[i] ** -0.5),
    );
    const [solved, norms] = [symmetricEigen(congruence(attraction, span)), congruence(overlap, span)];
    const mixed = molecule.configurations ? solved.vectors : symmetricEigen(norms).vectors;
    const sizes = congruence(norms, mixed);
    const { rows, values } = product(
      span,
      columnsOf(mixed, range(mixed.cols), (i) => entryOf(sizes, i, i) ** -0.5),
    );
    for (const [i, exponent] of solved.values.entries())
      found.push({ exponent, signature: signature(group, odd), vector: values.subarray(i * rows, (i + 1) * rows) });
  }
  // Degenerate orbitals keep the order of their representations, whatever the rounding.
  found.sort((a, b) => (Math.abs(a.exponent - b.exponent) < 1e-9 ? 0 : b.exponent - a.exponent));
  return {
    coefficients: tabulate(overlap.rows, found.length, (row, col) => found[col].vector[row]),
    signatures: found.map((orbital) => orbital.signature),
    largestExponent: found[0].exponent,
  };
}
