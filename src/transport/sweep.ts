// Scans over energies and variants, and turns the points into results as they arrive.
import { GreenwaveError } from '../errors.js';
import type { Variant } from '../model/family.js';
import { type KSampling, sampleK } from '../model/kpoints.js';
import type { Points } from '../scan/points.js';
import { type ScanOptions, scan } from '../scan/scan.js';
import { OUTPUTS } from './outputs.js';
import { type FailedEnergy, Tally, type TransmissionResult } from './tally.js';
import { type TransmissionPoint, type TransmissionProblem, transmissionEvaluator } from './transmission.js';
import { requireTransverse } from './variant.js';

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
  /** Also list the result of each k-point and spin. */
  resolved?: boolean;
}

export const SWEEP_FIELDS = ['kpoints', 'resolved'] as const satisfies (keyof SweepOptions)[];

/** Energies in a row for one variant: enough to repay the change of system, few enough to hold their means. */
const BLOCK = 64;

function transverseSamples({ family, outputs }: TransmissionProblem, given?: KSampling): Sample[] | undefined {
  const { transverse } = family;
  const kpoints = given ?? transverse?.kpoints;
  if (kpoints === undefined) return undefined;
  const even = (transverse?.even ?? false) && outputs.every((name) => OUTPUTS[name].evenInK);
  const samples = sampleK(kpoints, even, 'kpoints');
  for (const { k } of samples) requireTransverse(family, k, 'kpoints');
  return samples;
}

export function checkSweep(problem: TransmissionProblem, sweep: Sweep): Sweep {
  const mixed = (sweep.samples?.length ?? 1) * (problem.family.spins ?? 1) > 1;
  const single = problem.outputs.find((name) => !OUTPUTS[name].averaged);
  if (!mixed || !single || sweep.resolved) return sweep;
  throw new GreenwaveError('UNSUPPORTED', `"${single}" cannot be averaged`, {
    place: 'outputs',
    remedy: 'Set "resolved" to true, to get it for each point',
  });
}

export function sweepOf(problem: TransmissionProblem, { kpoints, resolved = false }: SweepOptions): Sweep {
  if (typeof resolved !== 'boolean')
    throw new GreenwaveError('BAD_ARGUMENT', 'expected true or false', { place: 'resolved' });
  return checkSweep(problem, { samples: transverseSamples(problem, kpoints), resolved });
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
