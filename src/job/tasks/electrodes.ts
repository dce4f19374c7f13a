// Sets a junction up without solving it, and tells how each lead came out.
import { z } from 'zod';
import type { LeadReport } from '../../model/principal-layer.js';
import { atomsJunctionSystems, loadAtomsJunction } from '../atoms-hamiltonian.js';
import { junctionSystem, loadJunction } from '../junction-system.js';
import { type Column, defineTask, type Row } from '../task.js';

type Result = LeadReport & Row;

const SHOWN = ['layers', 'orbitals', 'droppedCoupling', 'displacement', 'hamiltonianMismatch'] as const;
const DETAILS = ['droppedOverlap', 'overlapMismatch', 'chemicalPotential', 'energyZero', 'rydberg'] as const;

const columns: Column<Result>[] = [
  { name: 'name', value: (row) => row.name },
  { name: 'atoms', value: (row) => row.atoms?.join(' to ') },
  { name: 'repeat', value: (row) => row.repeat?.join(' x ') },
  ...SHOWN.map((name) => ({ name, value: (row: Result) => row[name] })),
  ...DETAILS.map((name) => ({ name, value: (row: Result) => row[name], detail: true })),
];

const system = z.union([...junctionSystem.options, ...atomsJunctionSystems], {
  error: '{ file }, { device, electrodes } or { atoms, electrodes }',
});

export const task = defineTask({ system }, async (job, context) => {
  const { leads } =
    'basis' in job.system ? await loadAtomsJunction(job.system, context) : loadJunction(job.system, context);
  return {
    columns,
    async *results(): AsyncGenerator<Result> {
      yield* leads;
    },
  };
});
