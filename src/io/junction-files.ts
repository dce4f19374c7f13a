// Reads a device and its electrodes, and brings them to one scale of energy.
import { at, GreenwaveError } from '../errors.js';
import type { Electrode } from '../model/electrode.js';
import { type Hamiltonian, required, shifted } from '../model/hamiltonian.js';
import { type Junction, type JunctionOptions, junction, potentialOffset } from '../model/junction.js';
import type { Files } from './files.js';
import { readHamiltonian } from './hamiltonian-file.js';

export interface ElectrodeEntry extends Omit<Electrode, 'hamiltonian' | 'position'> {
  /** Default: the first electrode begins the device, and the second of two ends it, buffer atoms aside. */
  position?: Electrode['position'];
  chemicalPotential?: number;
  /** Replaces that of the file. */
  fermiLevel?: number;
  /** Is added to it. */
  fermiShift?: number;
}

export interface ElectrodeFile extends ElectrodeEntry {
  file: string;
}

export interface JunctionFiles extends JunctionOptions {
  electrodes: ElectrodeFile[];
}

export function defaultPosition(
  device: Hamiltonian,
  lead: number,
  leads: number,
  buffer: number[],
): Electrode['position'] {
  const free = required(device, 'sites').positions.map((_, atom) => !buffer.includes(atom));
  if (lead === 0) return { first: free.indexOf(true) };
  if (leads === 2) return { last: free.lastIndexOf(true) };
  throw new GreenwaveError('BAD_ARGUMENT', 'its place in the device is missing', {
    remedy: 'Give its first or last atom',
  });
}

/** Energies count from the Fermi level of `device`. All files take its rydberg, as they would in one run. */
export function joinElectrodes(device: Hamiltonian, description: JunctionFiles, files: Files): Junction {
  const read = new Map<string, Hamiltonian>();
  const electrodes = description.electrodes.map((entry) => {
    const hamiltonian =
      read.get(entry.file) ??
      at(`electrode ${entry.name}`, () =>
        readHamiltonian(entry.file, { rydberg: device.rydberg, forJunction: true }, files),
      );
    read.set(entry.file, hamiltonian);
    return { ...entry, hamiltonian };
  });
  return joinHamiltonians(device, { ...description, electrodes }, files.warn, 'fermi');
}

/** The device meets its electrodes by its Fermi level, or by its potential on their atoms. */
export function joinHamiltonians(
  device: Hamiltonian,
  description: JunctionOptions & { electrodes: (ElectrodeEntry & { hamiltonian: Hamiltonian })[] },
  warn: (message: string) => void,
  alignment: 'fermi' | 'potential',
): Junction {
  const zeros: number[] = [];
  const electrodes = description.electrodes.map((entry, lead, { length }) =>
    at(`electrode ${entry.name}`, (): Electrode => {
      const own = entry.hamiltonian;
      zeros.push(
        (entry.fermiLevel ?? required(own, 'fermiLevel')) + (entry.fermiShift ?? 0) - (entry.chemicalPotential ?? 0),
      );
      const position = entry.position ?? defaultPosition(device, lead, length, description.buffer ?? []);
      return { ...entry, position, hamiltonian: shifted(own, -zeros[lead]) };
    }),
  );
  const zero =
    alignment === 'fermi' ? required(device, 'fermiLevel') : potentialOffset(device, electrodes, description);
  const { family, leads } = junction(shifted(device, -zero), electrodes, description, warn);
  const chemicalPotentials = description.electrodes.map(({ chemicalPotential = 0 }) => chemicalPotential);
  return {
    family: { ...family, ...(chemicalPotentials.some((mu) => mu !== 0) && { chemicalPotentials }) },
    leads: leads.map((report, lead) => ({
      ...report,
      chemicalPotential: chemicalPotentials[lead],
      energyZero: zeros[lead],
      ...(device.rydberg && { rydberg: device.rydberg }),
    })),
  };
}
