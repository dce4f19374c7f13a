// The table and the plot of a run.
import type { CurvesPlot } from '../../io/plot/description.js';
import { AXES } from '../../model/structure.js';
import type { Gauge } from '../../realtime/orbitals/run.js';
import { AXIS_NAMES } from '../spectrum-method.js';
import type { Column } from '../task.js';
import type { DynamicsJob } from './fields.js';
import type { DynamicsResult } from './rows.js';

type Columns = Column<DynamicsResult>[];

export function columnsOf(job: DynamicsJob, gauge: Gauge): Columns {
  const scalars = (...names: (keyof DynamicsResult)[]): Columns =>
    names.map((name) => ({ name, value: (row) => row[name] as number | undefined }));
  const components = (name: 'field' | 'dipole' | 'current', detail: boolean): Columns =>
    AXES.map((axis) => ({ name: `${name} ${AXIS_NAMES[axis]}`, value: (row) => row[name]?.[axis], detail }));
  return [
    ...scalars('time'),
    ...(job.field ? components('field', true) : []),
    ...components(gauge === 'length' ? 'dipole' : 'current', !job.field),
    ...scalars('energy', 'drift', 'normError'),
    ...(job.ions ? scalars('kineticEnergy', 'temperature', 'displacement') : []),
    ...(job.populations ? scalars('excited') : []),
    ...Object.keys(job.fragments ?? {}).map((name): Columns[0] => ({
      name: `charge ${name}`,
      value: (row) => row.fragments?.[name],
    })),
    ...(job.planes ?? []).map((_, n): Columns[0] => ({
      name: `beyond ${n}`,
      value: (row) => row.planes?.[n].electrons,
    })),
    ...(job.mixing ? [{ name: 'landau-zener', value: (row: DynamicsResult) => row.mixing?.probability }] : []),
  ];
}

/** The spectrum if there is one. Otherwise the charges of fragments, the energies of moving ions, or the response. */
export function plotOf(job: DynamicsJob, periodic: boolean, all: DynamicsResult[]): CurvesPlot {
  const rows = all.filter(({ time }) => time !== undefined);
  const spectrum = rows.at(-1)?.spectrum;
  if (spectrum) {
    const harmonics = job.spectrum?.kind === 'harmonics';
    const y = spectrum.intensities.map((value) => (harmonics ? (value > 0 ? Math.log10(value) : null) : value));
    return {
      kind: 'curves',
      x: { label: 'Frequency', unit: 'eV' },
      y: { label: harmonics ? 'log₁₀ ω² |J|²' : 'Σ m |v|²', unit: 'atomic units' },
      curves: [{ x: spectrum.frequencies, y }],
    };
  }
  const x = rows.map(({ time }) => time ?? 0);
  const plot = (
    label: string,
    unit: string,
    curves: [string, (row: DynamicsResult) => number | undefined][],
  ): CurvesPlot => ({
    kind: 'curves',
    x: { label: 'Time', unit: 'fs' },
    y: { label, unit },
    curves: curves.map(([name, value]) => ({ name, x, y: rows.map(value) })),
  });
  if (job.fragments)
    return plot(
      'Charge',
      'e',
      Object.keys(job.fragments).map((name) => [name, (row) => row.fragments?.[name]]),
    );
  if (job.ions) {
    const names = { kinetic: 'kineticEnergy', potential: 'potentialEnergy', total: 'energy' } as const;
    return plot(
      'Change of energy',
      'eV',
      Object.entries(names).map(([name, key]) => [name, (row) => (row[key] ?? 0) - (rows[0][key] ?? 0)]),
    );
  }
  if (rows[0]?.current)
    return plot(
      'Current',
      periodic ? 'e/(fs Å²)' : 'e Å/fs',
      AXES.map((n) => [AXIS_NAMES[n], (row) => row.current?.[n]]),
    );
  return plot(
    'Change of dipole',
    'e Å',
    AXES.map((n) => [AXIS_NAMES[n], (row) => (row.dipole?.[n] ?? 0) - (rows[0].dipole?.[n] ?? 0)]),
  );
}
