// All excitations of a molecule, from Casida's eigenproblem in the pairs of its filled and empty states.

import type { OrbitalState } from '../../dft/orbitals/ground-state.js';
import type { OrbitalModel } from '../../dft/orbitals/model.js';
import { GreenwaveError } from '../../errors.js';
import { type Complex, over, plus } from '../../linalg/complex.js';
import { adjointTimes, multiply } from '../../linalg/dense.js';
import { entry, range } from '../../linalg/matrix.js';
import { type RealMatrix, realProduct, realZeros, symmetricEigen } from '../../linalg/real.js';
import { dot, oriented, scaled, type Vector3, vectorAt } from '../../model/structure.js';
import { isWithinLevel } from './ground.js';

export interface StatePair {
  spin: number;
  from: number;
  to: number;
  energy: number;
  /** The electrons that the lower state has more. */
  share: number;
}

export interface Excitation {
  energy: number;
  /** α = Σ 2 energy dipole dipole / (energy² - z²) */
  dipole: Vector3;
  /** The pairs that matter most, with weights that would add up to 1 over all. */
  pairs: { spin: number; from: number; to: number; weight: number }[];
}

const LEAST_SHARE = 1e-6;
const MOST_PAIRS = 12_000;
const LISTED = { weight: 0.01, most: 5 };

export function statePairs({ channels }: OrbitalState): StatePair[] {
  const pairs = channels.flatMap(({ spin, weight, values, occupations }) =>
    range(values.length).flatMap((from) =>
      range(values.length - from - 1, from + 1)
        .map((to) => ({
          spin,
          from,
          to,
          energy: values[to] - values[from],
          share: weight * (occupations[from] - occupations[to]),
        }))
        .filter(({ share, energy }) => Math.abs(share) > LEAST_SHARE && !isWithinLevel(energy, share)),
    ),
  );
  const refuse = (reason: string, remedy: string): GreenwaveError =>
    new GreenwaveError('UNSUPPORTED', reason, { place: 'method', remedy });
  if (pairs.some(({ share, energy }) => share < 0 || energy < 1e-9))
    throw refuse(
      'the occupations do not fall with the energy',
      'Take a ground state with Gaussian or Fermi-Dirac smearing, or the method real-time',
    );
  if (pairs.length > MOST_PAIRS)
    throw refuse(
      `there are ${pairs.length} pairs of states, above the limit of ${MOST_PAIRS}`,
      'Take the method product-basis',
    );
  if (pairs.length === 0) throw refuse('the basis leaves no empty state', 'Take a larger one');
  return pairs;
}

/** `coupling` is the kernel between the densities of the pairs. */
export function excitationsOf(
  model: OrbitalModel,
  { channels }: OrbitalState,
  pairs: StatePair[],
  coupling: RealMatrix,
  tammDancoff: boolean,
): Excitation[] {
  const size = pairs.length;
  const roots = pairs.map(({ share, energy }) => Math.sqrt(tammDancoff ? share : 2 * share * energy));
  const values = coupling.values.map((value, at) => {
    const [p, q] = [at % size, Math.floor(at / size)];
    return roots[p] * roots[q] * value + (p === q ? pairs[p].energy ** (tammDancoff ? 1 : 2) : 0);
  });
  const { values: levels, vectors } = symmetricEigen({ ...coupling, values });
  if (!(levels[0] > 0))
    throw new GreenwaveError('NOT_POSITIVE', 'an excitation lowers the energy, so the state is no ground state', {
      place: 'system',
      remedy: 'Try another moment or geometry',
    });
  const positions = model
    .positionMatrices()
    .map((matrix) =>
      channels.map(({ space, vectors: states }) =>
        adjointTimes(states, multiply(model.pairs.atK(matrix, space.k), states)),
      ),
    );
  const sources = realZeros(3, size);
  sources.values.set(
    pairs.flatMap(({ spin, from, to }, p) => positions.map((bySpin) => roots[p] * entry(bySpin[spin], from, to)[0])),
  );
  const dipoles = realProduct(sources, 'N', vectors, 'N').values;
  return Array.from(levels, (level, n) => {
    const energy = tammDancoff ? level : Math.sqrt(level);
    const weightOf = (p: number): number => vectors.values[p + n * size] ** 2;
    const listed = range(size)
      .filter((p) => weightOf(p) > LISTED.weight)
      .sort((p, q) => weightOf(q) - weightOf(p))
      .slice(0, LISTED.most);
    return {
      energy,
      dipole: oriented(scaled(vectorAt(dipoles, 3 * n), tammDancoff ? 1 : 1 / Math.sqrt(2 * energy))),
      pairs: listed.map((p) => ({ spin: pairs[p].spin, from: pairs[p].from, to: pairs[p].to, weight: weightOf(p) })),
    };
  });
}

/** The dipole for a unit field along `direction`. */
export function inducedDipole(excitations: Excitation[], direction: Vector3, [re, im]: Complex): Complex[] {
  const sums: Complex[] = [
    [0, 0],
    [0, 0],
    [0, 0],
  ];
  for (const { energy, dipole } of excitations) {
    const [x, y] = over([2 * energy * dot(dipole, direction), 0], [energy ** 2 - re * re + im * im, -2 * re * im]);
    for (const [axis, part] of dipole.entries()) sums[axis] = plus(sums[axis], [part * x, part * y]);
  }
  return sums;
}
