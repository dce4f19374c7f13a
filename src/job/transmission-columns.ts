// The table and CSV of a transmission job.
import { range } from '../linalg/matrix.js';
import { describeVariant, type FamilyTraits } from '../model/family.js';
import { OUTPUTS } from '../transport/outputs.js';
import type { Sample, Sweep } from '../transport/sweep.js';
import type { FailedEnergy, TransmissionResult } from '../transport/tally.js';
import type { Observables, TransmissionProblem } from '../transport/transmission.js';
import type { PlotSource } from './scan-plot.js';
import { deviation, energyUnitOf, parameterColumns } from './sweep-fields.js';
import type { Column } from './task.js';

type Result = TransmissionResult | FailedEnergy;
type Values = Partial<Observables>;

/** By the letters before the index. */
function unitOf(name: string, family: FamilyTraits): string | undefined {
  const perEnergy = `per ${family.energyUnit ?? 'energy'}`;
  const channel = family.spinDegeneracy === 2 ? '2e²/h' : 'e²/h';
  const units: Record<string, string> = {
    T: channel,
    G: channel,
    R: `h/${channel.slice(0, -2)}`,
    dos: perEnergy,
    leadDos: perEnergy,
  };
  return units[name.split('[')[0]];
}

function observableColumns(problem: TransmissionProblem): Column<Values>[] {
  const { leads: count, outputs } = problem;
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
    (OUTPUTS[output].columns?.(count, problem) ?? []).map(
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

/** The columns, and among them those that a plot may use. */
export function tableOf(
  problem: TransmissionProblem,
  { samples = [{ weight: 1 }], resolved, variance }: Sweep,
  parameters?: object,
): { columns: Column<Result>[] } & Pick<PlotSource<Result>, 'axes' | 'values' | 'usual'> {
  const { family, outputs, leads } = problem;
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
  const axes = [
    ...parameterColumns<Result>(parameters),
    { name: 'energy', unit: energyUnitOf(family), value: (row: Result) => row.energy },
  ];
  const values = [
    ...observables.map((column) => ({
      ...column,
      spread: variance ? (row: Result) => deviation(column.value(row.variance ?? {})) : undefined,
    })),
    ...(variance ? part('variance', (row) => row.variance, 'T[1][0]') : []),
    ...(spins > 1 ? ofSpins : []),
    ...ofPoints,
  ].map((column) => ({ ...column, unit: column.name.endsWith('variance') ? undefined : unitOf(column.name, family) }));
  const named = (pattern: RegExp): string[] => values.map(({ name }) => name).filter((name) => pattern.test(name));
  const usual = outputs.includes('resistances')
    ? named(/^R\[.*\]$/)
    : outputs.includes('andreev')
      ? ['G[0][0]']
      : named(leads === 1 ? /^(dos|T\[0\]\[0\])$/ : /^T\[[1-9]\d*\]\[0\]( up| down)?$/).slice(leads === 1 ? -1 : 0);
  const quality: Column<Result>[] = [
    { name: 'unitarityDefect', value: (row) => row.unitarityDefect, detail: true },
    { name: 'fallbacks', value: (row) => row.fallbacks?.join('; '), detail: true },
  ];
  return { columns: [...axes, ...values, ...quality], axes, values, usual };
}
