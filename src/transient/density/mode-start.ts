// Gives the equations of auxiliary modes their start and their mean field, which all k-points share.
import { block, type Matrix, maxAbs } from '../../linalg/matrix.js';
import type { TransientProblem } from '../problem.js';
import type { Terms } from './equation.js';
import { fixedPoint, hasMeanField, MeanField } from './mean-field.js';
import type { ModeEquations } from './mode-equations.js';

/** Where a run stands, with the occupations that it had in equilibrium. */
export interface ModeState {
  matrix: Matrix;
  occupations: Float64Array;
}

export interface StartedModes {
  /** One for each k-point. */
  terms: Terms[];
  occupations: Float64Array;
  /** The same equations, in the steady state of the drive as it is at `time`. */
  steady(time: number): Terms[];
}

/** Without `stored` states, the start is stationary. */
export function startModes(
  problem: TransientProblem,
  members: ModeEquations[],
  weights: number[] = [1],
  stored?: ModeState[],
): StartedModes {
  const { start, damping } = problem.settings;
  const hamiltonians = members.map(({ hamiltonian }) => hamiltonian);
  const field = new MeanField(problem, hamiltonians, weights);
  const interacting = hasMeanField(problem);
  const consistent = interacting && (start === 'self-consistent' || start === 'steady');
  const densityOf = (states: Matrix[]): Matrix[] => states.map((state, i) => members[i].densityOf(state));

  /** The states that `solve` gives for the drive at `time`, under their own mean field if they are to be consistent. */
  function settled(solve: (member: ModeEquations) => Matrix, iterate: boolean, time?: number): Matrix[] {
    for (const hamiltonian of hamiltonians) hamiltonian.set(time);
    if (!iterate) return members.map(solve);
    const changes = (): Float64Array => Float64Array.from(hamiltonians.flatMap(({ change }) => [...change.data]));
    let states: Matrix[] = [];
    const respond = (all: Float64Array): Float64Array => {
      let at = 0;
      for (const { change } of hamiltonians) {
        change.data.set(all.subarray(at, at + change.data.length));
        at += change.data.length;
      }
      states = members.map(solve);
      field.set(densityOf(states), time);
      return changes();
    };
    // A Lyapunov solve has fewer good digits than a sum over poles.
    fixedPoint(respond, changes(), (time === undefined ? 1e-12 : 1e-9) * maxAbs(members[0].k));
    return states;
  }

  const resting = stored && !damping ? [] : settled((member) => member.equilibrium(), consistent);
  const occupations = stored?.[0].occupations ?? field.occupations(densityOf(resting));
  field.reference = occupations;
  const size = problem.system.h.rows;
  const couple: Terms['couple'] = (equations, time, inside) => {
    if (interacting && (time !== undefined || consistent))
      field.set(densityOf(equations.map((equation, i) => equation.state(members[i].centralSize))), time, inside);
    else for (const hamiltonian of hamiltonians) hamiltonian.set(time, inside);
  };
  const termsOf = (states: Matrix[]): Terms[] =>
    members.map((member, i) => ({
      ...member,
      state: states[i],
      couple,
      ...(damping && { damping: { rate: damping, target: block(resting[i], 0, size, 0, size) } }),
    }));
  const steady = (time: number, place: string): Matrix[] =>
    settled((member) => member.steady(place), interacting, time);
  return {
    terms: termsOf(stored?.map(({ matrix }) => matrix) ?? (start === 'steady' ? steady(0, 'start') : resting)),
    occupations,
    steady: (time) => termsOf(steady(time, 'steadyState')),
  };
}
