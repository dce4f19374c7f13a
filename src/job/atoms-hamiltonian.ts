// The forms of `system` that go from atoms to an ordinary Hamiltonian, or to a junction. Their ground states are solved
// while the job is read, by an engine that loads only then.
import { z } from 'zod';
import { resolveBackend } from '../linalg/backend.js';
import type { Hamiltonian } from '../model/hamiltonian.js';
import { atomsFields } from './atoms-fields.js';
import { hamiltonianFields, hamiltonianSystem, loadHamiltonian, shapedHamiltonian } from './hamiltonian-system.js';
import { bulkFields, electrodeFields, type LoadedJunction, sharedFields } from './junction-system.js';
import { orbitalAtomsFields, orbitalFileFields } from './orbital-fields.js';
import { fields } from './schema.js';
import { defineSlowSystemForm } from './system-form.js';
import type { JobContext } from './task.js';

const { energyZero, supercell, finite } = hamiltonianFields;
const shape = { energyZero, supercell, finite };
const engine = (): Promise<typeof import('./orbital-transport.js')> => import('./orbital-transport.js');

/** For `bands` and `dos`. */
export const periodicSystem = z.union(
  [hamiltonianSystem, fields({ ...orbitalAtomsFields, ...shape }), fields({ ...orbitalFileFields, ...shape })],
  { error: '{ file }, or { atoms, basis }' },
);

export async function loadPeriodic(system: z.infer<typeof periodicSystem>, context: JobContext): Promise<Hamiltonian> {
  if (!('basis' in system)) return loadHamiltonian(system, context, 'file').hamiltonian;
  const backend = resolveBackend();
  const solved = await (await engine()).solveHamiltonian(system, context, backend);
  return shapedHamiltonian(solved, system, context, 'file').hamiltonian;
}

const { deviceBroadening, tolerance } = sharedFields;
const { occupations: _, ...crystalFields } = orbitalAtomsFields;
const cell = atomsFields.cell.unwrap();

const bulkSystem = fields({
  ...orbitalAtomsFields,
  cell,
  ...shape,
  ...bulkFields,
  direction: bulkFields.direction.unwrap(),
  deviceBroadening,
});
export type BulkAtoms = z.infer<typeof bulkSystem>;

const { atoms, kpoints, moments } = atomsFields;
const deviceSystem = fields({
  ...crystalFields,
  cell,
  electrodes: z.array(fields({ ...electrodeFields, atoms, cell, kpoints, moments })).min(1),
  buffer: z.array(z.int().min(0)).optional(),
  dosAtoms: z.array(z.int().min(0)).optional(),
  deviceBroadening,
  tolerance,
});
export type DeviceAtoms = z.infer<typeof deviceSystem>;

export const atomsJunctionSystems = [bulkSystem, deviceSystem] as const;

export async function loadAtomsJunction(system: BulkAtoms | DeviceAtoms, context: JobContext): Promise<LoadedJunction> {
  const backend = resolveBackend();
  const { solveBulk, solveDevice } = await engine();
  return 'electrodes' in system ? solveDevice(system, context, backend) : solveBulk(system, context, backend);
}

export const atomsForms = atomsJunctionSystems.map((schema) =>
  defineSlowSystemForm<BulkAtoms | DeviceAtoms>(schema, loadAtomsJunction),
);
