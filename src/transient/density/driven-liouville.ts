// Zelovich, Kronik and Hod: the ends of a finite system relax towards the Fermi occupations of their own states.
//
// The targets are built in the state representation and turned to the sites, where H is sparse.
import { multiply, timesAdjoint } from '../../linalg/dense.js';
import { hermitianEigen } from '../../linalg/eigen.js';
import {
  columnProducts,
  entry,
  type Matrix,
  maxAbs,
  pickColumns,
  pickRows,
  range,
  scale,
  scaleColumns,
  setEntry,
  zeros,
} from '../../linalg/matrix.js';
import { locate, toDense } from '../../linalg/sparse.js';
import { fermi } from '../../numerics/fermi.js';
import { refuse } from '../../options.js';
import type { Settings, StateOccupations, TransientProblem } from '../problem.js';
import { topSpeed } from '../waves/absorber.js';
import { type Model, runOf, steadyState } from './equation.js';
import { chainOf, FiniteSystem } from './finite-leads.js';
import { NearHamiltonian } from './hamiltonian.js';
import { cannot, isReported, MAX_ROWS, requirePlain, type Scheme } from './scheme.js';

const NAME = 'driven-liouville';
/** Driven cells where the search starts, and where the user fixed something else. */
const CELLS = { first: 12, usual: 100 };
/** The rate falls more slowly than the level spacing, so that it covers ever more levels. */
const RATE_POWER = 0.85;

const isFixed: Scheme['isFixed'] = ({ leadCells, bufferCells, rate, reservoirs = [] }) =>
  [leadCells, bufferCells, rate, ...reservoirs.flatMap((own) => [own.rate, own.h])].some(
    (value) => value !== undefined,
  );

function hasOwnFilling({ settings, chemicalPotential, kT }: TransientProblem): boolean {
  return (settings.reservoirs ?? []).some(
    (own) => (own.chemicalPotential ?? chemicalPotential) !== chemicalPotential || (own.kT ?? kT) !== kT,
  );
}

/** From equilibrium, a lead takes 1 / rate to reach a filling of its own. A search that lowers the rate would end at no current. */
function startOf(problem: TransientProblem): Settings['start'] {
  const { settings } = problem;
  if (settings.initialDensity) return 'separate';
  return settings.start ?? (hasOwnFilling(problem) && !isFixed(settings) ? 'separate' : 'equilibrium');
}

/** The cells of each periodic lead. A refined model must have the same start. */
function cellsAt(problem: TransientProblem, level: number): { first: number; leadCells: number; bufferCells: number } {
  const { settings, system } = problem;
  const given = settings.initialDensity?.rows;
  const first = settings.leadCells ?? (isFixed(settings) ? CELLS.usual : CELLS.first);
  const separate = startOf(problem) === 'separate';
  const buffer = settings.bufferCells ?? (given || (separate && !isFixed(settings)) ? 0 : Math.ceil(first / 2));
  return {
    first,
    leadCells: given && given !== system.h.rows ? first : first * 2 ** level,
    bufferCells: separate ? buffer : buffer * 2 ** level,
  };
}

const partOf = (a: Matrix, rows: number[]): Matrix => pickRows(pickColumns(a, rows), rows);

function setPart(into: Matrix, rows: number[], part: Matrix): void {
  for (const [j, col] of rows.entries())
    for (const [i, row] of rows.entries()) setEntry(into, row, col, entry(part, i, j));
}

/** The Fermi function of `h` on some rows, written into the same rows of `into`. A level at μ is half filled. */
function fill(into: Matrix, h: Matrix, rows: number[], level: number, kT: number, factor = 1): void {
  const part = partOf(h, rows);
  const { values, vectors } = hermitianEigen(part);
  const rounding = 1e-11 * maxAbs(part);
  const fillings = values.map(
    (energy) => factor * fermi(Math.abs(energy - level) <= rounding ? 0 : energy - level, kT),
  );
  setPart(into, rows, timesAdjoint(scaleColumns(vectors, fillings), vectors));
}

/** The diagonal of ρ in the state representation. */
function stateReader(h: Matrix, molecule: number[], leads: number[][]): (rho: Matrix) => StateOccupations {
  const parts = [molecule, ...leads].map((rows) => ({ rows, ...hermitianEigen(partOf(h, rows)) }));
  return (rho) => {
    const [first, ...others] = parts.map(({ rows, values, vectors }) => ({
      energies: [...values],
      occupations: columnProducts(vectors, multiply(partOf(rho, rows), vectors)).map(([re]) => re),
    }));
    return { molecule: first, leads: others };
  };
}

export function drivenModel(problem: TransientProblem, level: number): Model | undefined {
  const { system, settings, chemicalPotential, kT } = problem;
  const growth = 2 ** level;
  const { first, leadCells, bufferCells } = cellsAt(problem, level);
  const start = startOf(problem);
  const reservoirs = system.leads.map(({ cell }, lead) => {
    const own = settings.reservoirs?.[lead] ?? {};
    const cells = own.h ? own.h.rows / cell.h0.rows : first;
    const rate = own.rate ?? settings.rate ?? (2 * topSpeed(cell)) / cells;
    return {
      cell,
      level: own.chemicalPotential ?? chemicalPotential,
      kT: own.kT ?? kT,
      h: own.h,
      rate: rate / growth ** RATE_POWER,
      undriven: own.h ? 0 : bufferCells * cell.h0.rows,
      size: own.h?.rows ?? (bufferCells + leadCells) * cell.h0.rows,
    };
  });
  if (reservoirs.reduce((sum, { size }) => sum + size, system.h.rows) > MAX_ROWS) return undefined;

  const hamiltonian = new NearHamiltonian(problem);
  const finite = new FiniteSystem(
    hamiltonian,
    reservoirs.map(({ h, cell }) => h ?? chainOf(cell, bufferCells + leadCells)),
  );
  const size = finite.h.rows;
  const dense = toDense(finite.h);
  const [state, source] = [zeros(size), zeros(size)];
  const damped = finite.h.data.slice();
  const molecule = new Set(range(size));
  const leadRows: number[][] = [];
  for (const [lead, reservoir] of reservoirs.entries()) {
    const driven = finite.rows[lead].slice(reservoir.undriven);
    for (const row of driven) {
      damped[2 * locate(finite.h, row, row) + 1] -= reservoir.rate / 2;
      molecule.delete(row);
    }
    // A bias moves a lead's levels and its μ together, so the target stays.
    fill(source, dense, driven, reservoir.level, reservoir.kT, reservoir.rate / 2);
    leadRows.push(driven);
    if (start === 'separate') fill(state, dense, driven, reservoir.level, reservoir.kT);
  }
  const given = settings.initialDensity;
  const device = range(system.h.rows);
  if (given) {
    const whole = [...device, ...finite.rows.flat()];
    const buffers = [...molecule].slice(device.length);
    if (buffers.length > 0) fill(state, dense, buffers, chemicalPotential, kT);
    setPart(state, whole.slice(0, given.rows), toDense(given));
  } else if (start !== 'steady')
    fill(state, dense, start === 'separate' ? [...molecule] : range(size), chemicalPotential, kT);

  const k = { ...finite.h, data: damped.slice() };
  const set = (time?: number, inside?: number): void => {
    hamiltonian.set(time, inside);
    k.data.set(damped);
    finite.addChange(k.data);
  };
  const steadyAt = (time: number, place?: string): Matrix => {
    set(time);
    return steadyState(k, scale(source, 2), place);
  };
  const shown = new Set(isReported(drivenLiouville, problem, level) ? settings.showStates : []);
  const read = shown.size > 0 ? stateReader(dense, [...molecule], leadRows) : undefined;
  const states: StateOccupations[] = [];
  return {
    states: read && states,
    terms: {
      k,
      state: start === 'steady' ? steadyAt(0, 'start') : state,
      source,
      update: (_, time, inside) => set(time, inside),
      observe(equation, time) {
        if (read && shown.has(time)) states.push(read(equation.state(size)));
        return hamiltonian.observe(equation.state(hamiltonian.near.h.rows));
      },
    },
    settings: {
      ...(reservoirs.some(({ h }) => !h) && { leadCells, bufferCells }),
      rate: Math.max(...reservoirs.map(({ rate }) => rate)) / problem.hbar,
    },
    steady: (time) => hamiltonian.observe(steadyAt(time)),
  };
}

function checkDensity(problem: TransientProblem, given: number): void {
  const { system, settings } = problem;
  if (settings.start) refuse('start', 'initialDensity takes its place', 'Give one of the two');
  if (given === system.h.rows) return;
  const { leadCells, bufferCells } = cellsAt(problem, 0);
  const sizes = system.leads.map(
    ({ cell }, lead) => settings.reservoirs?.[lead].h?.rows ?? (leadCells + bufferCells) * cell.h0.rows,
  );
  const whole = sizes.reduce((sum, size) => sum + size, system.h.rows);
  const stated = settings.leadCells !== undefined || settings.reservoirs?.every(({ h }) => h);
  if (stated && given === whole) return;
  refuse(
    'initialDensity.size',
    `the device has ${system.h.rows} orbitals${stated ? `, and ${whole} with its leads` : ''}`,
    stated ? 'Give one of these' : 'Give that, or state leadCells and include the leads',
  );
}

export const drivenLiouville: Scheme = {
  defaultTolerance: 1.5e-2,
  approximate: true,
  margin: 2,
  settings: ['leadCells', 'bufferCells', 'rate', 'reservoirs', 'start', 'initialDensity', 'showStates', 'steadyState'],
  entropies: true,
  isFixed,
  check(problem) {
    requirePlain(NAME, problem);
    const { start, reservoirs = [], leadCells, bufferCells, initialDensity, showStates } = problem.settings;
    if (initialDensity) checkDensity(problem, initialDensity.rows);
    if (showStates && problem.probes.some(({ name }) => name === 'stateOccupations'))
      refuse('observe.stateOccupations', 'showStates uses this name', 'Choose another');
    if (start === 'equilibrium' && hasOwnFilling(problem) && !isFixed(problem.settings) && problem.times.at(-1) !== 0)
      refuse(
        'start',
        'from equilibrium, the rate alone decides how soon a lead has a filling of its own',
        'Give a rate, or the start "separate"',
      );
    if (start === 'self-consistent') cannot(NAME, 'start', 'a self-consistent start', 'auxiliary-modes');
    if (reservoirs.length > 0 && reservoirs.every(({ h }) => h) && (leadCells ?? bufferCells) !== undefined)
      refuse('reservoirs', 'every lead is given whole, so none has cells', 'Leave out leadCells and bufferCells');
  },
  run(problem, level) {
    const model = drivenModel(problem, level);
    return model && runOf(problem, model, level);
  },
};
