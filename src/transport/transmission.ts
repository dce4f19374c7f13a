// The plain result of one energy, and its evaluator for scans.
import { type ErrorRecord, GreenwaveError, placed, unless } from '../errors.js';
import { type ComplexRows, listModes, type ModeList } from '../leads/api.js';
import { LEAD_METHOD_NAMES } from '../leads/methods.js';
import { toRows } from '../linalg/matrix.js';
import type { OpenSystem } from '../model/system.js';
import { requireChoice } from '../options.js';
import type { Evaluator } from '../scan/evaluator.js';
import type { Points } from '../scan/points.js';
import { type ScanOptions, scan } from '../scan/scan.js';
import { localDos } from './dos.js';
import { Scatterer, type Solved, type SolverSettings } from './scatterer.js';
import { amplitudes } from './scattering.js';
import { SOLVER_CHOICES } from './solvers.js';

export const OUTPUTS = ['dos', 'smatrix', 'modes'] as const;
export type Output = (typeof OUTPUTS)[number];

export interface TransmissionResult {
  energy: number;
  /** Incoming propagating modes of each lead. */
  channels: number[];
  /** `transmission[to][from]`, summed over modes. The diagonal is the reflection. */
  transmission: number[][];
  /** States of the device for each unit of energy. */
  dos?: number;
  /** `smatrix[to][from][outgoing mode][incoming mode]` */
  smatrix?: ComplexRows[][];
  modes?: { incoming: ModeList; outgoing: ModeList }[];
  /** The largest entry of S†S - 1, with absorption counted. */
  unitarityDefect: number;
  solver: string;
  /** What was done because the usual route failed; empty if nothing. */
  fallbacks: string[];
  /** Present where the energy had to be moved by this much. */
  energyShift?: number;
  error?: undefined;
}

/** A point that failed keeps its place. */
export type FailedEnergy = { energy: number; error: ErrorRecord } & {
  [Field in Exclude<keyof TransmissionResult, 'energy' | 'error'>]?: undefined;
};

export interface TransmissionProblem extends SolverSettings {
  system: OpenSystem;
  outputs: readonly Output[];
}

/** Refuses, before any work, what would fail at every point. */
export function checkProblem(problem: TransmissionProblem): TransmissionProblem {
  const { system, outputs, leadMethod = 'auto', solver = 'auto' } = problem;
  requireChoice(leadMethod, LEAD_METHOD_NAMES, 'leadMethod');
  requireChoice(solver, SOLVER_CHOICES, 'solver');
  if (!Array.isArray(outputs))
    throw new GreenwaveError('BAD_ARGUMENT', 'expected a list', {
      place: 'outputs',
      remedy: 'Write, for example, ["dos"]',
    });
  for (const [index, output] of outputs.entries()) requireChoice(output, OUTPUTS, `outputs[${index}]`);
  const broadened = system.leads.findIndex((lead) => lead.broadening > 0);
  if (broadened >= 0 && (outputs.includes('smatrix') || outputs.includes('modes'))) {
    throw new GreenwaveError('UNSUPPORTED', `lead ${broadened} is broadened, and so has no modes`, {
      place: 'outputs',
      remedy: 'Remove its broadening, or ask for neither "smatrix" nor "modes"',
    });
  }
  const sharp = system.leads.findIndex((lead) => lead.broadening === 0);
  if (leadMethod === 'decimation' && sharp >= 0) {
    throw new GreenwaveError('UNSUPPORTED', `decimation needs a broadening, and lead ${sharp} has none`, {
      place: 'leadMethod',
      remedy: 'Give every lead a broadening, or choose another method',
    });
  }
  return problem;
}

/**
 * The local DOS. Call it last, because it may solve again: at a bound state the scattering states are not unique,
 * and those of the neighbouring energies are orthogonal to it in the leads too.
 */
export function limitingDos(scatterer: Scatterer, solved: Solved, energy: number): Float64Array {
  const own = localDos(solved);
  if (!solved.fallbacks.includes('bound-state')) return own;
  const [below, above] = [-1, 1].map((sign) =>
    unless(['SINGULAR', 'SINGULAR_LEAD', 'INACCURATE'], () => {
      const beside = scatterer.solve(energy + solved.energyShift + sign * 1e-8 * scatterer.energyScale, true);
      return beside.channels.every((count, lead) => count === solved.channels[lead]) ? localDos(beside) : undefined;
    }),
  );
  return below && above ? below.map((value, orbital) => (value + above[orbital]) / 2) : own;
}

export function transmissionAt(scatterer: Scatterer, energy: number, outputs: readonly Output[]): TransmissionResult {
  try {
    const solved = scatterer.solve(energy, outputs.includes('dos'));
    const { channels, transmission, unitarityDefect, solver, fallbacks, energyShift } = solved;
    const extras: Partial<TransmissionResult> = {};
    if (outputs.includes('smatrix'))
      extras.smatrix = channels.map((_, to) => channels.map((__, from) => toRows(amplitudes(solved, to, from))));
    if (outputs.includes('modes'))
      extras.modes = solved.leads.map((lead) => ({
        incoming: listModes(lead.incoming),
        outgoing: listModes(lead.outgoing),
      }));
    if (outputs.includes('dos'))
      extras.dos = limitingDos(scatterer, solved, energy).reduce((sum, value) => sum + value, 0);
    if (energyShift !== 0) extras.energyShift = energyShift;
    return { energy, channels, transmission, ...extras, unitarityDefect, solver, fallbacks };
  } catch (error) {
    throw placed(error, `energy ${energy}`);
  }
}

/** Rough seconds for one energy. */
export function transportCost({ h, leads }: OpenSystem): number {
  return 1e-6 * h.columns.length + leads.reduce((sum, { cell }) => sum + 5e-8 * cell.h0.rows ** 3, 0);
}

export const transmissionEvaluator: Evaluator<TransmissionProblem, number, TransmissionResult> = {
  name: 'transmission',
  module: import.meta.url,
  cost: ({ system }) => transportCost(system),
  prepare(problem) {
    const scatterer = new Scatterer(problem.system, problem);
    return {
      evaluate: (energy) => transmissionAt(scatterer, energy, problem.outputs),
      dispose: () => scatterer.dispose(),
    };
  },
};

export async function* scanEnergies(
  problem: TransmissionProblem,
  energies: Points<number>,
  options: ScanOptions,
): AsyncGenerator<TransmissionResult | FailedEnergy> {
  for await (const outcome of scan(transmissionEvaluator, problem, energies, options)) {
    yield outcome.error ? { energy: outcome.point, error: outcome.error } : outcome.value;
  }
}
