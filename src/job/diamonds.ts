// The plots of a charging job: the Coulomb diamonds, or else the energies of the states.
import { energySurface, openTransitions } from '../dft/charging/analysis.js';
import { type Environment, potentialsOf } from '../electrostatics/fem/environment.js';
import type { PlotDescription } from '../io/plot/description.js';
import { extent } from '../io/plot/frame.js';
import { range } from '../linalg/matrix.js';
import { describeVariant } from '../model/family.js';
import type { ChargingResult } from './tasks/charging.js';

export interface DiamondSettings {
  environment: Environment;
  workFunction: number;
  /** Default: around the crossings, and up to the tip of the tallest diamond. */
  gate?: number[];
  bias?: number[];
}

const [COLUMNS, ROWS] = [520, 341];

const evenly = (from: number, to: number, count: number): number[] =>
  range(count).map((i) => from + ((to - from) * i) / (count - 1));

/** The conductors with which the molecule exchanges electrons. */
export const reservoirsOf = ({ conductors }: Environment): number[] =>
  ['source', 'drain'].map((name) => conductors.findIndex(({ names }) => names.includes(name))).filter((k) => k >= 0);

/** What it takes to lift an electron from each reservoir to φ = 0. Without source and drain there is one, at 0 V. */
export function worksOf(environment: Environment, volts: number[], workFunction: number): number[] {
  const reservoirs = reservoirsOf(environment);
  return reservoirs.length > 0 ? reservoirs.map((k) => workFunction + volts[k]) : [workFunction];
}

export const hasDiamonds = (environment: Environment): boolean =>
  reservoirsOf(environment).length === 2 &&
  ['gate', 'bias'].every((name) => Object.hasOwn(environment.parameters, name));

/** Other parameters keep the values of the first result. */
export function diamondPlot(all: ChargingResult[], settings: DiamondSettings): PlotDescription {
  const { environment, workFunction } = settings;
  const valuesOf = (row: ChargingResult): Record<string, number> => ({ ...environment.parameters, ...row.parameters });
  const { gate: _, bias: __, ...others } = valuesOf(all[0]);
  const rows = all.filter((row) => Object.entries(others).every(([name, value]) => valuesOf(row)[name] === value));
  const axes = ['gate', 'bias'].map((name) => rows.map((row) => valuesOf(row)[name]));
  const charges = [...new Set(rows.map(({ charge }) => charge))].sort((a, b) => a - b);
  const surfaces = charges.map((charge) =>
    energySurface(
      rows.flatMap(({ charge: own, energy, slopes }, n) =>
        own === charge && energy !== undefined && slopes
          ? [{ at: [axes[0][n], axes[1][n]], energy, slopes: [slopes.gate, slopes.bias] }]
          : [],
      ),
      axes,
    ),
  );
  const steps = range(charges.length).filter((n) => Math.abs(charges[n + 1] - charges[n] - 1) < 1e-9);
  const crossings = rows.flatMap(({ crossing }) => crossing ?? []);
  const [low, high] = crossings.length > 0 ? extent(crossings) : [0, 0];
  const margin = Math.max(1, (high - low) / 12);
  const tallest = Math.max(1, ...rows.map(({ additionEnergy = 0 }) => 1.2 * additionEnergy));
  const { gate: xs = evenly(low - margin, high + margin, COLUMNS), bias: ys = evenly(-tallest, tallest, ROWS) } =
    settings;
  const valueAt = (gate: number, bias: number): number => {
    const energies = surfaces.map((surface) => surface([gate, bias]));
    const works = worksOf(environment, potentialsOf(environment, { ...others, gate, bias }), workFunction);
    return openTransitions(
      steps.map((n) => energies[n + 1] - energies[n]),
      works,
    );
  };
  return {
    kind: 'map',
    title: `Charges ${charges[charges.length - 1]} to ${charges[0]}`,
    x: { label: 'Gate', unit: 'V' },
    y: { label: 'Bias', unit: 'V' },
    color: { label: 'Open transitions' },
    xs,
    ys,
    values: ys.map((bias) => xs.map((gate) => valueAt(gate, bias))),
  };
}

/** E - q W, against the last parameter that varies, or else against the charge. */
export function energyPlot(rows: ChargingResult[], workFunction: number): PlotDescription {
  const grand = ({ energy = Number.NaN, charge }: ChargingResult): number => energy - charge * workFunction;
  const [zero] = extent(rows.map(grand));
  const name = Object.keys(rows[0].parameters ?? {}).findLast((key) =>
    rows.some(({ parameters }) => parameters?.[key] !== rows[0].parameters?.[key]),
  );
  const labelOf = ({ charge, parameters = {} }: ChargingResult): string => {
    const { [name ?? '']: _, ...rest } = parameters;
    return [...(name ? [`q = ${charge}`] : []), ...describeVariant({ parameters: rest })].join(', ');
  };
  return {
    kind: 'curves',
    x: { label: name ?? 'Charge' },
    y: { label: 'E − qW', unit: 'eV' },
    curves: [...new Set(rows.map(labelOf))].map((label) => {
      const own = rows.filter((row) => labelOf(row) === label);
      return {
        name: label || undefined,
        x: own.map((row) => (name ? (row.parameters?.[name] ?? 0) : row.charge)),
        y: own.map((row) => grand(row) - zero),
      };
    }),
  };
}
