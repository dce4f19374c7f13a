// Slater determinants, in blocks of one symmetry, and the matrices of operators between them.
import { GreenwaveError } from '../errors.js';
import { kernels } from '../linalg/backend.js';
import { range } from '../linalg/matrix.js';
import type { RealMatrix } from '../linalg/real.js';
import type { Configuration, Molecule } from './molecule.js';

const NONE: Float64Array = new Float64Array(0);

export interface Operator {
  oneBody: RealMatrix;
  /** (pq|rs), summed over pairs of electrons. */
  twoBody?: Float64Array;
}

function subsets(size: number, count: number): number[][] {
  if (count === 0) return [[]];
  return range(size)
    .slice(count - 1)
    .flatMap((last) => subsets(last, count - 1).map((rest) => [...rest, last]));
}

function configurationsOf({ configurations, up, down }: Molecule, size: number): Configuration[] {
  if (!configurations) {
    const downs = subsets(size, down);
    return subsets(size, up).flatMap((ups) => downs.map((other) => ({ up: ups, down: other })));
  }
  const beyond = configurations.findIndex((entry) => Math.max(...entry.up, ...entry.down) >= size);
  if (beyond < 0) return configurations;
  throw new GreenwaveError('SINGULAR', `only ${size} orbitals are independent at this geometry`, {
    place: `configurations[${beyond}]`,
    remedy: 'Use lower orbitals',
  });
}

/** By signature. A determinant lists its orbitals of spin up, and then those of spin down, counted on from the last. */
export function determinantBlocks(molecule: Molecule, signatures: number[]): Map<number, number[]> {
  const blocks = new Map<number, number[]>();
  for (const { up, down } of configurationsOf(molecule, signatures.length)) {
    const key = [...up, ...down].reduce((bits, orbital) => bits ^ signatures[orbital], 0);
    const block = blocks.get(key) ?? [];
    block.push(...up, ...down.map((orbital) => orbital + signatures.length));
    blocks.set(key, block);
  }
  return blocks;
}

/** Without `overlap` the orbitals are orthonormal. */
export function determinantMatrix(
  determinants: number[],
  electrons: number,
  { oneBody, twoBody }: Operator,
  overlap?: RealMatrix,
): RealMatrix {
  const size = determinants.length / electrons;
  const list = Int32Array.from(determinants);
  const values = kernels().determinantMatrix(
    oneBody.rows,
    electrons,
    list,
    overlap?.values ?? NONE,
    oneBody.values,
    twoBody ?? NONE,
  );
  return { rows: size, cols: size, values };
}
