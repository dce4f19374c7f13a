// Fields of a ground state on an even mesh, whatever points it was solved on.
import { type ChargeFit, fitCharges, shellOf } from '../../electrostatics/esp.js';
import { type Mesh, nodesOf } from '../../electrostatics/mesh.js';
import type { Matrix } from '../../linalg/matrix.js';
import { sumOf } from '../../numerics/vectors.js';
import { moleculeMesh } from './meshes.js';
import type { MeanField, OrbitalModel } from './model.js';
import { OrbitalsOnPoints, PointSet } from './on-points.js';

/** For a molecule that has no mesh of its own: the spacing, and the room around each atom. */
const [SPACING, ROOM] = [0.25, 6];

export function samplingMesh({ mesh, problem }: OrbitalModel, room = ROOM): Mesh {
  const radii = problem.species.map(() => room);
  return mesh ?? moleculeMesh(problem, radii, SPACING);
}

function withOrbitals<T>({ problem, pairs }: OrbitalModel, mesh: Mesh, work: (orbitals: OrbitalsOnPoints) => T): T {
  const set = new PointSet(nodesOf(mesh));
  const shells = problem.species.map((kind) => kind.shells);
  const orbitals = new OrbitalsOnPoints(set, problem, shells, pairs);
  try {
    return work(orbitals);
  } finally {
    orbitals.dispose();
    set.dispose();
  }
}

export function densityOn(model: OrbitalModel, mesh: Mesh, matrix: Float64Array): Float64Array {
  return withOrbitals(model, mesh, (orbitals) => orbitals.density(matrix));
}

/** Of a real state at Γ. */
export function orbitalOn(model: OrbitalModel, mesh: Mesh, { rows, data }: Matrix, level: number): Float64Array {
  const coefficients = new Float64Array(rows).map((_, i) => data[2 * (i + level * rows)]);
  return withOrbitals(model, mesh, (orbitals) => orbitals.expand(coefficients, 1)[0]);
}

/** The local ionic and Hartree potential energy of an electron. `mesh` is the model's sampling mesh. */
export function potentialOn(mesh: Mesh, { coulomb }: MeanField): Float64Array {
  return coulomb.potentialAt?.(nodesOf(mesh).points) ?? coulomb.potential;
}

/** Fitted at the nodes whose nearest nucleus is between `from` and `to` away. A ghost gets no charge. */
export function espCharges(
  model: OrbitalModel,
  { coulomb }: MeanField,
  from: number,
  to: number,
): ChargeFit & { points: number } {
  const { atoms, species, electrons } = model.problem;
  const real = atoms.filter((atom) => species[atom.species].charge > 0);
  const nuclei = real.map(({ position }) => position);
  const { points: nodes } = nodesOf(samplingMesh(model, to));
  const shell = shellOf(nodes, nuclei, from, to);
  const points = Float64Array.from(shell.flatMap((p) => [...nodes.subarray(3 * p, 3 * p + 3)]));
  const energies = coulomb.potentialAt?.(points) ?? Float64Array.from(shell, (p) => coulomb.potential[p]);
  const potential = energies.map((energy) => -energy);
  const fit = fitCharges(points, potential, nuclei, sumOf(real, (atom) => species[atom.species].charge) - electrons);
  return { ...fit, charges: atoms.map((atom) => fit.charges[real.indexOf(atom)] ?? 0), points: shell.length };
}
