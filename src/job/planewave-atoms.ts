// A system that lists its atoms, in plane waves.
import { electronsOf } from '../dft/occupations.js';
import { gridPointsOf, MAX_GRID_POINTS, type PlaneWaveProblem, usualBands } from '../dft/planewave/problem.js';
import { AXES, type LatticeVectors, latticeOf, moved, toFractions, type Vector3, vector } from '../model/structure.js';
import { BOHR, HARTREE } from '../model/units.js';
import { badSystem, loadAtoms } from './atoms-system.js';
import type { PlaneWaveAtoms } from './planewave-system.js';
import type { JobContext } from './task.js';

/** In Å: what a molecule's box has beyond twice its extent. The images go only from a density that fills half of it. */
const VACUUM = 9;
/** Over the cutoff of the orbitals. */
const DENSITY_FACTOR = { conserving: 4, ultrasoft: 8 };
const SCF = { threshold: 1e-9, maxIterations: 100, mixing: 0.7, history: 8 };

/** A box about a molecule, and the shift that puts the molecule in its middle. */
function boxAbout(positions: Vector3[]): { cell: LatticeVectors; shift: Vector3 } {
  const [low, high] = [Math.min, Math.max].map((pick) =>
    vector((axis) => positions.map((position) => position[axis]).reduce((a, b) => pick(a, b))),
  );
  const sides = AXES.map((axis) => 2 * (high[axis] - low[axis]) + VACUUM / BOHR);
  return {
    cell: latticeOf((row) => vector((axis) => (axis === row ? sides[row] : 0))),
    shift: vector((axis) => (sides[axis] - low[axis] - high[axis]) / 2),
  };
}

export function planeWaveAtoms(system: PlaneWaveAtoms, context: JobContext): PlaneWaveProblem {
  const { labels: _, atoms, cell: given, scf, ...rest } = loadAtoms(system, context);
  const { cell, shift } = given
    ? { cell: given, shift: vector(() => 0) }
    : boxAbout(atoms.map(({ position }) => position));
  const ultrasoft = rest.species.some(({ pseudopotential }) => pseudopotential.augmentation.length > 0);
  const cutoff = system.cutoff / HARTREE;
  const { densityCutoff: inEv } = system;
  if (inEv !== undefined && inEv < 4 * system.cutoff)
    throw badSystem('densityCutoff', 'it is below four times the cutoff', `Give at least ${4 * system.cutoff}`);
  const densityCutoff =
    inEv === undefined ? cutoff * DENSITY_FACTOR[ultrasoft ? 'ultrasoft' : 'conserving'] : inEv / HARTREE;
  if (gridPointsOf(cell, densityCutoff) > MAX_GRID_POINTS)
    throw badSystem(
      'cutoff',
      `the grid would exceed the limit of ${MAX_GRID_POINTS} points`,
      'Check the units: eV and Å',
    );
  return {
    ...rest,
    cell,
    atoms: atoms.map(({ species, position }) => ({ species, fractions: toFractions(moved(position, shift), cell) })),
    cutoff,
    densityCutoff,
    symmetry: 'all',
    isolated: !given,
    bands: usualBands(Math.max(electronsOf(rest, 0), electronsOf(rest, 1)), Boolean(rest.smearing)),
    exactEmptyBands: false,
    scf: { ...SCF, ...scf },
  };
}
