import { z } from 'zod';
import { at, GreenwaveError } from '../../errors.js';
import { openCursor } from '../../io/cursor.js';
import { parseGpawDipole } from '../../io/gpaw-dipole.js';
import type { PlotDescription } from '../../io/plot/description.js';
import { openRun } from '../../io/run-file.js';
import { withBackend } from '../../linalg/backend.js';
import type { Complex } from '../../linalg/complex.js';
import { range } from '../../linalg/matrix.js';
import { AXES, norm, scaled, type Vector3 } from '../../model/structure.js';
import { BOHR, HARTREE, TIME_UNIT } from '../../model/units.js';
import { sumOf } from '../../numerics/vectors.js';
import { convolutionWeights } from '../../realtime/analysis/convolution.js';
import { pulseResponse } from '../../realtime/analysis/pulse-response.js';
import { dipoleAlong, type Run } from '../../realtime/analysis/run.js';
import { spectrumOf, transformedDipole } from '../../realtime/analysis/spectrum.js';
import { type Damping, Transform } from '../../realtime/analysis/transform.js';
import { amplitudeAt, FIELD_UNIT } from '../../realtime/orbitals/pulse.js';
import { WINDOW_NAMES } from '../../realtime/windows.js';
import { axisValues } from '../../scan/points.js';
import { type Details, detailFields, energyRange, inHartree, planDetails, wantsDetails } from '../analysis-details.js';
import { OutputFiles } from '../output-files.js';
import { pulseShapeField, shapeOf } from '../pulse-fields.js';
import { axis } from '../schema.js';
import { AXIS_NAMES } from '../spectrum-method.js';
import { defineTask, type Plan, type Row } from '../task.js';

interface SpectrumResult extends Details, Row {
  frequency: number;
  /** The dipole along each axis for a unit field along that of the run, in bohr³. */
  alpha: Complex[];
  /** The oscillator strength for each eV along the field, and the part of it from each axis. */
  strength: number;
  strengths: number[];
}

interface PulseResult extends Details, Row {
  pulse: number;
  time: number;
  field: number;
  dipole: Vector3;
  energy: number;
  excitedElectrons: number;
  interactionEnergy: number;
  fieldEnergy: number;
  power: number;
  resonantEnergy?: number;
  resonantInteractionEnergy?: number;
}

const shape = {
  run: z.string(),
  frequencies: axis.optional(),
  broadening: z.number().positive().optional(),
  window: z.enum(WINDOW_NAMES).optional(),
  pulses: z.array(pulseShapeField).min(1).optional(),
  times: axis.optional(),
  resonance: energyRange.optional(),
  resolve: z.enum(['energy', 'dipole']).optional(),
  ...detailFields,
};
type Job = z.infer<z.ZodObject<typeof shape>>;

const PULSE_COLUMNS = [
  'energy',
  'excitedElectrons',
  'interactionEnergy',
  'fieldEnergy',
  'power',
  'resonantEnergy',
  'resonantInteractionEnergy',
] as const;

const refuse = (place: string, reason: string, remedy?: string): GreenwaveError =>
  new GreenwaveError('BAD_JOB', reason, { place, remedy });

function forbid(job: Job, names: (keyof Job)[], reason: string): void {
  const given = names.find((name) => job[name] !== undefined);
  if (given) throw refuse(given, reason, 'Remove it');
}

/** The map of the last result, where there is one. */
function mapPlot(rows: Details[], label: string): PlotDescription | undefined {
  const { map } = rows[rows.length - 1];
  const [x, y] = ['Occupied level', 'Empty level'].map((name) => ({ label: name, unit: 'eV' }));
  return map && { kind: 'map', x, y, color: { label }, xs: map.occupied, ys: map.empty, values: map.values };
}

function planSpectrum(job: Job, path: string, run: Run | undefined, files: OutputFiles): Plan<SpectrumResult> {
  forbid(job, ['times', 'resonance', 'resolve'], 'this field belongs to "pulses"');
  if (!job.frequencies)
    throw refuse('frequencies', 'this field is missing', 'Give "frequencies" for a spectrum, or "pulses" and "times"');
  if (job.broadening === undefined) throw refuse('broadening', 'this field is missing', 'Give it in eV');
  const inEv = axisValues(job.frequencies, 'frequencies');
  const frequencies = inEv.map((frequency) => frequency / HARTREE);
  const damping: Damping = { broadening: job.broadening / HARTREE, window: job.window ?? 'exponential' };
  const fromDipoles = (): { direction: Vector3; truncation?: string; dipoles(): Complex[][] } => {
    forbid(job, Object.keys(detailFields) as (keyof Job)[], 'a dipole file gives the spectrum only');
    const { kick, times, dipoles } = parseGpawDipole(openCursor(path));
    const transform = new Transform(times, { kick: norm(kick) }, damping);
    transform.requireCovered(frequencies);
    const { truncation } = transform;
    return {
      direction: scaled(kick, 1 / norm(kick)),
      truncation,
      dipoles: () => frequencies.map((frequency) => transformedDipole(transform, dipoles, frequency)),
    };
  };
  const spectrum = run && spectrumOf(run, frequencies, damping);
  const { direction, truncation, dipoles } =
    run && spectrum ? { ...spectrum, direction: run.direction } : fromDipoles();
  if (truncation) files.context.warn(truncation);
  const detailsOf = run && wantsDetails(job) ? planDetails(job, run, frequencies.length, false, files) : undefined;
  return {
    adaptive: true,
    columns: [
      { name: 'frequency', value: (row) => row.frequency },
      ...AXES.flatMap((n) =>
        ['re', 'im'].map((name, part) => ({
          name: `${name} alpha ${AXIS_NAMES[n]}`,
          value: (row: SpectrumResult) => row.alpha[n][part],
          detail: direction[n] === 0,
        })),
      ),
      { name: 'strength', value: (row) => row.strength },
    ],
    plot: (rows) =>
      mapPlot(rows, 'Strength for each eV³') ?? {
        kind: 'curves',
        x: { label: 'Frequency', unit: 'eV' },
        y: { label: 'Oscillator strength', unit: '1/eV' },
        curves: [{ x: inEv, y: rows.map((row) => row.strength) }],
      },
    async *results({ backend }): AsyncGenerator<SpectrumResult> {
      const [alphas, byPair] = withBackend(backend, () => [dipoles(), detailsOf && spectrum?.pairs()] as const);
      for (const [n, alpha] of alphas.entries()) {
        const factor = (2 * frequencies[n]) / (Math.PI * HARTREE);
        const strengths = AXES.map((a) => factor * direction[a] * alpha[a][1] + 0);
        const densities = byPair?.[n];
        const shares = run && densities?.[1].map((value, pair) => -2 * factor * dipoleAlong(run, pair) * value);
        const details = densities && shares && withBackend(backend, () => detailsOf?.(n, { shares, densities }));
        yield { frequency: inEv[n], alpha, strength: sumOf(strengths, (part) => part), strengths, ...details };
      }
    },
  };
}

function planPulses(
  job: Job,
  given: NonNullable<Job['pulses']>,
  run: Run | undefined,
  files: OutputFiles,
): Plan<PulseResult> {
  forbid(job, ['frequencies', 'broadening', 'window'], 'this field does not go with "pulses"');
  if (!job.times) throw refuse('times', 'this field is missing', 'Give them in fs');
  const records = run?.records;
  if (!run || !records || !('count' in records))
    throw refuse(
      'run',
      'other pulses need the whole course of a run',
      'Save one with the task dynamics, without "frequencies"',
    );
  const inFs = axisValues(job.times, 'times');
  const times = inFs.map((time) => time / TIME_UNIT);
  if (times.some((time) => time < 0 || time > 1.000001 * records.step * (records.count - 1)))
    throw refuse(
      'times',
      `the run lasts from 0 to ${Number((TIME_UNIT * records.step * (records.count - 1)).toPrecision(6))} fs`,
    );
  const pulses = given.map((entry, n) =>
    at(`pulses[${n}]`, () => {
      const pulse = shapeOf(entry, 'pulse');
      if (pulse.kind === 'kick' || pulse.kind === 'step')
        throw new GreenwaveError('UNSUPPORTED', `a ${pulse.kind} has all frequencies, which no run covers`, {
          remedy: 'Propagate it',
        });
      const fieldAt = (time: number): number => amplitudeAt(pulse, time);
      return {
        weights: convolutionWeights(run.drive, records, fieldAt, times),
        field: times.map(fieldAt),
        slope: times.map((time) => (fieldAt(time + 1e-3) - fieldAt(time - 1e-3)) / 2e-3),
      };
    }),
  );
  const detailsOf = wantsDetails(job) ? planDetails(job, run, pulses.length * times.length, true, files) : undefined;
  const resonance = inHartree(job.resonance, 'resonance');
  const roots = Float64Array.from(run.from, (from, pair) =>
    Math.sqrt((run.occupations[from] - run.occupations[run.to[pair]]) / 2),
  );
  return {
    adaptive: true,
    columns: [
      ...(pulses.length > 1 ? [{ name: 'pulse', value: (row: PulseResult) => row.pulse }] : []),
      ...(['time', 'field'] as const).map((name) => ({ name, value: (row: PulseResult) => row[name] })),
      ...AXES.map((n) => ({
        name: `dipole ${AXIS_NAMES[n]}`,
        value: (row: PulseResult) => row.dipole[n],
        detail: run.direction[n] === 0,
      })),
      ...PULSE_COLUMNS.map((name, n) => ({
        name,
        value: (row: PulseResult) => row[name],
        detail: n > 2,
      })),
    ],
    plot: (rows) =>
      mapPlot(rows, job.resolve === 'dipole' ? 'Dipole for each eV²' : 'Energy for each eV²') ?? {
        kind: 'curves',
        x: { label: 'Time', unit: 'fs' },
        y: { label: 'Stored energy', unit: 'eV' },
        curves: range(pulses.length).map((n) => ({
          name: `pulse ${n}`,
          x: inFs,
          y: rows.filter(({ pulse }) => pulse === n).map((row) => row.energy),
        })),
      },
    async *results({ backend }): AsyncGenerator<PulseResult> {
      const snapshots = withBackend(backend, () => pulseResponse(run, pulses, resonance, detailsOf !== undefined));
      for (const [n, { pairs, ...totals }] of snapshots.flat().entries()) {
        const [pulse, m] = [Math.floor(n / times.length), n % times.length];
        const detailed = (own: NonNullable<typeof pairs>): Details | undefined => {
          const density = own.q.map((q, pair) => q * roots[pair]);
          const shares =
            job.resolve === 'dipole'
              ? density.map((value, pair) => -2 * BOHR * dipoleAlong(run, pair) * value)
              : own.energy.map((energy) => HARTREE * energy);
          return withBackend(backend, () => detailsOf?.(n, { shares, densities: [density], oscillators: own }));
        };
        yield {
          pulse,
          time: inFs[m],
          field: FIELD_UNIT * pulses[pulse].field[m],
          dipole: scaled(totals.dipole, BOHR),
          energy: HARTREE * totals.energy,
          excitedElectrons: totals.excitedElectrons,
          interactionEnergy: HARTREE * totals.interactionEnergy,
          fieldEnergy: HARTREE * totals.fieldEnergy,
          power: (HARTREE * totals.power) / TIME_UNIT,
          ...(job.resonance && {
            resonantEnergy: HARTREE * totals.resonantEnergy,
            resonantInteractionEnergy: HARTREE * totals.resonantInteractionEnergy,
          }),
          ...(pairs && detailed(pairs)),
        };
      }
    },
  };
}

export const task = defineTask(shape, (job, context): Plan => {
  const files = new OutputFiles(context);
  const path = files.context.resolve(job.run);
  const run = openRun(path);
  return job.pulses ? planPulses(job, job.pulses, run, files) : planSpectrum(job, path, run, files);
});
