// The free atom in its own basis. Its density screens its ion, so that Poisson's equation sees only what bonds change.
import { kernels } from '../../linalg/backend.js';
import { range } from '../../linalg/matrix.js';
import { sumOf, timesEach } from '../../numerics/vectors.js';
import type { Functional } from '../functional.js';
import { radialExchange } from './atom/atom.js';
import { RadialGrid } from './atom/radial-grid.js';
import type { OrbitalSpecies } from './problem.js';
import { localPotential, localReach, type RadialTable, radialTable, radialValue, reachOf } from './radial-table.js';
import { besselIntegrals, distanceTable, type TwoCentreTable, waveStep } from './two-centre.js';

export interface NeutralAtom {
  charge: number;
  grid: RadialGrid;
  /** 4π r² n */
  cloud: Float64Array;
  density: RadialTable;
  /** Of the ion and the density together. */
  potential: RadialTable;
  /** The density of the energy in that potential and of exchange and correlation, and its exact integral. */
  energyDensity: RadialTable;
  energy: number;
  /** The spacing of a mesh that integrates it well. */
  spacing: number;
}

/** The most that the energy of a free atom may vary with its place on the mesh, before that variation is taken out. */
const RIPPLE = 1e-4;
/** Bonds need this spacing, however smooth the atom. */
const WIDEST = 0.36;
const [WAVE_STEP, WAVES] = [0.25, 400];

function spacingFor(grid: RadialGrid, energies: Float64Array, charge: number): number {
  // A bond changes the density of one electron by a greater share, so less of its ripple is taken out.
  const ripple = charge === 1 ? RIPPLE / 2 : RIPPLE;
  const weighted = timesEach(grid.weights, energies);
  const spectrum = kernels().besselTransform(0, grid.radii, weighted, WAVE_STEP, WAVES);
  // A cubic mesh of spacing h adds the transform at its six shortest waves, 2π/h, to the integral.
  const last = spectrum.reduce((index, value, i) => (6 * Math.abs(value) > ripple ? i : index), 0);
  return Math.min(WIDEST, (2 * Math.PI) / ((last + 1) * WAVE_STEP));
}

export function neutralAtomOf(
  species: OrbitalSpecies,
  core: RadialTable | undefined,
  functional: Functional,
): NeutralAtom {
  const { shells, occupied, pseudopotential, charge } = species;
  const cutoff = reachOf(shells.filter((_, s) => occupied.some(({ coefficients }) => coefficients[s] !== 0))) || 1;
  const reach = Math.max(cutoff, core?.cutoff ?? 0, pseudopotential ? localReach(pseudopotential) : 0);
  const panels = Math.ceil(reach / 0.25);
  const grid = new RadialGrid(range(panels + 1).map((n) => (n * reach) / panels));
  const { radii } = grid;
  const areas = radii.map((r) => 4 * Math.PI * r * r);
  const orbital = (coefficients: number[], r: number): number =>
    sumOf(coefficients, (c, s) => (c === 0 ? 0 : c * radialValue(shells[s], r)));
  const rough = radii.map((r) => sumOf(occupied, (o) => o.electrons * (r * orbital(o.coefficients, r)) ** 2));
  const scale = charge === 0 ? 0 : charge / grid.integral(rough);
  const cloud = rough.map((value) => scale * value);
  const density = cloud.map((value, q) => value / areas[q]);
  const local = pseudopotential ? localPotential(pseudopotential) : () => 0;
  const potential = grid.hartree(cloud).map((v, q) => v + local(radii[q]));
  const whole = core ? density.map((n, q) => n + radialValue(core, radii[q])) : density;
  const energies = radialExchange(grid, functional, whole).energies.map((e, q) => e + density[q] * potential[q]);
  const table = (values: Float64Array, end: number): RadialTable => radialTable(0, end, grid.interpolant(values));
  return {
    charge,
    grid,
    cloud,
    density: table(density, cutoff),
    potential: table(potential, reach),
    energyDensity: table(energies, reach),
    energy: grid.integral(timesEach(areas, energies)),
    spacing: spacingFor(grid, timesEach(areas, energies), charge),
  };
}

/** The repulsion of two densities at a distance R, less Z Z' erf(R) / R. */
export function overlapRepulsion(a: NeutralAtom, b: NeutralAtom): TwoCentreTable {
  const reach = a.density.cutoff + b.density.cutoff;
  const step = waveStep(Math.max(6, reach) / 2);
  const [first, second] = [a, b].map(({ grid, cloud }) =>
    kernels().besselTransform(0, grid.radii, timesEach(grid.weights, cloud), step, Math.ceil(40 / step)),
  );
  const integrand = first.map(
    (value, i) => (2 / Math.PI) * (value * second[i] - a.charge * b.charge * Math.exp(-((i * step) ** 2) / 4)),
  );
  return distanceTable(besselIntegrals(0, [integrand], step, reach)[0]);
}
