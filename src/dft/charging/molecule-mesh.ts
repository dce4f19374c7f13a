// The mesh of a molecule among electrodes. It is refined for the electrodes, and then by distance from the nuclei, by
// the charge in a cell and by the derivatives of the density: J. Avery, PhD thesis (2011), section 5.7.
import { requireRoom, solveAdaptively } from '../../electrostatics/fem/adaptive.js';
import { distanceTo } from '../../electrostatics/fem/box.js';
import { legendreRows, mapCells, unitRule } from '../../electrostatics/fem/element.js';
import { potentialsOf } from '../../electrostatics/fem/environment.js';
import type { Cell, FrozenTree, Octree } from '../../electrostatics/fem/octree.js';
import { gaussPoints } from '../../electrostatics/fem/poisson.js';
import { frameOf } from '../../electrostatics/fem/starting-mesh.js';
import type { WeightedPoints } from '../../electrostatics/poisson.js';
import { type Vector3, vector } from '../../model/structure.js';
import { HARTREE } from '../../model/units.js';
import { sumOf } from '../../numerics/vectors.js';
import { PointSet, Spheres } from '../orbitals/on-points.js';
import type { Sites } from '../orbitals/problem.js';
import { Tables } from '../orbitals/tables.js';
import { EmbeddedMolecule, nucleiOf, withinReach } from './embedded-molecule.js';
import type { ChargingProblem } from './problem.js';

export interface FrozenMesh {
  tree: FrozenTree;
  /** Of the potentials of the electrodes at the nuclei, and relative to it, of the Coulomb energy of a charge there. */
  error: number;
}

type Density = (where: WeightedPoints) => Float64Array;

/** In bohr: the Gaussians that stand in for the molecule's charge while the mesh is fitted to the electrodes. */
const STAND_IN_WIDTH = 2;
/** The mean spacing of the Gauss points at a nucleus, over that of an even mesh that integrates the atom well. */
const SPACING_SHARE = 0.8;
/** A cell may be this many times as large as its distance from a nucleus. */
const GRADING = 3;

export const centreOf = ({ atoms }: Sites): Vector3 =>
  vector((axis) => sumOf(atoms, ({ position }) => position[axis]) / atoms.length);

function freeAtoms(sites: Sites, tables: Tables): Density {
  const clouds = tables.species.map((_, s) => [tables.neutralAtom(s).density]);
  return (where) => {
    const set = new PointSet(where);
    const spheres = new Spheres(set, sites, clouds);
    try {
      return spheres.sums()[0];
    } finally {
      spheres.dispose();
      set.dispose();
    }
  };
}

/** Those of the cells that hold too much charge, or too much of a degree that the elements lack. */
function tooCoarse(
  { refinement, environment }: ChargingProblem,
  tree: Octree,
  cells: Cell[],
  density: Density,
): Cell[] {
  if (cells.length === 0) return [];
  const order = environment.mesh.degree + 2;
  const where = gaussPoints(cells, order);
  const modes = mapCells(legendreRows(unitRule(order)), density(where));
  const size = order ** 3;
  return cells.filter((cell, c) => {
    let [volume, square] = [0, 0];
    for (let n = 0; n < size; n++) {
      volume += where.weights[c * size + n];
      const top = Math.max(n % order, Math.floor(n / order) % order, Math.floor(n / order ** 2)) === order - 1;
      if (top) square += modes[c * size + n] ** 2;
    }
    // A wave of this many nodes in a cell has the Coulomb energy 2π ∫ρ² / k².
    const wave = (Math.PI * (order - 1)) / tree.sizeOf(cell);
    const missed = Math.sqrt(2 * Math.PI * volume * square) / wave;
    return volume * modes[c * size] > refinement.charge || missed > refinement.derivative;
  });
}

/** Refines where the density asks for it, and coarsens where it no longer does. The cells of `kept` stay split. */
function fit(problem: ChargingProblem, tree: Octree, kept: Set<Cell>, density: Density): void {
  const near = withinReach(problem.molecule);
  const parents = tree.cells().filter((cell) => cell.children && !kept.has(cell));
  const needed = new Set(tooCoarse(problem, tree, parents.filter(near), density));
  tree.coarsen(parents.filter((cell) => !needed.has(cell)));
  const seen = new Set<Cell>();
  for (;;) {
    requireRoom(tree, problem.environment.mesh, 'the mesh has not yet been fitted to the molecule');
    const fresh = tree.leaves().filter((cell) => !seen.has(cell) && near(cell));
    if (fresh.length === 0) return;
    for (const cell of fresh) seen.add(cell);
    tree.refine(tooCoarse(problem, tree, fresh, density));
  }
}

function meshWith(problem: ChargingProblem, tables: Tables): FrozenMesh {
  const { molecule, environment, refinement } = problem;
  const { atoms, species } = molecule;
  const needs = species.map((_, s) => SPACING_SHARE * refinement.order * tables.neutralAtom(s).spacing);
  const finest = refinement.cell ?? Math.min(...needs);
  const sizes = needs.map((need) => (need * finest) / Math.min(...needs));
  const standIns = atoms.map(({ position }) => ({ charge: 1 / atoms.length, center: position, width: STAND_IN_WIDTH }));
  const withStandIns = { ...environment, charges: [...environment.charges, ...standIns] };
  const frame = frameOf(withStandIns, centreOf(molecule), finest);
  const { space, response } = solveAdaptively(withStandIns, { probes: nucleiOf(molecule) }, frame);
  space.dispose();
  const { tree } = space;
  const near = withinReach(molecule);
  tree.refineWhile((cell) => {
    // Beside a plane a cell may be a third longer than its level's cubes.
    const size = tree.sizeOf(cell) / 1.36;
    const close = ({ species: s, position }: Sites['atoms'][number]): boolean =>
      size > sizes[s] && size > GRADING * distanceTo(cell.box, position);
    return near(cell) && atoms.some(close);
  });
  const kept = new Set(tree.cells().filter(({ children }) => children));
  fit(problem, tree, kept, freeAtoms(molecule, tables));
  const potentials = potentialsOf(environment).map((volts) => volts / HARTREE);
  for (let pass = 0; pass < refinement.passes; pass++) {
    const embedded = new EmbeddedMolecule(problem, tree, tables);
    try {
      const { densityMatrix } = embedded.solve({ filling: molecule, potentials });
      fit(problem, tree, kept, (where) => embedded.densityAt(densityMatrix, where));
    } finally {
      embedded.dispose();
    }
  }
  return { tree: tree.freeze(), error: response.mesh.error };
}

export function moleculeMesh(problem: ChargingProblem): FrozenMesh {
  const tables = new Tables(problem.molecule.species, problem.molecule.functional);
  try {
    return meshWith(problem, tables);
  } finally {
    tables.dispose();
  }
}
