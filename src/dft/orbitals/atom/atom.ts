// The spherical Kohn-Sham atom without spin or relativity, with all its electrons or with a pseudopotential.
import { GreenwaveError } from '../../../errors.js';
import { type RealMatrix, symmetricEigen } from '../../../linalg/real.js';
import { PulayMixer } from '../../../numerics/pulay.js';
import { addScaled, innerProduct, sumOf, timesEach } from '../../../numerics/vectors.js';
import { exchangeCorrelationDensity, type Functional, isSemilocal } from '../../functional.js';
import type { Pseudopotential } from '../../pseudopotential.js';
import { localPotential, sampled } from '../radial-table.js';
import { type Subshell, shellName } from './configuration.js';
import { RadialGrid } from './radial-grid.js';

/** A pseudopotential, or the charge of a bare nucleus. */
export type Ion = Pseudopotential | number;

export interface AtomicLevel extends Subshell {
  energy: number;
  /** r R(r) on the grid, positive far out. */
  u: Float64Array;
}

export interface RadialAtom {
  ion: Ion;
  grid: RadialGrid;
  levels: AtomicLevel[];
  /** The Hartree and exchange-correlation potential. */
  screening: Float64Array;
  energy: number;
}

export const PSEUDO_EDGES = [0, 0.3, 0.65, 1.1, 1.6, 2.3, 3.4, 5.2, 8, 13, 21, 35];

function gridFor(ion: Ion): RadialGrid {
  if (typeof ion !== 'number') return new RadialGrid(PSEUDO_EDGES);
  const edges = [0, 0.4 / ion];
  for (let r = edges[1]; r < 35; edges.push(r)) r *= r < 0.5 ? 2 : 1.6;
  return new RadialGrid(edges);
}

/** The radial equation of an ion on one grid. */
export class RadialEquation {
  readonly overlap: RealMatrix;
  readonly #local: Float64Array;
  readonly #projectors: { l: number; load: Float64Array; couplings: number[] }[] = [];

  constructor(
    ion: Ion,
    readonly grid: RadialGrid,
  ) {
    this.overlap = grid.operator(
      grid.radii.map(() => 1),
      0,
    );
    this.#local = grid.radii.map(typeof ion === 'number' ? (r) => -ion / r : localPotential(ion));
    if (typeof ion === 'number') return;
    this.#projectors = ion.projectors.map(({ l, values }, i) => {
      const f = sampled(ion.radii, values);
      return { l, load: grid.load(grid.radii.map((r) => f(r) / r)), couplings: ion.couplings[i] };
    });
  }

  hamiltonian(l: number, screening: Float64Array): RealMatrix {
    const { radii, size } = this.grid;
    const potential = radii.map((r, q) => this.#local[q] + screening[q] + (l * (l + 1)) / (2 * r * r));
    const matrix = this.grid.operator(potential, 0.5);
    for (const a of this.#projectors)
      for (const [j, b] of this.#projectors.entries())
        for (let column = 0; a.l === l && b.l === l && column < size; column++)
          addScaled(matrix.values.subarray(column * size), a.couplings[j] * b.load[column], a.load);
    return matrix;
  }

  /** The level of angular momentum l with a given number of others below it. */
  levels(l: number, screening: Float64Array): (index: number) => { energy: number; u: Float64Array } {
    const { size } = this.grid;
    const { values, vectors } = symmetricEigen(this.hamiltonian(l, screening), this.overlap);
    return (index) => {
      const u = this.grid.values(vectors.values.subarray(index * size, (index + 1) * size));
      const outermost = u.reduce((last, value) => (Math.abs(value) > 0.01 ? value : last), 1);
      return { energy: values[index], u: u.map((value) => Math.sign(outermost) * value) };
    };
  }
}

/** n ε and its potential, for a spherical density. */
export function radialExchange(
  grid: RadialGrid,
  functional: Functional,
  density: Float64Array,
): { energies: Float64Array; potential: Float64Array } {
  const gradient = new Float64Array(isSemilocal(functional) ? 3 * density.length : 0);
  if (gradient.length > 0) gradient.set(grid.derivative(density));
  const { energies, potential } = exchangeCorrelationDensity(functional, 1, density, gradient);
  if (gradient.length === 0) return { energies, potential };
  const divergence = grid.derivative(grid.radii.map((r, q) => r * r * gradient[q]));
  return { energies, potential: potential.map((v, q) => v - divergence[q] / grid.radii[q] ** 2) };
}

/** The Hartree and exchange-correlation energy and potential of a charge 4π r² n. `core` is a density. */
export function screeningOf(
  grid: RadialGrid,
  functional: Functional,
  charge: Float64Array,
  core?: Float64Array,
): { energy: number; potential: Float64Array } {
  const areas = grid.radii.map((r) => 4 * Math.PI * r * r);
  const density = charge.map((value, q) => value / areas[q] + (core?.[q] ?? 0));
  const [hartree, { energies, potential }] = [grid.hartree(charge), radialExchange(grid, functional, density)];
  return {
    energy: grid.integral(charge.map((value, q) => (value * hartree[q]) / 2 + areas[q] * energies[q])),
    potential: addScaled(potential, 1, hartree),
  };
}

export const chargeOf = (levels: { electrons: number; u: Float64Array }[]): Float64Array =>
  levels[0].u.map((_, q) => sumOf(levels, ({ electrons, u }) => electrons * u[q] ** 2));

/** How many of `shells` lie below one, at its l. */
export const rankOf = (shells: Subshell[], { n, l }: Subshell): number =>
  shells.filter((other) => other.l === l && other.n < n).length;

const MOST_ITERATIONS = 200;
/** Of the mean square change of the potential that an electron sees. */
const THRESHOLD = 1e-15;

/** `core` gives the density of a core correction. */
export function solveAtom(
  ion: Ion,
  shells: Subshell[],
  functional: Functional,
  core?: (r: number) => number,
): RadialAtom {
  const grid = gridFor(ion);
  const equation = new RadialEquation(ion, grid);
  const electrons = sumOf(shells, (shell) => shell.electrons);
  const coreDensity = core && grid.radii.map(core);
  const metric = grid.radii.map((r, q) => grid.weights[q] * r * r * Math.exp(-r));
  const mixer = new PulayMixer({
    history: 6,
    metric: (residual) => timesEach(metric, residual),
    precondition: (residual) => residual.map((value) => 0.4 * value),
  });
  // Roughly the screening of Thomas and Fermi.
  const decay = 0.7 * Math.cbrt(electrons);
  let screening: Float64Array = grid.radii.map(
    (r) => (Math.max(0, electrons - 1) * (1 - 1 / (1 + decay * r) ** 2)) / r,
  );
  for (let iteration = 0; iteration < MOST_ITERATIONS; iteration++) {
    const solved = new Map([...new Set(shells.map(({ l }) => l))].map((l) => [l, equation.levels(l, screening)]));
    const levels = shells.flatMap((shell): AtomicLevel[] => {
      const level = solved.get(shell.l)?.(typeof ion === 'number' ? shell.n - shell.l - 1 : rankOf(shells, shell));
      return level ? [{ ...shell, ...level }] : [];
    });
    const charge = chargeOf(levels);
    const output = screeningOf(grid, functional, charge, coreDensity);
    const residual = addScaled(output.potential, -1, screening);
    if (innerProduct(timesEach(grid.weights, charge), timesEach(residual, residual)) < THRESHOLD * electrons) {
      const loose = levels.find((level) => level.energy >= 0 && level.electrons > 0);
      if (loose)
        throw new GreenwaveError('INACCURATE', `the ${shellName(loose)} level of the free atom is not bound`, {
          remedy: 'Give it fewer electrons',
        });
      const bands = sumOf(levels, (level) => level.electrons * level.energy);
      return {
        ion,
        grid,
        levels,
        screening,
        energy: bands - grid.integral(timesEach(charge, screening)) + output.energy,
      };
    }
    screening = mixer.next(screening, residual);
  }
  throw new GreenwaveError(
    'NOT_CONVERGED',
    `the free atom is not self-consistent after ${MOST_ITERATIONS} iterations`,
    {
      remedy: 'Take another configuration or pseudopotential',
    },
  );
}
