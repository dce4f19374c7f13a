import type { ErrorRecord } from '../../errors.js';
import type { PlotDescription } from '../../io/plot/description.js';
import { range } from '../../linalg/matrix.js';
import { bandsEvaluator, checkBands } from '../../model/bands.js';
import type { Hamiltonian } from '../../model/hamiltonian.js';
import { AXES } from '../../model/structure.js';
import { scan } from '../../scan/scan.js';
import { loadPeriodic, periodicSystem } from '../atoms-hamiltonian.js';
import { type BandPoint, bandPoints, loadBandPoints } from '../band-points.js';
import { type Column, defineTask } from '../task.js';

export interface BandsResult extends BandPoint {
  /** In eV, ascending. Absent where the point failed. */
  energies?: number[];
  /** Where each spin has a Hamiltonian: up and down, which `energies` holds together. */
  spins?: { energies: number[] }[];
  /** On the scale of `energies`, where the files give it. */
  fermiLevel?: number;
  error?: ErrorRecord;
}

/** The lowest bands, in the table for people. JSON and CSV hold all. */
const SHOWN = 8;

function columnsOf({ size, h, fermiLevel }: Hamiltonian, [point]: BandPoint[]): Column<BandsResult>[] {
  const levels = (name: string, pick: (row: BandsResult) => number[] | undefined): Column<BandsResult>[] =>
    range(size).map((band) => ({
      name: `E[${band}]${name}`,
      value: (row) => pick(row)?.[band],
      detail: band >= SHOWN / h.length,
    }));
  const optional = (name: 'distance' | 'label' | 'weight' | 'fermiLevel', present: boolean): Column<BandsResult>[] =>
    present ? [{ name, value: (row) => row[name] }] : [];
  return [
    ...AXES.map((i): Column<BandsResult> => ({ name: `k[${i}]`, value: (row) => row.k[i] })),
    ...optional('distance', point.distance !== undefined),
    ...optional('label', point.distance !== undefined),
    ...optional('weight', point.weight !== undefined),
    ...optional('fermiLevel', fermiLevel !== undefined),
    ...(h.length === 1
      ? levels('', (row) => row.energies)
      : [' up', ' down'].flatMap((name, spin) => levels(name, (row) => row.spins?.[spin].energies))),
  ];
}

/** In eV from the Fermi level. The levels of an atomic basis reach hundreds of eV, and would flatten the plot. */
const WINDOW = 15;

function plotOf({ cell, fermiLevel, s }: Hamiltonian, rows: BandsResult[]): PlotDescription {
  const drawn = (energy: number): number =>
    s && fermiLevel !== undefined && Math.abs(energy - fermiLevel) > WINDOW ? Number.NaN : energy;
  const onPath = rows[0].distance !== undefined;
  const labels = new Map<number, string>();
  for (const { distance: at = 0, label } of rows) {
    const name = label && /^(g|gamma|\\gamma)$/i.test(label) ? 'Γ' : label;
    // The two ends of a jump share their place.
    if (name) labels.set(at, labels.has(at) ? `${labels.get(at)}|${name}` : name);
  }
  return {
    kind: 'bands',
    x: onPath ? { label: 'k', unit: cell && labels.size === 0 ? '1/Å' : undefined } : { label: 'k-point' },
    y: { label: fermiLevel === 0 ? 'Energy from the Fermi level' : 'Energy', unit: 'eV' },
    positions: rows.map((row, index) => row.distance ?? index),
    energies: rows.map((row) => (row.spins?.flatMap((spin) => spin.energies) ?? row.energies)?.map(drawn)),
    ticks: labels.size > 0 ? Array.from(labels, ([at, label]) => ({ at, label })) : undefined,
  };
}

export const task = defineTask({ system: periodicSystem, kpoints: bandPoints.optional() }, async (job, context) => {
  const hamiltonian = await loadPeriodic(job.system, context);
  const points = loadBandPoints(job.kpoints, 'basis' in job.system ? { file: '' } : job.system, hamiltonian, context);
  checkBands(hamiltonian, points);
  const { fermiLevel } = hamiltonian;
  return {
    columns: columnsOf(hamiltonian, points),
    plot: (rows: BandsResult[]) => plotOf(hamiltonian, rows),
    async *results(options): AsyncGenerator<BandsResult> {
      const ks = points.map(({ k }) => k);
      for await (const { index, value, error } of scan(bandsEvaluator, hamiltonian, ks, options)) {
        if (error) {
          yield { ...points[index], error };
          continue;
        }
        yield {
          ...points[index],
          energies: value.flat().sort((a, b) => a - b),
          ...(value.length > 1 && { spins: value.map((energies) => ({ energies })) }),
          ...(fermiLevel !== undefined && { fermiLevel }),
        };
      }
    },
  };
});
