// Zelovich, Kronik and Hod: the ends of a finite system relax towards the Fermi occupations of their own states.
//
// The targets are built in the state representation and turned to the sites, where H is sparse.
import { timesAdjoint } from '../../linalg/dense.js';
import { hermitianEigen } from '../../linalg/eigen.js';
import {
  entry,
  type Matrix,
  maxAbs,
  range,
  scale,
  scaleColumns,
  setEntry,
  tabulate,
  zeros,
} from '../../linalg/matrix.js';
import { locate, toDense } from '../../linalg/sparse.js';
import { fermi } from '../../numerics/fermi.js';
import { refuse } from '../input-context.js';
import type { TransientProblem } from '../problem.js';
import { topSpeed } from '../waves/absorber.js';
import { type Model, runOf, steadyState } from './equation.js';
import { chainOf, FiniteSystem } from './finite-leads.js';
import { NearHamiltonian } from './hamiltonian.js';
import { cannot, MAX_ROWS, requirePlain, type Scheme } from './scheme.js';

const NAME = 'driven-liouville';
/** Driven cells where the search starts, and where the user fixed something else. */
const CELLS = { first: 12, usual: 100 };
/** The rate falls more slowly than the level spacing, so that it covers ever more levels. */
const RATE_POWER = 0.85;

const isFixed: Scheme['isFixed'] = ({ leadCells, bufferCells, rate, reservoirs = [] }) =>
  [leadCells, bufferCells, rate, ...reservoirs.flatMap((own) => [own.rate, own.h])].some(
    (value) => value !== undefined,
  );

/** The Fermi function of `h` on some rows, written into the same rows of `into`. A level at μ is half filled. */
function fill(into: Matrix, h: Matrix, rows: number[], level: number, kT: number, factor = 1): void {
  const part = tabulate(rows.length, rows.length, (i, j) => entry(h, rows[i], rows[j]));
  const { values, vectors } = hermitianEigen(part);
  const rounding = 1e-11 * maxAbs(part);
  const fillings = values.map(
    (energy) => factor * fermi(Math.abs(energy - level) <= rounding ? 0 : energy - level, kT),
  );
  const rho = timesAdjoint(scaleColumns(vectors, fillings), vectors);
  for (const [j, col] of rows.entries())
    for (const [i, row] of rows.entries()) setEntry(into, row, col, entry(rho, i, j));
}

export function drivenModel(problem: TransientProblem, level: number): Model | undefined {
  const { system, settings, chemicalPotential, kT } = problem;
  const growth = 2 ** level;
  const first = settings.leadCells ?? (isFixed(settings) ? CELLS.usual : CELLS.first);
  const leadCells = first * growth;
  const bufferCells = (settings.bufferCells ?? Math.ceil(first / 2)) * growth;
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
  for (const [lead, reservoir] of reservoirs.entries()) {
    const driven = finite.rows[lead].slice(reservoir.undriven);
    for (const row of driven) {
      damped[2 * locate(finite.h, row, row) + 1] -= reservoir.rate / 2;
      molecule.delete(row);
    }
    // A bias moves a lead's levels and its μ together, so the target stays.
    fill(source, dense, driven, reservoir.level, reservoir.kT, reservoir.rate / 2);
    if (settings.start === 'separate') fill(state, dense, driven, reservoir.level, reservoir.kT);
  }
  fill(state, dense, settings.start === 'separate' ? [...molecule] : range(size), chemicalPotential, kT);

  const k = { ...finite.h, data: damped.slice() };
  const set = (time?: number, inside?: number): void => {
    hamiltonian.set(time, inside);
    k.data.set(damped);
    finite.addChange(k.data);
  };
  return {
    terms: {
      k,
      state,
      source,
      update: (_, time, inside) => set(time, inside),
      observe: (equation) => hamiltonian.observe(equation.state(hamiltonian.near.h.rows)),
    },
    settings: {
      ...(reservoirs.some(({ h }) => !h) && { leadCells, bufferCells }),
      rate: Math.max(...reservoirs.map(({ rate }) => rate)) / problem.hbar,
    },
    steady(time) {
      set(time);
      return hamiltonian.observe(steadyState(k, scale(source, 2)));
    },
  };
}

export const drivenLiouville: Scheme = {
  defaultTolerance: 1.5e-2,
  approximate: true,
  margin: 2,
  settings: ['leadCells', 'bufferCells', 'rate', 'reservoirs', 'start', 'steadyState'],
  isFixed,
  check(problem) {
    requirePlain(NAME, problem);
    const { start, reservoirs = [], leadCells, bufferCells } = problem.settings;
    if (start === 'self-consistent') cannot(NAME, 'start', 'a self-consistent start', 'auxiliary-modes');
    if (reservoirs.length > 0 && reservoirs.every(({ h }) => h) && (leadCells ?? bufferCells) !== undefined)
      refuse('reservoirs', 'every lead is given whole, so none has cells', 'Leave out leadCells and bufferCells');
  },
  run(problem, level) {
    const model = drivenModel(problem, level);
    return model && runOf(problem, model);
  },
};
