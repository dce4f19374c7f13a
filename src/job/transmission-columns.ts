// The table and CSV of a transmission job.
import { range } from '../linalg/matrix.js';
import { describeVariant } from '../model/family.js';
import { OUTPUTS } from '../transport/outputs.js';
import type { Sample, Sweep } from '../transport/sweep.js';
import type { FailedEnergy, TransmissionResult } from '../transport/tally.js';
import type { Observables, TransmissionProblem } from '../transport/transmission.js';
import type { Column } from './task.js';

type Result = TransmissionResult | FailedEnergy;
type Values = Partial<Observables>;

function observableColumns({ leads: count, outputs }: TransmissionProblem): Column<Values>[] {
  const leads = range(count);
  const transmissions = leads.flatMap((from) =>
    leads.map(
      (to): Column<Values> => ({
        name: `T[${to}][${from}]`,
        value: (row) => row.transmission?.[to][from],
        // People get what leaves the first lead.
        detail: from > 0,
      }),
    ),
  );
  const extras = [...new Set(outputs)].flatMap((output) =>
    (OUTPUTS[output].columns?.(count) ?? []).map(
      (column): Column<Values> => ({
        ...column,
        value: (row) => (row[output] === undefined ? undefined : column.value(row[output])),
      }),
    ),
  );
  return [
    ...leads.map((lead): Column<Values> => ({ name: `channels[${lead}]`, value: (row) => row.channels?.[lead] })),
    ...transmissions,
    ...extras,
  ];
}

export function columnsOf(
  problem: TransmissionProblem,
  { samples = [{ weight: 1 }], resolved }: Sweep,
): Column<Result>[] {
  const observables = observableColumns(problem);
  const spins = problem.family.spins ?? 1;
  const part = (label: string, pick: (row: Result) => Values | undefined, shown?: string): Column<Result>[] =>
    observables.map(({ name, value }) => ({
      name: `${name} ${label}`,
      value: (row) => value(pick(row) ?? {}),
      detail: name !== shown,
    }));
  const ofSpins = ['up', 'down'].flatMap((label, spin) => part(label, (row) => row.spins?.[spin], 'T[1][0]'));
  const ofPoints = range(resolved ? samples.length * spins : 0).flatMap((index) => {
    const variant = { ...(samples.at(Math.floor(index / spins)) as Sample), ...(spins > 1 && { spin: index % spins }) };
    return part(`at ${describeVariant(variant).join(', ') || 'k = (0, 0, 0)'}`, (row) => row.resolved?.[index]);
  });
  return [
    { name: 'energy', value: (row) => row.energy },
    ...observables,
    ...(spins > 1 ? ofSpins : []),
    ...ofPoints,
    { name: 'unitarityDefect', value: (row) => row.unitarityDefect, detail: true },
    { name: 'fallbacks', value: (row) => row.fallbacks?.join('; '), detail: true },
  ];
}
