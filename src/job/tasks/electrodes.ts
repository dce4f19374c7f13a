// Sets a junction up without solving it, and tells how each lead came out.
import type { LeadReport } from '../../model/principal-layer.js';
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

export const task = defineTask({ system: junctionSystem }, (job, context) => {
  const { leads } = loadJunction(job.system, context);
  return {
    columns,
    async *results(): AsyncGenerator<Result> {
      yield* leads;
    },
  };
});
