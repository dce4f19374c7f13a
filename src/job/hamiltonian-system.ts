// A `system` that is one periodic Hamiltonian in another program's files, perhaps cut to a slab or wire.
import { z } from 'zod';
import { at } from '../errors.js';
import { readHamiltonian } from '../io/hamiltonian-file.js';
import { type Hamiltonian, required, shifted } from '../model/hamiltonian.js';
import { latticeOf, vectorAt } from '../model/structure.js';
import { diagonal, isolated, supercell } from '../model/supercell.js';
import { counts } from './kpoints.js';
import { fields } from './schema.js';
import type { JobContext } from './task.js';

const AXIS_NAMES = ['a1', 'a2', 'a3'] as const;
export const latticeAxis = z.enum(AXIS_NAMES);
export const axisOf = (name: string): number => Number(name.at(-1)) - 1;

/** Wide enough for any value of the constant, and too narrow for a hartree. */
export const rydberg = z.number().min(13.5).max(13.7).optional();
export const fermiLevel = z.number().optional();
const wholeTriple = z.array(z.int()).length(3, { error: 'expected three whole numbers' });

export const hamiltonianFields = {
  file: z.string(),
  energyZero: z.enum(['file', 'fermi']).optional(),
  fermiLevel,
  rydberg,
  supercell: z
    .union([counts, z.array(wholeTriple).length(3, { error: 'expected three vectors' })], {
      error: 'three counts, or three vectors of three whole numbers',
    })
    .optional(),
  finite: z.array(latticeAxis).optional(),
};
export const hamiltonianSystem = fields(hamiltonianFields);
export type HamiltonianSystem = z.infer<typeof hamiltonianSystem>;

export interface Shaped {
  hamiltonian: Hamiltonian;
  /** The energy of the file that has become 0. */
  energyZero: number;
}

export function loadHamiltonian(system: HamiltonianSystem, context: JobContext, usualZero: 'file' | 'fermi'): Shaped {
  return shapedHamiltonian(readHamiltonian(system.file, system, context), system, context, usualZero);
}

export function shapedHamiltonian(
  read: Hamiltonian,
  system: Pick<HamiltonianSystem, 'energyZero' | 'supercell' | 'finite'>,
  context: JobContext,
  usualZero: 'file' | 'fermi',
): Shaped {
  let zero = system.energyZero ?? usualZero;
  if (zero === 'fermi' && !system.energyZero && read.fermiLevel === undefined) {
    context.warn(
      `${read.source}: the Fermi level is not known, so energies count from the file's own zero. ${read.suppliers?.fermiLevel}`,
    );
    zero = 'file';
  }
  const energyZero = zero === 'fermi' ? required(read, 'fermiLevel') : 0;
  const given = system.supercell ?? [1, 1, 1];
  const matrix = Array.isArray(given[0])
    ? latticeOf((i) => vectorAt(given[i] as number[]))
    : diagonal(vectorAt(given as number[]));
  const moved = shifted(read, -energyZero);
  const enlarged = at('system.supercell', () => supercell(moved, matrix));
  return { hamiltonian: isolated(enlarged, system.finite?.map(axisOf) ?? []), energyZero };
}
