// The roots k of (T - k 𝔖) B = 0 at one scaled geometry.
import { GreenwaveError } from '../errors.js';
import { range } from '../linalg/matrix.js';
import { type RealMatrix, symmetricEigen } from '../linalg/real.js';
import { scaled } from '../model/structure.js';
import { columnsOf, congruence, entryOf, tabulate, transformFour } from './arrays.js';
import { determinantBlocks, determinantMatrix, type Operator } from './determinants.js';
import type { DiatomicTable } from './diatomic-table.js';
import { closedUnderSpin, momentumSquared, multiplicityOf, namesIn, spinSquared, symmetryName } from './labels.js';
import { molecularOrbitals } from './molecular-orbitals.js';
import type { Molecule } from './molecule.js';
import { type OneElectron, oneElectronMatrices } from './one-electron.js';
import { signature } from './point-group.js';
import { repulsionTensor } from './repulsion.js';
import { distance } from './vectors.js';

export interface Labels {
  multiplicity: number | null;
  symmetry: string;
}

export interface Root {
  exponent: number;
  /** Computed on demand, since a search needs labels only at its end. */
  labels(): Labels;
}

export interface Spectrum {
  /** The root of this rank, from 0, among those of the requested spin and symmetry. */
  root(rank: number): Root | undefined;
  /** The combinations of the basis that were dropped as dependent. */
  discarded: number;
}

/** Roots closer than this may come out of the eigensolver mixed. */
const DEGENERATE = 1e-9;

function once<T>(make: () => T): () => T {
  let value: T | undefined;
  return () => {
    value ??= make();
    return value;
  };
}

/** Koga's form replaces the attraction by the sum rule 𝔖 (Z/n) 𝔖, cut to the basis. */
function bySumRule({ orbitals, charges }: Molecule, matrices: OneElectron): OneElectron {
  const n = orbitals.length;
  const weights = tabulate(n, n, (i, j) => (i === j ? charges[orbitals[i].centre] / orbitals[i].n : 0));
  return { ...matrices, attraction: congruence(weights, matrices.shibuyaWulfman) };
}

/** ⟨S²⟩ and ⟨L²⟩ of degenerate states, after mixing them so that both are sharp. */
function expectations(states: RealMatrix, observables: RealMatrix[]): number[][] {
  const [norm, spin, momentum] = observables.map((matrix) => congruence(matrix, states));
  // An irrational ratio keeps all pairs of values apart.
  const both = { ...spin, values: spin.values.map((value, i) => value + momentum.values[i] / Math.PI) };
  const { vectors } = symmetricEigen(both, norm);
  const sharp = [spin, momentum].map((matrix) => congruence(matrix, vectors));
  return range(states.cols).map((i) => sharp.map((matrix) => entryOf(matrix, i, i)));
}

function rootsOfBlock(
  { values, vectors }: { values: Float64Array; vectors: RealMatrix },
  observables: () => RealMatrix[],
  name: (expected: number[]) => Labels,
): Root[] {
  const clusters: number[][] = [];
  for (const [i, value] of values.entries()) {
    if (i > 0 && value - values[i - 1] < DEGENERATE) clusters[clusters.length - 1].push(i);
    else clusters.push([i]);
  }
  return clusters.flatMap((members) => {
    const expected = once(() => expectations(columnsOf(vectors, members), observables()));
    return members.map((i, at) => ({ exponent: values[i], labels: () => name(expected()[at]) }));
  });
}

/** The scaled geometry is `scale` times the molecule's positions. */
export function spectrumAt(molecule: Molecule, scale: number, table?: DiatomicTable): Spectrum {
  const { shape, orbitals, charges, multiplicity, symmetry } = molecule;
  const electrons = molecule.up + molecule.down;
  const basis = { centres: shape.positions.map((position) => scaled(position, scale)), orbitals };
  const direct = oneElectronMatrices(basis, charges);
  const matrices = molecule.form === 'koga' ? bySumRule(molecule, direct) : direct;
  const { coefficients, signatures, largestExponent } = molecularOrbitals(molecule, matrices);
  const [overlap, metric, attraction] = [matrices.overlap, matrices.shibuyaWulfman, matrices.attraction].map((matrix) =>
    congruence(matrix, coefficients),
  );
  const potential: Operator = { oneBody: attraction };
  if (electrons > 1) {
    const repulsion =
      table?.at(distance(basis.centres[0], basis.centres[1])) ?? repulsionTensor(basis, molecule.method);
    potential.twoBody = transformFour(repulsion, coefficients).map((value) => -value);
  }
  const observables = once((): Operator[] => [
    { oneBody: { ...overlap, values: overlap.values.map((value) => value / electrons) } },
    spinSquared(overlap, electrons),
    momentumSquared(molecule, matrices.overlap, coefficients),
  ]);
  const [blocks, closed] = [determinantBlocks(molecule, signatures), closedUnderSpin(molecule)];
  const roots = Object.entries(shape.group.irreps).flatMap(([irrep, odd]) => {
    const determinants = blocks.get(signature(shape.group, odd));
    if (!determinants || (symmetry && !namesIn(shape, irrep).includes(symmetry))) return [];
    const matrixOf = (operator: Operator): RealMatrix =>
      determinantMatrix(determinants, electrons, operator, molecule.configurations && overlap);
    return rootsOfBlock(
      symmetricEigen(matrixOf(potential), matrixOf({ oneBody: metric })),
      once(() => observables().map(matrixOf)),
      ([spin, momentum]) => ({
        multiplicity: multiplicityOf(molecule, closed, spin),
        symmetry: symmetryName(molecule, irrep, momentum),
      }),
    );
  });
  roots.sort((a, b) => b.exponent - a.exponent);
  if (electrons > 1 && roots[0]?.exponent > largestExponent) {
    throw new GreenwaveError('INACCURATE', 'errors of the repulsion integrals have made a false root', {
      remedy: 'Give a smaller tolerance or a smaller basis',
    });
  }
  const wanted = (root: Root): boolean =>
    (!multiplicity || root.labels().multiplicity === multiplicity) &&
    (!symmetry || root.labels().symmetry === symmetry);
  return {
    discarded: orbitals.length - coefficients.cols,
    root(rank: number): Root | undefined {
      let ahead = rank;
      return roots.find((root) => wanted(root) && ahead-- === 0);
    },
  };
}
