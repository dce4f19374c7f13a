// The forms of a transport job's `system` that come from other programs' files.
import { z } from 'zod';
import { at, GreenwaveError } from '../errors.js';
import { stemOf } from '../io/files.js';
import { isFdf, readHamiltonian } from '../io/hamiltonian-file.js';
import { type ElectrodeEntry, joinElectrodes } from '../io/junction-files.js';
import { readTbtrans } from '../io/siesta/tbtrans.js';
import { readBytes } from '../io/text.js';
import { readTransportMatrices } from '../io/wannier90/ht.js';
import { Seed } from '../io/wannier90/seed.js';
import { type BulkOptions, bulkJunction } from '../model/bulk-junction.js';
import type { LeadReport } from '../model/principal-layer.js';
import { vectorAt } from '../model/structure.js';
import {
  axisOf,
  fermiLevel,
  hamiltonianFields,
  latticeAxis,
  loadHamiltonian,
  rydberg,
  type Shaped,
} from './hamiltonian-system.js';
import { counts } from './kpoints.js';
import { fields } from './schema.js';
import { defineSystemForm, type LoadedSystem } from './system-form.js';
import type { JobContext } from './task.js';

export interface LoadedJunction extends LoadedSystem {
  leads: LeadReport[];
}

const broadening = z.number().min(0).optional();
const indices = z.array(z.int().min(0)).optional();
const region = { cells: indices, orbitals: indices };
const layerFields = { layers: z.int().min(1).optional(), cutoff: z.number().min(0).optional() };
export const sharedFields = {
  deviceBroadening: broadening,
  tolerance: z.number().positive().optional(),
  spinDegeneracy: z.literal([1, 2]).optional(),
};

export const bulkFields = {
  ...layerFields,
  direction: latticeAxis.optional(),
  length: z.int().min(1).optional(),
  potential: z.array(fields({ ...region, value: z.number() })).optional(),
  vacancies: z.array(fields(region)).optional(),
  broadening,
};

const fileSystem = fields({
  ...hamiltonianFields,
  ...bulkFields,
  ...sharedFields,
  sameLead: z.boolean().optional(),
});
type FileSystem = z.infer<typeof fileSystem>;

export const electrodeFields = {
  direction: z.enum(['-a1', '+a1', '-a2', '+a2', '-a3', '+a3']),
  name: z.string().optional(),
  firstAtom: z.int().optional(),
  lastAtom: z.int().optional(),
  repeat: counts.optional(),
  usedAtoms: z.int().min(1).optional(),
  bulk: z.boolean().optional(),
  broadening,
  ...layerFields,
};
const electrode = fields({
  file: z.string(),
  ...electrodeFields,
  chemicalPotential: z.number().optional(),
  fermiLevel,
});

export const deviceSystem = fields({
  device: z.string(),
  electrodes: z.array(electrode).min(1),
  buffer: indices,
  dosAtoms: indices,
  fermiLevel,
  rydberg,
  ...sharedFields,
});

/** A field that a kind of file has no use for must not be ignored. */
function refuseOthers(system: FileSystem, usable: (keyof FileSystem)[], kind: string): void {
  const stray = (Object.keys(system) as (keyof FileSystem)[]).find(
    (name) => system[name] !== undefined && name !== 'file' && name !== 'spinDegeneracy' && !usable.includes(name),
  );
  if (stray)
    throw new GreenwaveError('BAD_JOB', `this field does not apply to ${kind}`, {
      place: `system.${stray}`,
      remedy: 'Remove it',
    });
}

function withDegeneracy(loaded: LoadedJunction, given: 1 | 2 | undefined, context: JobContext): LoadedJunction {
  const spinDegeneracy = given ?? loaded.family.spinDegeneracy;
  if (!spinDegeneracy)
    context.warn(
      'no .win says whether the Wannier functions are spinors; currents count two spins for each channel unless "spinDegeneracy" is 1',
    );
  return { ...loaded, family: { ...loaded.family, spinDegeneracy: spinDegeneracy ?? 2 } };
}

function cutFromBulk(system: FileSystem, direction: string, context: JobContext): LoadedJunction {
  const usable = Object.keys(fileSystem.shape).filter((name) => name !== 'sameLead' && name !== 'tolerance');
  refuseOthers(system, usable as (keyof FileSystem)[], 'a junction that is cut from a bulk Hamiltonian');
  return cutJunction(loadHamiltonian(system, context, 'fermi'), system, direction, context);
}

export function cutJunction(
  { hamiltonian, energyZero }: Shaped,
  system: Omit<BulkOptions, 'axis'>,
  direction: string,
  context: JobContext,
): LoadedJunction {
  const { family, leads } = at('system', () =>
    bulkJunction(hamiltonian, { ...system, axis: axisOf(direction) }, context.warn),
  );
  return {
    family,
    leads: leads.map((lead) => ({ ...lead, energyZero, ...(hamiltonian.rydberg && { rydberg: hamiltonian.rydberg }) })),
  };
}

function transportMatrices(system: FileSystem, context: JobContext): LoadedJunction {
  refuseOthers(system, ['broadening', 'sameLead'], "Wannier90's transport matrices");
  // A wrong path must be called that, before any companion is missed.
  readBytes(context.resolve(system.file));
  const seed = new Seed(system.file, context);
  const open = readTransportMatrices(system.file, seed, system, context);
  return {
    family: { kind: 'fixed', system: open, energyUnit: 'eV', spinDegeneracy: seed.win?.spinDegeneracy() },
    energies: seed.win?.energies(),
    leads: open.leads.map(({ cell }, lead) => ({
      name: ['left', 'right'][lead],
      layers: 1,
      orbitals: cell.h0.rows,
      droppedCoupling: 0,
      droppedOverlap: 0,
    })),
  };
}

function loadByKind(system: FileSystem, context: JobContext): LoadedJunction {
  if (system.direction) return cutFromBulk(system, system.direction, context);
  if (stemOf(system.file, /(_ht[a-z]+\.dat|\.win)$/i) !== undefined) return transportMatrices(system, context);
  if (!isFdf(system.file)) {
    throw new GreenwaveError('BAD_JOB', 'this field is missing', {
      place: 'system.direction',
      remedy:
        'Give a1, a2 or a3 to cut a junction from this Hamiltonian. For a device, give its .fdf, or "device" and "electrodes"',
    });
  }
  refuseOthers(
    system,
    ['rydberg', 'fermiLevel', 'broadening', 'deviceBroadening', 'tolerance', 'layers', 'cutoff'],
    'a TBtrans run',
  );
  return readTbtrans(system.file, system, context);
}

function loadFileSystem(system: FileSystem, context: JobContext): LoadedJunction {
  return withDegeneracy(loadByKind(system, context), system.spinDegeneracy, context);
}

export function toElectrode(
  { direction, firstAtom, lastAtom, repeat, name, ...rest }: z.infer<z.ZodObject<typeof electrodeFields>>,
  lead: number,
): ElectrodeEntry {
  if (firstAtom !== undefined && lastAtom !== undefined)
    throw new GreenwaveError('BAD_JOB', 'both "firstAtom" and "lastAtom" are given', {
      place: `system.electrodes[${lead}]`,
      remedy: 'Keep one',
    });
  return {
    ...rest,
    name: name ?? String(lead),
    axis: axisOf(direction),
    sign: direction[0] === '-' ? -1 : 1,
    position: firstAtom !== undefined ? { first: firstAtom } : lastAtom === undefined ? undefined : { last: lastAtom },
    repeat: repeat && vectorAt(repeat),
  };
}

function loadDeviceSystem(system: z.infer<typeof deviceSystem>, context: JobContext): LoadedJunction {
  const electrodes = system.electrodes.map((entry, lead) => ({ ...toElectrode(entry, lead), file: entry.file }));
  const device = readHamiltonian(system.device, { ...system, forJunction: true }, context);
  return withDegeneracy(joinElectrodes(device, { ...system, electrodes }, context), system.spinDegeneracy, context);
}

export const fileForm = defineSystemForm(fileSystem, loadFileSystem);
export const deviceForm = defineSystemForm(deviceSystem, loadDeviceSystem);

/** Either form, for the callers that want the report of the leads. */
export const junctionSystem = z.union([fileSystem, deviceSystem], { error: '{ file }, or { device, electrodes }' });

export function loadJunction(system: z.infer<typeof junctionSystem>, context: JobContext): LoadedJunction {
  return 'file' in system ? loadFileSystem(system, context) : loadDeviceSystem(system, context);
}
