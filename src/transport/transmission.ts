// The plain result of one energy and variant, and its evaluator for scans.
import { at, type ErrorRecord, GreenwaveError, placed } from '../errors.js';
import { LEAD_METHOD_NAMES } from '../leads/methods.js';
import { type Family, membersOf } from '../model/families.js';
import { describeVariant, type Variant } from '../model/family.js';
import type { OpenSystem } from '../model/system.js';
import { requireChoice } from '../options.js';
import type { Evaluator, Prepared } from '../scan/evaluator.js';
import { type Observation, OUTPUT_SETTINGS, type OutputSettings } from './output.js';
import { OUTPUT_NAMES, OUTPUTS, type Output, type OutputValues } from './outputs.js';
import { Scatterer, type SolverSettings } from './scatterer.js';
import { SOLVER_CHOICES } from './solvers.js';

/** The numbers of a result. */
export interface Observables extends OutputValues {
  /** Incoming propagating modes of each lead. */
  channels: number[];
  /** `transmission[to][from]`, summed over modes. The diagonal is the reflection. */
  transmission: number[][];
}

export interface PointResult extends Observables {
  energy: number;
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
export type FailedPoint = { energy: number; error: ErrorRecord } & {
  [Field in Exclude<keyof PointResult, 'energy' | 'error'>]?: undefined;
};

export interface TransmissionPoint extends Variant {
  energy: number;
}

export interface TransmissionRequest extends SolverSettings, OutputSettings {
  family: Family;
  outputs: readonly Output[];
}

export interface TransmissionProblem extends TransmissionRequest {
  leads: number;
  /** Rough seconds for one point. */
  cost: number;
}

/** Rough seconds for one energy. */
export function transportCost({ h, leads }: OpenSystem): number {
  return 1e-6 * h.columns.length + leads.reduce((sum, { cell }) => sum + 5e-8 * cell.h0.rows ** 3, 0);
}

/** Refuses, before any work, what would fail at every point. The system of `variant` stands for all. */
export function checkProblem(request: TransmissionRequest, variant: Variant = {}): TransmissionProblem {
  const { family, outputs, leadMethod = 'auto', solver = 'auto' } = request;
  requireChoice(leadMethod, LEAD_METHOD_NAMES, 'leadMethod');
  requireChoice(solver, SOLVER_CHOICES, 'solver');
  if (!Array.isArray(outputs))
    throw new GreenwaveError('BAD_ARGUMENT', 'expected a list', {
      place: 'outputs',
      remedy: 'Write, for example, ["dos"]',
    });
  const names = outputs.map((output, index) => requireChoice(output, OUTPUT_NAMES, `outputs[${index}]`));
  const system = membersOf(family)(variant);
  const broadened = system.leads.findIndex((lead) => lead.broadening > 0);
  const modal = names.find((name) => OUTPUTS[name].modes);
  if (broadened >= 0 && modal) {
    throw new GreenwaveError('UNSUPPORTED', `lead ${broadened} is broadened, and so has no modes`, {
      place: 'outputs',
      remedy: `Remove its broadening, or do not ask for "${modal}"`,
    });
  }
  const sharp = system.leads.findIndex((lead) => lead.broadening === 0);
  if (leadMethod === 'decimation' && sharp >= 0) {
    throw new GreenwaveError('UNSUPPORTED', `decimation needs a broadening, and lead ${sharp} has none`, {
      place: 'leadMethod',
      remedy: 'Give every lead a broadening, or choose another method',
    });
  }
  for (const name of names) at(`outputs, "${name}"`, () => OUTPUTS[name].check?.(request, system));
  const idle = OUTPUT_SETTINGS.find(
    (field) => request[field] && !names.some((name) => OUTPUTS[name].setting === field),
  );
  if (idle) {
    throw new GreenwaveError('BAD_ARGUMENT', 'no output reads this', {
      place: idle,
      remedy: `Add "${OUTPUT_NAMES.find((name) => OUTPUTS[name].setting === idle)}" to the outputs`,
    });
  }
  // Currents mean nothing without their bonds.
  if (names.includes('currents') || names.includes('spinCurrents')) names.push('bonds');
  return { ...request, outputs: [...new Set(names)], leads: system.leads.length, cost: transportCost(system) };
}

/** Holds one system of the family at a time. Between variants it keeps the ordering and every unchanged lead. */
export class FamilySolver implements Prepared<TransmissionPoint, PointResult> {
  readonly #problem: TransmissionProblem;
  readonly #member: (variant: Variant) => OpenSystem;
  #scatterer: Scatterer | undefined;
  #current: { key: string; system: OpenSystem } | undefined;

  constructor(problem: TransmissionProblem) {
    this.#problem = problem;
    this.#member = membersOf(problem.family);
  }

  select(variant: Variant): Pick<Observation, 'scatterer' | 'system'> {
    const key = JSON.stringify([variant.k, variant.spin, variant.parameters, variant.seed]);
    if (this.#current?.key !== key || !this.#scatterer) {
      this.#current = undefined;
      const system = this.#member(variant);
      this.#scatterer?.setSystem(system);
      this.#scatterer ??= new Scatterer(system, this.#problem);
      this.#current = { key, system };
    }
    return { scatterer: this.#scatterer, system: this.#current.system };
  }

  evaluate(point: TransmissionPoint): PointResult {
    const { energy } = point;
    try {
      const { scatterer, system } = this.select(point);
      const outputs = OUTPUT_NAMES.filter((name) => this.#problem.outputs.includes(name));
      const keep = outputs.some((name) => OUTPUTS[name].waves);
      const observation = { context: this.#problem, scatterer, system, energy, solved: scatterer.solve(energy, keep) };
      const { channels, transmission, unitarityDefect, solver, fallbacks, energyShift } = observation.solved;
      const extras = Object.fromEntries(outputs.map((name) => [name, OUTPUTS[name].compute(observation)]));
      if (energyShift !== 0) extras.energyShift = energyShift;
      return { energy, channels, transmission, ...extras, unitarityDefect, solver, fallbacks };
    } catch (error) {
      throw placed(error, [`energy ${energy}`, ...describeVariant(point)].join(', '));
    }
  }

  dispose(): void {
    this.#scatterer?.dispose();
  }
}

export const transmissionEvaluator: Evaluator<TransmissionProblem, TransmissionPoint, PointResult> = {
  name: 'transmission',
  module: import.meta.url,
  cost: (problem) => problem.cost,
  prepare: (problem) => new FamilySolver(problem),
};
