// The matrix equation that all three methods come to, Q' = -i (K Q - Q K†) + sources: its steps, and its steady state.
import { GreenwaveError } from '../../errors.js';
import { kernels } from '../../linalg/backend.js';
import { adjointTimes, multiply, timesAdjoint } from '../../linalg/dense.js';
import { schur } from '../../linalg/eigen.js';
import type { KernelObject } from '../../linalg/kernel-object.js';
import { adjoint, diagonalOf, type Matrix, maxAbs, scale, zeros } from '../../linalg/matrix.js';
import { type SparseMatrix, toDense } from '../../linalg/sparse.js';
import { energyScale } from '../../model/cell.js';
import { RungeKutta } from '../../numerics/runge-kutta.js';
import type { TransientProblem } from '../problem.js';
import { type Run, stepToleranceOf } from './scheme.js';

const NONE = new Float64Array(0);
const READ = { state: 0, input: 1, half: 2 };

/** The terms of native/transient/liouville.cpp. `update` rewrites `k`, `change` and `poles` in place. */
export interface Terms {
  k: SparseMatrix;
  state: Matrix;
  source?: Matrix;
  change?: Float64Array;
  fermi?: { poles: Float64Array; contacts: Int32Array; feed: Matrix };
  damping?: { rate: number; target: Matrix };
  /** Shared by equations that keep step, and called once for all of them before their `update`. */
  couple?(equations: Equation[], time?: number, inside?: number): void;
  /** Without a time, the drive is off. At a jump, `inside` tells the side. */
  update(equation: Equation, time?: number, inside?: number): void;
  observe(equation: Equation, time: number): number[];
}

export class Equation {
  readonly #terms: Terms;
  readonly #solver: KernelObject<'Liouville'>;
  #current = READ.state;
  /** Of the right-hand side. */
  evaluations = 0;

  constructor(terms: Terms) {
    const { k, state, source, fermi, damping } = terms;
    this.#terms = terms;
    this.#solver = kernels().liouvilleCreate(
      k.rowStart,
      k.columns,
      state.rows,
      state.data,
      source?.data ?? NONE,
      fermi?.contacts ?? new Int32Array(0),
      fermi?.feed.data ?? NONE,
    );
    if (damping) kernels().liouvilleDamping(this.#solver, damping.rate, damping.target.rows, damping.target.data);
  }

  #read(what: number, rows: number, cols: number): Matrix {
    const result = zeros(rows, cols);
    kernels().liouvilleRead(this.#solver, what, rows, cols, result.data);
    return result;
  }

  /** The leading block of the state; within `couple` and `update`, of the stage that is about to be taken. */
  state(rows: number, cols: number = rows): Matrix {
    return this.#read(this.#current, rows, cols);
  }

  /** The leading block of ⟨ψ' ψ†⟩. With its adjoint it makes Q'. */
  moving(size: number): Matrix {
    return adjoint(this.#read(READ.half, size, size));
  }

  setReference(cols: Int32Array, values: Matrix): void {
    kernels().liouvilleReference(this.#solver, cols, values.data);
  }

  #stage(stage: number, weights: Float64Array, time?: number, inside?: number): number {
    const terms = this.#terms;
    terms.update(this, time, inside);
    this.#current = READ.state;
    this.evaluations++;
    const poles = terms.fermi?.poles ?? NONE;
    return kernels().liouvilleStage(this.#solver, stage, weights, terms.k.data, terms.change ?? NONE, poles);
  }

  /** The numbers of the probes at each of the problem's times. The state given belongs to the time `from`. */
  march(problem: TransientProblem, stepTolerance: number, from = 0): number[] {
    return Equation.marchTogether([this], problem, stepTolerance, from)[0];
  }

  /** The same for each of several equations, which take the same steps. */
  static marchTogether(
    equations: Equation[],
    { times, drive, system, settings }: TransientProblem,
    stepTolerance: number,
    from = 0,
  ): number[][] {
    const last = times[times.length - 1];
    const edges = [...new Set([from, ...times, ...drive.flatMap((term) => term.signal.edges)])]
      .filter((time) => time >= from && time <= last)
      .sort((a, b) => a - b);
    let inside = 0;
    const stageAll = (stage: number, weights: Float64Array, time?: number): number => {
      for (const equation of equations) equation.#current = stage === 0 ? READ.state : READ.input;
      equations[0].#terms.couple?.(equations, time, inside);
      return equations.reduce((worst, equation) => Math.max(worst, equation.#stage(stage, weights, time, inside)), 0);
    };
    const stepper = new RungeKutta(
      {
        stage: (stage, time, weights) => stageAll(stage, weights, time),
        begin(weight) {
          for (const equation of equations) kernels().liouvilleBegin(equation.#solver, weight);
        },
        accept() {
          for (const equation of equations) kernels().liouvilleAccept(equation.#solver);
        },
      },
      stepTolerance,
      2 / Math.max(...system.leads.map(({ cell }) => energyScale(cell))),
    );
    const rows: number[][][] = [];
    for (const [index, time] of edges.entries()) {
      const before = edges[Math.max(index - 1, 0)];
      inside = (before + time) / 2;
      // The drive starts just after t = 0, unless the start is its steady state.
      if (time === 0) stageAll(0, new Float64Array(1), settings.start === 'steady' ? 0 : undefined);
      else stepper.advance(before, time);
      if (time === times[rows.length]) rows.push(equations.map((equation) => equation.#terms.observe(equation, time)));
    }
    return equations.map((_, member) => rows.flatMap((row) => row[member]));
  }

  dispose(): void {
    this.#solver.dispose();
  }
}

export function withEquations<T>(list: Terms[], work: (equations: Equation[]) => T): T {
  const equations: Equation[] = [];
  try {
    for (const terms of list) equations.push(new Equation(terms));
    return work(equations);
  } finally {
    for (const equation of equations) equation.dispose();
  }
}

export function withEquation<T>(terms: Terms, work: (equation: Equation) => T): T {
  return withEquations([terms], ([equation]) => work(equation));
}

/** A closed equation whose steady state is one linear solve. */
export interface Model {
  terms: Terms;
  settings: Record<string, number>;
  /** Grows as `terms` are observed. */
  states?: Run['states'];
  /** The probes in the steady state of the drive as it is at `time`. */
  steady(time: number): number[];
}

export function runOf(problem: TransientProblem, { terms, settings, states, steady }: Model, level: number): Run {
  const values = withEquation(terms, (equation) => equation.march(problem, stepToleranceOf(problem, level)));
  const last = problem.settings.steadyState ? steady(problem.times[problem.times.length - 1]) : [];
  return { values: Float64Array.from([...values, ...last]), settings, states };
}

/** The Q with -i (K Q - Q K†) + source = 0. */
export function steadyState(k: SparseMatrix, source: Matrix, place = 'steadyState'): Matrix {
  const { t, z } = schur(toDense(k));
  if (diagonalOf(t).some(([, im]) => im > -1e-11 * maxAbs(k))) {
    throw new GreenwaveError('SINGULAR', 'a state does not decay into any lead, so no steady state is unique', {
      place,
      remedy: 'Leave it out, and ask for a late time',
    });
  }
  const x = scale(adjointTimes(z, multiply(source, z)), [0, -1]);
  kernels().triangularSylvester(t.rows, t.data, x.data);
  return timesAdjoint(multiply(z, x), z);
}
