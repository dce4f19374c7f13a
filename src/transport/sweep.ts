// Scans over energies and variants, and turns the points into results as they arrive.
import { GreenwaveError } from '../errors.js';
import { range } from '../linalg/matrix.js';
import type { FamilyTraits, Variant } from '../model/family.js';
import { type KSampling, sampleK } from '../model/kpoints.js';
import { requireNumber } from '../options.js';
import { type Axis, axisPoints, type Points } from '../scan/points.js';
import { type ScanOptions, scan } from '../scan/scan.js';
import { OUTPUTS } from './outputs.js';
import { type FailedEnergy, Tally, type TransmissionResult } from './tally.js';
import { type TransmissionPoint, type TransmissionProblem, transmissionEvaluator } from './transmission.js';
import { requireParameters, requireSeed, requireTransverse } from './variant.js';

export interface Sample extends Variant {
  weight: number;
}

/** The variants to visit at each energy. The spins of the family come on top. */
export interface Sweep {
  /** Each has results of its own, which carry its fields. */
  cases?: Points<Variant>;
  /** Averaged into each result. */
  samples?: Points<Sample>;
  /** Keep each point of a mean too. */
  resolved?: boolean;
  /** Add the variance over the samples. */
  variance?: boolean;
}

export interface SweepOptions {
  /** Transverse k-points to average over, for a system that repeats sideways. */
  kpoints?: KSampling;
  /** Values for a model's parameters. Each combination has results of its own; the last name runs fastest. */
  parameters?: Readonly<Record<string, number | Axis>>;
  /** Seeds of the disorder to average over. */
  seeds?: Axis;
  /** Also list the result of each seed, k-point and spin. */
  resolved?: boolean;
  onWarning?: (message: string) => void;
}

export const SWEEP_FIELDS = [
  'kpoints',
  'parameters',
  'seeds',
  'resolved',
  'onWarning',
] as const satisfies (keyof SweepOptions)[];

/** Energies in a row for one variant: enough to repay the change of system, few enough to hold their means. */
const BLOCK = 64;

function transverseSamples(family: FamilyTraits, evenInK: boolean, given?: KSampling): Sample[] | undefined {
  const { transverse } = family;
  const kpoints = given ?? transverse?.kpoints;
  if (kpoints === undefined) return undefined;
  const even = (transverse?.even ?? false) && evenInK;
  const samples = sampleK(kpoints, even, 'kpoints');
  for (const { k } of samples) requireTransverse(family, k, 'kpoints');
  return samples;
}

function checkSweep(problem: TransmissionProblem, sweep: Sweep): Sweep {
  const mixed = (sweep.samples?.length ?? 1) * (problem.family.spins ?? 1) > 1;
  const single = problem.outputs.find((name) => !OUTPUTS[name].averaged && !OUTPUTS[name].constant);
  if (!mixed || !single || sweep.resolved) return sweep;
  throw new GreenwaveError('UNSUPPORTED', `"${single}" cannot be averaged`, {
    place: 'outputs',
    remedy: 'Set "resolved" to true, to get it for each point',
  });
}

/** One number, or those of an axis. */
export function valuesOf(axis: number | Axis, place: string): number[] {
  if (typeof axis !== 'object') return [requireNumber(axis, place)];
  const points = axisPoints(axis, place);
  if (points.length === 0)
    throw new GreenwaveError('BAD_ARGUMENT', 'the list is empty', { place, remedy: 'Give one value or more' });
  return range(points.length).map((index) => points.at(index) as number);
}

export function parameterCases(
  family: FamilyTraits,
  parameters: SweepOptions['parameters'],
): Points<Variant> | undefined {
  if (parameters === undefined) return undefined;
  requireParameters(family, parameters, 'parameters');
  const axes = Object.entries(parameters).map(([name, axis]) => ({
    name,
    values: valuesOf(axis, `parameters.${name}`),
  }));
  const countFrom = (first: number): number =>
    axes.slice(first).reduce((count, { values }) => count * values.length, 1);
  return {
    length: countFrom(0),
    at: (index) => ({
      parameters: Object.fromEntries(
        axes.map(({ name, values }, i) => [name, values[Math.floor(index / countFrom(i + 1)) % values.length]]),
      ),
    }),
  };
}

function seedSamples(family: FamilyTraits, axis: Axis, across: Sample[] = [{ weight: 1 }]): Sample[] {
  const seeds = valuesOf(axis, 'seeds').map((seed, i) => requireSeed(family, seed, `seeds[${i}]`));
  if (new Set(seeds).size < seeds.length)
    throw new GreenwaveError('BAD_ARGUMENT', 'a seed occurs twice', {
      place: 'seeds',
      remedy: 'Give each once, or the variance comes out too small',
    });
  return seeds.flatMap((seed) => across.map((sample) => ({ ...sample, seed, weight: sample.weight / seeds.length })));
}

/** `evenInK` says that time reversal preserves all that is asked for. */
export function variantsOf(family: FamilyTraits, options: SweepOptions, evenInK: boolean): Sweep {
  const { kpoints, parameters, seeds, resolved = false } = options;
  if (typeof resolved !== 'boolean')
    throw new GreenwaveError('BAD_ARGUMENT', 'expected true or false', { place: 'resolved' });
  const across = transverseSamples(family, evenInK, kpoints);
  if (!across && family.transverse?.periodic.includes(true))
    options.onWarning?.('the system repeats sideways, but only k = 0 is computed; give "kpoints"');
  return {
    cases: parameterCases(family, parameters),
    samples: seeds === undefined ? across : seedSamples(family, seeds, across),
    // A spread over seeds and k together would describe no ensemble.
    variance: seeds !== undefined && (across?.length ?? 1) === 1,
    resolved,
  };
}

export function sweepOf(problem: TransmissionProblem, options: SweepOptions): Sweep {
  const evenInK = problem.outputs.every((name) => OUTPUTS[name].evenInK);
  return checkSweep(problem, variantsOf(problem.family, options, evenInK));
}

/** Yields one result for each case and energy, with the energy running fastest. */
export async function* scanSweep(
  problem: TransmissionProblem,
  energies: Points<number>,
  sweep: Sweep,
  options: ScanOptions,
): AsyncGenerator<TransmissionResult | FailedEnergy> {
  const { cases = [{}], samples = [{ weight: 1 }], resolved, variance } = sweep;
  const spins = problem.family.spins ?? 1;
  const parts = samples.length * spins;

  /** Points go by case, block of energies, sample, spin and energy. */
  function locate(index: number): { own: Variant; sample: Sample; part: number; slot: number; energy: number } {
    const inCase = index % (energies.length * parts);
    const first = BLOCK * Math.floor(inCase / (BLOCK * parts));
    const width = Math.min(BLOCK, energies.length - first);
    const part = Math.floor((inCase - first * parts) / width);
    const slot = (inCase - first * parts) % width;
    const sample = samples.at(Math.floor(part / spins)) as Sample;
    return {
      own: cases.at(Math.floor(index / (energies.length * parts))) as Variant,
      sample: spins > 1 ? { ...sample, spin: part % spins } : sample,
      part,
      slot,
      energy: energies.at(first + slot) as number,
    };
  }
  const points: Points<TransmissionPoint> = {
    length: cases.length * energies.length * parts,
    at(index) {
      const { own, sample, energy } = locate(index);
      const { weight: _, ...variant } = sample;
      return { ...own, ...variant, energy };
    },
  };

  const tallies: Tally[] = [];
  for await (const { index, value, error } of scan(transmissionEvaluator, problem, points, options)) {
    const { own, sample, part, slot, energy } = locate(index);
    const result = error ? { energy, error } : value;
    if (parts === 1) {
      yield { ...own, ...result, ...(resolved && { resolved: [{ ...sample, ...result }] }) };
      continue;
    }
    if (part === 0) tallies[slot] = new Tally({ outputs: problem.outputs, spins, resolved, variance });
    tallies[slot].add({ ...sample, ...result });
    if (part === parts - 1) yield { ...own, ...tallies[slot].result(energy) };
  }
}
