import { z } from 'zod';
import { isSemilocal } from '../../dft/functional.js';
import { reciprocalOf } from '../../dft/lattice-points.js';
import type { PlaneWaveProblem } from '../../dft/planewave/problem.js';
import { type ErrorRecord, GreenwaveError } from '../../errors.js';
import type { PlotDescription } from '../../io/plot/description.js';
import { type Complex, stretch } from '../../linalg/complex.js';
import { AXES, folded, latticeOf, norm, scaled, toCartesian, type Vector3, vectorAt } from '../../model/structure.js';
import { BOHR, HARTREE } from '../../model/units.js';
import { sumOf } from '../../numerics/vectors.js';
import { type BandPoint, pathField, pointsOnPath } from '../band-points.js';
import { chainFields } from '../chain-fields.js';
import { triple } from '../kpoints.js';
import { OutputFiles } from '../output-files.js';
import { loadPlaneWaves, planeWaveSystem } from '../planewave-system.js';
import { axis } from '../schema.js';
import { AXIS_NAMES, completed, frequenciesOf } from '../spectrum-method.js';
import { type SpinRequest, type SpinSpectrum, type StoredMagnet, spinSpectra } from '../spin-response.js';
import { ChainFile, identityOf } from '../stored-chain.js';
import { type Column, defineTask, type Plan } from '../task.js';

type Tensor = (Complex | null)[][];

interface SpinResult extends Omit<BandPoint, 'k'>, Partial<Omit<SpinSpectrum, 'columns'>> {
  q: Vector3;
  frequency: number;
  /** [moment][field], in μB²/eV for each cell. */
  chi?: Tensor;
  /** S(q, ω) */
  scattering?: number;
  settings?: Pick<SpinRequest, 'recursion' | 'tail' | 'tolerance'>;
  error?: ErrorRecord;
}

const shape = {
  system: planeWaveSystem,
  q: z.union([triple, z.array(triple).min(1), pathField], {
    error: 'three fractions, a list of such, or { path, count }',
  }),
  frequencies: axis,
  broadening: z.number().positive(),
  directions: z.array(z.enum(AXIS_NAMES)).min(1).optional(),
  kernel: z.enum(['none', 'alda']).optional(),
  spinOrbitScale: z.number().optional(),
  ...chainFields,
};
type Job = z.infer<z.ZodObject<typeof shape>>;

const USUAL = { tolerance: 0.01, maxSteps: 40000, pathPoints: 12 };

function requireWithinReach({ species, functional, isolated, smearing, moment }: PlaneWaveProblem): void {
  const refuse = (what: string, remedy: string): GreenwaveError =>
    new GreenwaveError('UNSUPPORTED', `the spin susceptibility ${what} is not supported`, { place: 'system', remedy });
  if (species.some(({ pseudopotential }) => pseudopotential.augmentation.length > 0))
    throw refuse('with ultrasoft pseudopotentials', 'Take norm-conserving ones');
  if (isSemilocal(functional)) throw refuse('with a gradient-corrected functional', 'Take PZ or PW');
  if (isolated) throw refuse('of an isolated system', 'Leave assume_isolated out');
  if (smearing && moment !== undefined)
    throw refuse('with two Fermi levels', 'Leave tot_magnetization out: the field that holds it would open a gap');
}

/** A smearing that overshoots gives some pairs a negative weight, and so the Liouvillian no positive metric. */
function recursionOf({ recursion }: Job, { smearing }: PlaneWaveProblem): SpinRequest['recursion'] {
  if (!smearing || smearing.kind === 'gaussian' || smearing.kind === 'fermi-dirac')
    return recursion ?? 'pseudo-hermitian';
  if (recursion !== 'pseudo-hermitian') return 'bi-orthogonal';
  throw new GreenwaveError('UNSUPPORTED', `the pseudo-Hermitian recursion cannot take ${smearing.kind} smearing`, {
    place: 'recursion',
    remedy: 'Leave the field out, or take Gaussian or Fermi-Dirac smearing',
  });
}

/** Without spin-orbit coupling the chain cannot start from a rigid turn. A path leaves such points out. */
function transfersOf({ q }: Job, { cell, spinors }: PlaneWaveProblem): BandPoint[] {
  const allowed = ({ k }: BandPoint): boolean => Boolean(spinors?.spinOrbit) || norm(folded(k)) > 1e-9;
  if (!Array.isArray(q))
    return pointsOnPath(
      { count: USUAL.pathPoints, ...q },
      latticeOf((n) => scaled(cell[n], BOHR)),
      'q',
    ).filter(allowed);
  const points = (typeof q[0] === 'number' ? [q as number[]] : (q as number[][])).map((k) => ({ k: vectorAt(k) }));
  if (points.every(allowed)) return points;
  throw new GreenwaveError(
    'UNSUPPORTED',
    'without spin-orbit coupling, q cannot be zero or a reciprocal lattice vector',
    {
      place: 'q',
      remedy: 'Take a point next to it, such as [0.01, 0, 0]',
    },
  );
}

/** -Im Tr[P χ], where P projects across q. */
function scatteringOf(chi: Tensor, q: Vector3): number | undefined {
  if (norm(q) === 0 || chi[0].includes(null)) return undefined;
  const unit = scaled(q, 1 / norm(q));
  return -sumOf(AXES, (a) => sumOf(AXES, (b) => (Number(a === b) - unit[a] * unit[b]) * (chi[a][b] as Complex)[1]));
}

const nameOf = ({ q }: { q: Vector3 }): string => q.map((x) => Number(x.toPrecision(4))).join(' ');

function plotOf(rows: SpinResult[], frequencies: number[], whole: boolean): PlotDescription {
  const intensity = ({ scattering, chi }: SpinResult): number | undefined =>
    whole ? scattering : chi && -sumOf(AXES, (a) => chi[a][a]?.[1] ?? 0);
  const quantity = { label: whole ? 'S(q, ω)' : '−Im Tr χ', unit: 'μB²/eV' };
  const energy = { label: 'Frequency', unit: 'eV' };
  const spectra = rows.flatMap((_, n) => (n % frequencies.length === 0 ? [rows.slice(n, n + frequencies.length)] : []));
  if (rows[0].distance === undefined || spectra.length < 2 || frequencies.length < 2) {
    const curves = spectra.map((own) => ({ name: `q = ${nameOf(own[0])}`, x: frequencies, y: own.map(intensity) }));
    return { kind: 'curves', x: energy, y: quantity, curves };
  }
  return {
    kind: 'map',
    x: { label: 'Distance along the path of q', unit: '1/Å' },
    y: energy,
    color: quantity,
    xs: spectra.map(([{ distance = 0 }]) => distance),
    ys: frequencies,
    values: frequencies.map((_, n) => spectra.map((own) => intensity(own[n]))),
  };
}

export const task = defineTask(shape, async (job, outer): Promise<Plan<SpinResult>> => {
  const files = new OutputFiles(outer);
  const { context } = files;
  const system = await loadPlaneWaves(job.system, context, { spinors: true });
  const { problem } = system;
  requireWithinReach(problem);
  if (job.spinOrbitScale !== undefined) {
    if (!problem.spinors?.spinOrbit)
      throw new GreenwaveError('BAD_JOB', 'the system has no spin-orbit coupling', {
        place: 'spinOrbitScale',
        remedy: 'Set lspinorb',
      });
    problem.spinors.spinOrbit = job.spinOrbitScale;
  }
  const [points, frequencies] = [transfersOf(job, problem), frequenciesOf(job.frequencies)];
  if (points.length === 0)
    throw new GreenwaveError('BAD_JOB', 'the path holds only reciprocal lattice vectors', {
      place: 'q',
      remedy: 'Raise count',
    });
  const wanted = AXES.filter((n) => job.directions?.includes(AXIS_NAMES[n]) ?? true);
  // A collinear magnet is symmetric about z, so the chain of x gives the column of y too.
  const sourceOf = (field: number): number => (field === 1 && !problem.spinors ? 0 : field);
  const axes = [...new Set(wanted.map(sourceOf))];
  const identity = {
    ...identityOf(problem),
    task: 'spin-susceptibility',
    kernel: job.kernel ?? 'alda',
    moments: [
      problem.moment ?? -1,
      ...problem.species.flatMap(({ polarisation, direction = [] }) => [polarisation, ...direction]),
    ],
    'spin-orbit coupling': problem.spinors ? [problem.spinors.spinOrbit] : [],
  };
  const request: SpinRequest = {
    system,
    qs: points.map(({ k }) => k),
    axes,
    frequencies: frequencies.map((frequency) => frequency / HARTREE),
    broadening: job.broadening / HARTREE,
    interacting: job.kernel !== 'none',
    recursion: recursionOf(job, problem),
    tail: job.tail ?? 'none',
    steps: job.steps,
    maxSteps: job.maxSteps ?? USUAL.maxSteps,
    tolerance: job.tolerance ?? USUAL.tolerance,
    file: job.chain === undefined ? undefined : new ChainFile<StoredMagnet>(files.claim('chain', job.chain), identity),
    warn: context.warn,
  };
  function tensorOf({ columns }: SpinSpectrum, frequency: number): Tensor {
    const known = columns.map((column) => column(frequency / HARTREE).map((value) => stretch(value, 1 / HARTREE)));
    const byField = AXES.map((field) => {
      if (!wanted.includes(field)) return undefined;
      const [x, y, z] = known[axes.indexOf(sourceOf(field))];
      return sourceOf(field) === field ? [x, y, z] : [stretch(y, -1), x, z];
    });
    return AXES.map((moment) => byField.map((column) => column?.[moment] ?? null));
  }
  const whole = wanted.length === 3 && points.every(({ k }) => norm(k) > 0);
  const element = (a: number, b: number, part: number): Column<SpinResult> => ({
    name: `${['re', 'im'][part]} chi ${AXIS_NAMES[a]}${AXIS_NAMES[b]}`,
    value: (row) => row.chi?.[a][b]?.[part],
    detail: a !== b || a !== wanted[0],
  });
  return {
    adaptive: true,
    columns: [
      ...(points.length > 1 ? [{ name: 'q', value: nameOf }] : []),
      { name: 'frequency', value: (row) => row.frequency },
      ...AXES.flatMap((a) => wanted.flatMap((b) => [element(a, b, 0), element(a, b, 1)])),
      ...(whole ? [{ name: 'scattering', value: (row: SpinResult) => row.scattering }] : []),
      { name: 'peak', value: (row) => row.peak },
    ],
    plot: (rows) => plotOf(rows, frequencies, whole),
    async *results(options): AsyncGenerator<SpinResult> {
      let n = 0;
      for await (const outcome of completed(spinSpectra(request, options), points.length)) {
        const { k: q, ...onPath } = points[n++];
        if ('error' in outcome) {
          for (const frequency of frequencies) yield { q, ...onPath, frequency, error: outcome.error };
          continue;
        }
        const { peak, steps, change, goldstone } = outcome;
        if (change > request.tolerance)
          context.warn(
            `at q = ${nameOf({ q })} the spectrum still changes by ${change.toPrecision(2)}, and a sharp line may lie in the wrong place. Raise steps, or leave it out`,
          );
        const quality = {
          ...(peak !== undefined && { peak: HARTREE * peak }),
          settings: { recursion: request.recursion, tail: request.tail, tolerance: request.tolerance },
          steps,
          change,
          ...(goldstone !== undefined && { goldstone }),
        };
        for (const frequency of frequencies) {
          const chi = tensorOf(outcome, frequency);
          const scattering = scatteringOf(chi, toCartesian(q, reciprocalOf(problem.cell)));
          yield { q, ...onPath, frequency, chi, ...(scattering !== undefined && { scattering }), ...quality };
        }
      }
    },
  };
});
