// A ground state as the spin response sees it: spinors at any k, in its frozen Hamiltonian.
import { electronsOf, occupationAt } from '../../dft/occupations.js';
import { type BandSolver, bandSolver } from '../../dft/planewave/bands.js';
import type { Basis } from '../../dft/planewave/basis.js';
import type { Field } from '../../dft/planewave/grid.js';
import type { KohnSham } from '../../dft/planewave/model.js';
import {
  complexBasis,
  type SpinorHamiltonian,
  spinorHamiltonian,
  spinorSolver,
  withSpin,
} from '../../dft/spinor/bands.js';
import { spinorInteraction } from '../../dft/spinor/local-spin.js';
import { starsOf, type WeightedPoint } from '../../dft/symmetry.js';
import { withBackend } from '../../linalg/backend.js';
import { range } from '../../linalg/matrix.js';
import { latticeOf, scaled, type Vector3 } from '../../model/structure.js';
import { addScaled, joinVectors } from '../../numerics/vectors.js';
import type { ScanOptions } from '../../scan/scan.js';

/** The spinors of one k-point that hold electrons, as plain data. */
export interface FilledBands {
  basis: Pick<Basis, 'miller' | 'kinetic' | 'projectors'>;
  psi: Float64Array;
  values: Float64Array;
  occupations: Float64Array;
  /** The lowest of the other levels. */
  lowestEmpty: number;
}

/** All that the response needs of an SCF loop, as plain data. */
export interface Converged {
  /** Of each spin, or for spinors the charge and the magnetisation. */
  input: Field[];
  fermiLevel?: number;
}

/** Bands that are solved apart: those of one spin of a collinear magnet, or all spinors. */
interface Sector {
  /** How many are filled, or with smearing a first guess. */
  count: number;
  spin: number;
  asSpinors(basis: Basis, psi: Float64Array): Float64Array;
}

export interface Magnet extends Converged {
  model: KohnSham;
  /** The charge and the magnetisation. */
  densities: Field[];
  hamiltonian: SpinorHamiltonian;
  /** The whole zone. */
  kpoints: WeightedPoint[];
  sectors: Sector[];
  solver: BandSolver;
}

function componentsOf([up, down, ...rest]: Field[]): Field[] {
  if (rest.length > 0) return [up, down, ...rest];
  const none = new Float64Array(up.length);
  return down ? [addScaled(up.slice(), 1, down), none, none, addScaled(up.slice(), -1, down)] : [up, none, none, none];
}

/** A collinear magnet has its spins solved apart, so that one component of each spinor is exactly zero. */
export function magnetOf(model: KohnSham, { input, fermiLevel }: Converged): Magnet {
  const { problem, latticeRotations } = model;
  const densities = componentsOf(input);
  const hamiltonian = spinorHamiltonian(model, spinorInteraction(model, densities).potentials);
  const common = { model, input, fermiLevel, densities, hamiltonian };
  const countOf = (electrons: number): number => (problem.smearing ? problem.bands : Math.round(electrons));
  if (problem.spinors) {
    return {
      ...common,
      kpoints: starsOf(problem.kpoints, latticeRotations),
      sectors: [{ count: countOf(problem.electrons), spin: 0, asSpinors: (_, psi) => psi }],
      solver: spinorSolver(model, hamiltonian),
    };
  }
  const reversed = latticeRotations.map((rotation) => latticeOf((row) => scaled(rotation[row], -1)));
  return {
    ...common,
    kpoints: starsOf(problem.kpoints, [...latticeRotations, ...reversed]),
    sectors: range(2).map((spin) => ({
      count: countOf(electronsOf(problem, spin)),
      spin: Math.min(spin, problem.spins - 1),
      asSpinors: (basis, psi) => withSpin(basis, psi, spin),
    })),
    solver: bandSolver(model, model.screening(model.interaction(input).potentials)),
  };
}

/** A band with a smaller occupation is empty. */
const EMPTY = 1e-8;
/** Of the eigenvalues. The error of a vector is about the root of it. */
const TOLERANCE = { filled: 1e-17, lowestEmpty: 1e-6, spare: 1e-3 };
/** Bands above the lowest empty one. They catch a state that the start had missed. */
const SPARE = 2;

async function sectorBands(
  magnet: Magnet,
  sector: Sector,
  bases: Basis[],
  options: ScanOptions,
): Promise<FilledBands[]> {
  const { smearing } = magnet.model.problem;
  for (let count = sector.count; ; count += 4) {
    const tolerances = new Float64Array(count + 1 + SPARE).fill(TOLERANCE.spare).fill(TOLERANCE.filled, 0, count);
    tolerances[count] = TOLERANCE.lowestEmpty;
    const requests = withBackend(options.backend, () =>
      bases.map((basis) => ({
        basis,
        spin: sector.spin,
        start: magnet.solver.start(basis, tolerances.length),
        tolerances,
      })),
    );
    const solved = await magnet.solver.solve(requests, options);
    const occupationOf = (level: number, n: number): number =>
      smearing ? occupationAt(level, magnet.fermiLevel as number, smearing) : Number(n < count);
    const fillings = withBackend(options.backend, () => solved.map(({ values }) => values.map(occupationOf)));
    const counts = fillings.map((list) => list.findLastIndex((f) => Math.abs(f) > EMPTY) + 1);
    if (counts.some((filled) => filled > count)) continue;
    return solved.map(({ psi, values }, n) => ({
      basis: bases[n],
      psi: sector.asSpinors(bases[n], psi.subarray(0, (psi.length / values.length) * counts[n])),
      values: values.subarray(0, counts[n]),
      occupations: fillings[n].subarray(0, counts[n]),
      lowestEmpty: values[counts[n]],
    }));
  }
}

export async function filledBands(magnet: Magnet, ks: Vector3[], options: ScanOptions): Promise<FilledBands[]> {
  const bases = withBackend(options.backend, () => ks.map((k) => complexBasis(magnet.model, k)));
  const bySector: FilledBands[][] = [];
  for (const sector of magnet.sectors) bySector.push(await sectorBands(magnet, sector, bases, options));
  return bases.map(({ miller, kinetic, projectors }, n) => {
    const joined = (name: 'psi' | 'values' | 'occupations'): Float64Array =>
      joinVectors(bySector.map((list) => list[n][name]));
    return {
      basis: { miller, kinetic, projectors },
      psi: joined('psi'),
      values: joined('values'),
      occupations: joined('occupations'),
      lowestEmpty: Math.min(...bySector.map((list) => list[n].lowestEmpty)),
    };
  });
}
