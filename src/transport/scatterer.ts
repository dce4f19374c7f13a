// Solves an open system at one energy after another, and falls back where an energy is singular.
import { GreenwaveError, hasCode, unless } from '../errors.js';
import { LeadSet } from '../leads/lead-set.js';
import type { LeadSolution } from '../leads/method.js';
import { LEAD_METHODS, type LeadMethodName } from '../leads/methods.js';
import type { Complex } from '../linalg/complex.js';
import { maxAbs } from '../linalg/matrix.js';
import { phase } from '../linalg/profile.js';
import { energyScale } from '../model/cell.js';
import type { OpenSystem } from '../model/system.js';
import { type Device, deviceOf, evaluate, sameLayout } from './device.js';
import { type OpenProblem, openProblem, type Scattering, scatter, transmissions } from './scattering.js';
import type { DeviceSolver } from './solver.js';
import { DEFAULT_SOLVER, SOLVERS, type SolverName } from './solvers.js';
import type { SparseLuSolver } from './sparse-lu-solver.js';
import { terminalOf } from './terminal.js';

export interface SolverSettings {
  /** Default: `auto`. */
  leadMethod?: LeadMethodName;
  /** Default: `auto`. */
  solver?: 'auto' | SolverName;
}

/** Its factorisation holds until the next energy is solved. */
export interface Solved extends Scattering {
  /** The energy that was used, less the one that was asked for. */
  energyShift: number;
  channels: number[];
  transmission: number[][];
  solver: SolverName;
  fallbacks: string[];
}

/** A fast solver must do this well, or sparse LU takes over. */
const GOOD_DEFECT = 1e-9;
/** No result with a larger defect is returned. */
const MAX_DEFECT = 1e-6;
/** Beyond this amplification, rounding would mix a bound state into the scattering states. */
const NEARLY_SINGULAR = 1e9;
/** These and the next are relative to the energy scale. */
const DAMPING = 1e-10;
const SIDESTEPS = [1e-9, 1e-8, 1e-7, 1e-6];

interface State {
  system: OpenSystem;
  device: Device;
  leads: LeadSet;
  /** Counts channels, which decimation cannot. */
  counter: LeadSet;
  /** Room for zS - H. */
  values: Float64Array;
  scale: number;
  unit: number;
}

export class Scatterer {
  readonly #settings: SolverSettings;
  readonly #solvers = new Map<SolverName, DeviceSolver>();
  #state: State;

  constructor(system: OpenSystem, settings: SolverSettings = {}) {
    this.#settings = settings;
    this.#state = this.#prepare(system, undefined);
  }

  /** A typical band width of the leads. */
  get energyScale(): number {
    return this.#state.scale;
  }

  /** Takes other matrices, as for another k or parameter. The ordering is kept if the pattern is, and so is every unchanged lead. */
  setSystem(system: OpenSystem): void {
    const { layout } = this.#state.device;
    this.#state = this.#prepare(system, this.#state.leads);
    if (!sameLayout(layout, this.#state.device.layout)) this.dispose();
  }

  /** `keep` makes the waves inside the device available. */
  solve(energy: number, keep = false): Solved {
    try {
      return this.#solveAt(energy, keep);
    } catch (error) {
      if (!hasCode(error, 'SINGULAR', 'SINGULAR_LEAD')) throw error;
      return this.#solveBeside(energy, keep, error);
    }
  }

  dispose(): void {
    for (const solver of this.#solvers.values()) solver.dispose();
    this.#solvers.clear();
  }

  #prepare(system: OpenSystem, previous: LeadSet | undefined): State {
    const cells = system.leads.map((lead) => lead.cell);
    const method = this.#settings.leadMethod ?? 'auto';
    const device = deviceOf(system);
    const leads = new LeadSet(cells, LEAD_METHODS[method], previous);
    const counter = method === 'decimation' ? new LeadSet(cells, LEAD_METHODS.auto) : leads;
    const scale = Math.max(...cells.map(energyScale));
    return {
      system,
      device,
      leads,
      counter,
      scale,
      unit: scale * maxAbs(device.s),
      values: new Float64Array(device.h.data.length),
    };
  }

  #solver(name: SolverName): DeviceSolver {
    const solver = this.#solvers.get(name) ?? SOLVERS[name](this.#state.device.layout);
    this.#solvers.set(name, solver);
    return solver;
  }

  /** Channels belong to the lead without its broadening. */
  #channels(energy: number, solutions: LeadSolution[]): number[] {
    const { system, counter, scale } = this.#state;
    const count = (list: LeadSolution[]): number[] => list.map((solution) => solution.incoming.velocities.length);
    if (system.leads.every((lead) => lead.broadening === 0)) return count(solutions);
    const quick = solutions.map((solution) => solution.channels?.());
    if (quick.every((open) => open !== undefined)) return quick;
    const countAt = (shift: number): number[] => count(counter.solve(solutions.map(() => [energy + shift * scale, 0])));
    const exact = unless(['SINGULAR_LEAD'], () => countAt(0));
    if (exact) return exact;
    const [below, above] = [-1, 1].map((sign) => countAt(sign * Math.max(...SIDESTEPS)));
    return below.map((open, lead) => Math.min(open, above[lead]));
  }

  #solveAt(energy: number, keep: boolean): Solved {
    const { system, device, leads, values, unit } = this.#state;
    const energies = system.leads.map((lead): Complex => [energy, lead.broadening]);
    const solutions = phase('lead modes', () => leads.solve(energies));
    const terminals = phase('self-energies', () =>
      system.leads.map(({ cell }, lead) => terminalOf(cell, device.couplings[lead], energies[lead], solutions[lead])),
    );
    const fallbacks: string[] = [];
    terminals.forEach(({ unknowns }, lead) => {
      for (const step of solutions[lead].fallbacks) fallbacks.push(`lead ${lead}: ${step}`);
      if (unknowns > 0) fallbacks.push(`lead ${lead}: bordered`);
    });
    evaluate(device, [energy, system.broadening], values);
    const problem = openProblem(device, system.broadening, values, unit, terminals, solutions);
    const [scattering, solver] = phase('device', () =>
      this.#scatter(problem, energy, keep || system.broadening > 0, fallbacks),
    );
    if (!(scattering.unitarityDefect < MAX_DEFECT)) {
      throw new GreenwaveError(
        'INACCURATE',
        `the scattering matrix misses unitarity by ${scattering.unitarityDefect.toExponential(1)}`,
        {
          remedy: 'Move the energy slightly, or add a broadening',
        },
      );
    }
    const channels = this.#channels(energy, solutions);
    return Object.assign(scattering, {
      solver,
      fallbacks,
      channels,
      transmission: transmissions(scattering, channels),
      energyShift: 0,
    });
  }

  #scatter(problem: OpenProblem, energy: number, keep: boolean, fallbacks: string[]): [Scattering, SolverName] {
    const attempt = (name: SolverName): Scattering | undefined =>
      unless(['SINGULAR', 'INACCURATE'], () => scatter(problem, this.#solver(name).factor(problem.equation, keep)));
    const isSound = (result: Scattering): boolean =>
      result.unitarityDefect < GOOD_DEFECT &&
      (!keep || problem.broadening > 0 || result.factorisation.amplification < NEARLY_SINGULAR);

    const { solver = 'auto' } = this.#settings;
    const chosen = solver === 'auto' ? DEFAULT_SOLVER : solver;
    let result = attempt(chosen);
    if (result && isSound(result)) return [result, chosen];
    if (chosen !== 'sparse-lu') {
      fallbacks.push('sparse-lu');
      result = attempt('sparse-lu');
    }
    if (result && (isSound(result) || result.factorisation.amplification < NEARLY_SINGULAR))
      return [result, 'sparse-lu'];

    const damped = evaluate(problem.device, [energy, problem.broadening + DAMPING * this.#state.scale]).data;
    const careful = this.#solver('sparse-lu') as SparseLuSolver;
    const around = unless(['SINGULAR', 'NOT_CONVERGED'], () =>
      scatter(problem, careful.factorAround(problem.equation, damped)),
    );
    if (around && around.unitarityDefect < MAX_DEFECT && problem.broadening === 0) {
      fallbacks.push('bound-state');
      return [around, 'sparse-lu'];
    }
    // The state is a very narrow resonance, and the plain solution stands.
    result = attempt('sparse-lu');
    if (result) return [result, 'sparse-lu'];
    throw new GreenwaveError('SINGULAR', 'the open system has a bound state at this energy', {
      remedy: 'Move the energy slightly, or add a broadening',
    });
  }

  /** The limit from nearby energies. As at any band edge, the side with fewer channels counts. */
  #solveBeside(energy: number, keep: boolean, cause: GreenwaveError): Solved {
    const total = (solved: Solved): number => solved.channels.reduce((sum, count) => sum + count);
    for (const step of SIDESTEPS) {
      const shift = step * this.#state.scale;
      const beside = (sign: number): Solved | undefined =>
        unless(['SINGULAR', 'SINGULAR_LEAD', 'INACCURATE'], () => this.#solveAt(energy + sign * shift, keep));
      const [below, above] = [beside(-1), beside(1)];
      if (!below || !above) continue;
      const jump = Math.max(
        ...above.transmission.flatMap((row, to) =>
          row.map((value, from) => Math.abs(value - below.transmission[to][from])),
        ),
      );
      if (total(below) === total(above) && jump > 1e-4) {
        throw new GreenwaveError(
          cause.code,
          `${cause.reason}, and the transmission jumps by ${jump.toExponential(1)} across it`,
          cause,
        );
      }
      const sign = total(below) < total(above) ? -1 : 1;
      const solved = sign > 0 ? above : this.#solveAt(energy - shift, keep);
      solved.fallbacks.push('energy-shift');
      return Object.assign(solved, { energyShift: sign * shift });
    }
    throw cause;
  }
}
