// From atoms to a Hamiltonian or a junction. Every ground state is that of a periodic cell, without a bias.
import { frameOf, hamiltonianOf } from '../dft/orbitals/hamiltonian.js';
import { fastSize } from '../dft/orbitals/meshes.js';
import type { OrbitalProblem } from '../dft/orbitals/problem.js';
import type { Mesh } from '../electrostatics/mesh.js';
import { at, placed } from '../errors.js';
import { defaultPosition, joinHamiltonians } from '../io/junction-files.js';
import { type BackendName, withBackend } from '../linalg/backend.js';
import type { Hamiltonian } from '../model/hamiltonian.js';
import { placeAll } from '../model/junction.js';
import { AXES, cross, moved, norm, vector, vectorAt } from '../model/structure.js';
import type { BulkAtoms, DeviceAtoms } from './atoms-hamiltonian.js';
import { axisOf, shapedHamiltonian } from './hamiltonian-system.js';
import { cutJunction, type LoadedJunction, toElectrode } from './junction-system.js';
import { type OrbitalSettings, orbitalSettings } from './orbital-result.js';
import { electrodeProblem, loadOrbitals, type OrbitalInput, withOrbitalState } from './orbital-system.js';
import type { JobContext } from './task.js';

/** kT in eV, since a lead is mostly a metal. */
const SMEARING = 0.025;
/** In Å. The k-points along a lead sample a ring of this length. */
const RING = 200;

interface Solution {
  hamiltonian: Hamiltonian;
  mesh?: Mesh;
  settings: OrbitalSettings;
}

function solve(problem: OrbitalProblem, { signal, warn }: JobContext, backend: BackendName): Promise<Solution> {
  return withOrbitalState(problem, { backend, signal }, ({ model, state }) => {
    if (state.channels.some(({ space }) => space.dropped > 0))
      warn('some orbitals are nearly dependent. Levels leave them out, but transport does not');
    return { hamiltonian: hamiltonianOf(model, state), mesh: model.mesh, settings: orbitalSettings(model) };
  });
}

const load = (system: OrbitalInput, context: JobContext, backend: BackendName): Promise<OrbitalProblem> =>
  withBackend(backend, () => loadOrbitals(system, context));

export async function solveHamiltonian(
  system: OrbitalInput,
  context: JobContext,
  backend: BackendName,
): Promise<Hamiltonian> {
  const { hamiltonian, settings } = await solve(await load(system, context, backend), context, backend);
  const sampling = 'atoms' in system && { kpoints: system.kpoints, smearing: system.smearing };
  context.chose?.({ system: { ...sampling, ...settings } });
  return hamiltonian;
}

const lengthOf = (row: number[]): number => norm(vectorAt(row));

/** Dense along the leads, and Γ across them. */
const meshAlong = (cell: number[][], open: boolean[]): number[] =>
  AXES.map((axis) => (open[axis] ? Math.ceil(RING / lengthOf(cell[axis])) : 1));

export async function solveBulk(system: BulkAtoms, context: JobContext, backend: BackendName): Promise<LoadedJunction> {
  const open = AXES.map((axis) => axis === axisOf(system.direction));
  const kpoints = system.kpoints ?? { mesh: meshAlong(system.cell, open) };
  const smearing = system.smearing ?? (system.occupations ? undefined : SMEARING);
  const solved = await solveHamiltonian({ ...system, kpoints, smearing }, context, backend);
  return withBackend(backend, () =>
    cutJunction(shapedHamiltonian(solved, system, context, 'fermi'), system, system.direction, context),
  );
}

type ElectrodeAtoms = DeviceAtoms['electrodes'][number];

/** The vector of the device that is most nearly parallel to one of an electrode. */
function parallelAxis(cell: number[][], row: number[]): number {
  const sines = cell.map((own) => norm(cross(vectorAt(own), vectorAt(row))) / lengthOf(own));
  return sines.indexOf(Math.min(...sines));
}

/** Across the lead, its k-points are as dense as those of the device. */
function electrodeMesh({ cell, direction }: ElectrodeAtoms, device: DeviceAtoms): number[] {
  const counts = device.kpoints && 'mesh' in device.kpoints ? device.kpoints.mesh : [1, 1, 1];
  return cell.map((row, own) => {
    const axis = parallelAxis(device.cell, row);
    const ring = own === axisOf(direction) ? RING : counts[axis] * lengthOf(device.cell[axis]);
    return Math.ceil(ring / lengthOf(row) - 1e-3);
  });
}

/** Where the device's cell is whole steps of a lead's mesh, it takes them, so that the mesh itself does not scatter. */
function onMeshOf({ mesh }: Solution, device: OrbitalProblem): OrbitalProblem {
  const { cell, integration } = device;
  if (!mesh || !cell || integration.kind !== 'mesh' || integration.grid) return device;
  const grid = vector((axis) => Math.round(norm(cell[axis]) / norm(mesh.steps[axis])));
  const fits = (count: number, axis: number): boolean =>
    count >= 4 && fastSize(count) === count && norm(moved(cell[axis], mesh.steps[axis], -count)) < 1e-4;
  return grid.every(fits) ? { ...device, integration: { ...integration, grid } } : device;
}

export async function solveDevice(
  system: DeviceAtoms,
  context: JobContext,
  backend: BackendName,
): Promise<LoadedJunction> {
  const { electrodes: entries, cell, smearing = SMEARING } = system;
  const exits = entries.map((entry) => parallelAxis(cell, entry.cell[axisOf(entry.direction)]));
  const kpoints = system.kpoints ?? {
    mesh: meshAlong(
      cell,
      AXES.map((axis) => exits.includes(axis)),
    ),
  };
  const problem = await load({ ...system, kpoints, smearing }, context, backend);
  const distinct = new Map<string, OrbitalProblem>();
  const leads = entries.map((entry, lead) => {
    const { atoms, kpoints = { mesh: electrodeMesh(entry, system) }, moments = system.moments } = entry;
    const own = { atoms, cell: entry.cell, kpoints, smearing, moments };
    const key = JSON.stringify(own);
    const read = (): OrbitalProblem => withBackend(backend, () => electrodeProblem(problem, own, context));
    distinct.set(key, distinct.get(key) ?? at(`system.electrodes[${lead}]`, read));
    return { ...toElectrode(entry, lead), key, sampling: kpoints };
  });
  const solved = new Map<string, Solution>();
  for (const [key, own] of distinct) {
    const fail = (error: unknown): never => {
      throw placed(error, `system.electrodes[${leads.findIndex((lead) => lead.key === key)}]`);
    };
    solved.set(key, await solve(own, context, backend).catch(fail));
  }
  const frame = frameOf(problem);
  const electrodes = leads.map((lead, index) => ({
    ...lead,
    ...(solved.get(lead.key) as Solution),
    position:
      lead.position ??
      at(`electrode ${lead.name}`, () => defaultPosition(frame, index, leads.length, system.buffer ?? [])),
  }));
  // An electrode that does not fit is refused before the long loop of the device.
  placeAll(frame, electrodes, system);
  const { hamiltonian: device, settings } = await solve(onMeshOf(electrodes[0], problem), context, backend);
  context.chose?.({
    system: { kpoints, smearing, ...settings },
    electrodes: electrodes.map(({ sampling, settings: { mesh } }) => ({ kpoints: sampling, mesh })),
  });
  // The Fermi level of the device's own cell is that of a superlattice. Its potential must meet that of the leads.
  return withBackend(backend, () => joinHamiltonians(device, { ...system, electrodes }, context.warn, 'potential'));
}
