// Chu and Li: the deviation D from equilibrium, projected on the device and a few contact cells.
//
// i D' = K D - D K† + [δH, P ρ₀ P†]. P is 1 on the kept orbitals, and H (e - H_rest)⁻¹ on the rest of a lead, where
// e = shift* - U. The resolvent identity turns P G(z) P† into differences of self-energies, so no lead is ever formed.
import { type Complex, conj, minus, ONE, over } from '../../linalg/complex.js';
import { inverse, multiply, product } from '../../linalg/dense.js';
import {
  accumulate,
  add,
  addToRows,
  adjoint,
  block,
  identity,
  type Matrix,
  pickColumns,
  pickRows,
  range,
  scale,
  setBlock,
  shifted,
  sideBySide,
  stacked,
  subtract,
  zeros,
} from '../../linalg/matrix.js';
import { locate, sparseTimes, toDense } from '../../linalg/sparse.js';
import { energyScale } from '../../model/cell.js';
import { padeCount, padePoles, stepPoles } from '../../numerics/fermi-poles.js';
import { valueAt } from '../../numerics/piecewise.js';
import { refuse } from '../../options.js';
import type { TransientProblem } from '../problem.js';
import { topSpeed } from '../waves/absorber.js';
import { type Model, runOf, steadyState } from './equation.js';
import { chainOf, FiniteSystem } from './finite-leads.js';
import { addAt, NearHamiltonian, spectralBounds } from './hamiltonian.js';
import { keptCells, keptKrylov } from './kept-lead.js';
import { bandRange } from './lead-fit.js';
import { cannot, isReported, MAX_ROWS, requirePlain, type Scheme } from './scheme.js';

const NAME = 'reduced-order';
/** Contact cells where the search starts, and where the user fixed only the shift. */
const CELLS = { first: 8, usual: 16 };
/** -Im of the shift at level 0, relative to the leads' hopping. */
const DEPTH = 0.3;
const MAX_POLES = 600;
/** At kT = 0 the poles leave an error of 1e-8, which no level shows. Down to this tolerance, the estimate covers it. */
const TIGHTEST = 2e-6;
/** Each pole costs a dense inverse, so the search stops earlier than memory would make it. */
const MAX_KEPT = 1200;

const isFixed: Scheme['isFixed'] = ({ contactCells, krylovOrder, shift }) =>
  (contactCells ?? krylovOrder ?? shift) !== undefined;

/** Biases at which a lead is tabulated, and the weights that interpolate between them. */
interface BiasTable {
  nodes: number[];
  weights(bias: number): number[];
}

/** Chebyshev points over the range of the bias. What they interpolate is analytic within `depth` of the axis. */
function biasTable({ drive, times }: TransientProblem, lead: number, depth: number): BiasTable {
  let [low, high] = [0, 0];
  for (const { signal } of drive.filter((term) => term.kind === 'lead' && term.lead === lead)) {
    const { edges } = signal;
    const values = edges
      .slice(1)
      .flatMap((to, i) =>
        range(33).map((j) => valueAt(signal, edges[i] + ((to - edges[i]) * j) / 32, (edges[i] + to) / 2)),
      );
    // The steady state takes the drive at the last time, which may lie on a jump.
    values.push(valueAt(signal, times[times.length - 1]));
    low += values.reduce((a, b) => Math.min(a, b));
    high += values.reduce((a, b) => Math.max(a, b));
  }
  const [middle, half] = [(low + high) / 2, 0.51 * (high - low)];
  if (half < 1e-9 * depth) return { nodes: [middle], weights: () => [1] };
  const count = Math.max(2, Math.ceil(16 / Math.asinh(depth / half)));
  const angles = range(count).map((i) => (Math.PI * (i + 0.5)) / count);
  const nodes = angles.map((angle) => middle + half * Math.cos(angle));
  return {
    nodes,
    weights(bias) {
      if (nodes.includes(bias)) return nodes.map((node) => Number(node === bias));
      const terms = angles.map((angle, i) => ((-1) ** i * Math.sin(angle)) / (bias - nodes[i]));
      const total = terms.reduce((a, b) => a + b);
      return terms.map((term) => term / total);
    },
  };
}

/** No state lies further than this from μ. */
function reachOf(problem: TransientProblem): number {
  const hamiltonian = new NearHamiltonian(problem);
  const { h } = new FiniteSystem(
    hamiltonian,
    problem.system.leads.map(({ cell }) => chainOf(cell, 3)),
  );
  return Math.max(...spectralBounds(h).map((bound) => Math.abs(bound - problem.chemicalPotential)));
}

/**
 * The boundary reflects whatever is not at the shift's energy, however many cells are kept. Moving the shift by the
 * width of the energies in play, towards the middle of the bands, shows what that costs.
 */
function detuningOf({ drive, kT, system, chemicalPotential }: TransientProblem, far: boolean): number {
  const [low, high] = bandRange(system.leads[0].cell);
  const swing = drive.reduce((sum, term) => sum + (term.kind === 'lead' ? term.signal.largest : 0), 0);
  return (
    (chemicalPotential > (low + high) / 2 ? -1 : 1) *
    Math.min(far ? high - low : Math.hypot(0.4 * swing, 2.5 * kT), (high - low) / 4)
  );
}

/**
 * Where the search comes near it, the number of cells that no wave crosses by the last time. The boundary then does not
 * matter, and more cells would gain nothing.
 */
function causalCells({ system, settings, times }: TransientProblem, level: number): number | undefined {
  if (isFixed(settings) || settings.steadyState || level < 2) return undefined;
  const front = times[times.length - 1] * Math.max(...system.leads.map(({ cell }) => topSpeed(cell)));
  const [needed, searched] = [Math.ceil(front + 2 * Math.cbrt(front)), CELLS.first * 2 ** level];
  return needed < 1.3 * searched ? Math.max(needed, searched / 2) : undefined;
}

export function reducedModel(problem: TransientProblem, level: number, detuning = 0): Model | undefined {
  const { system, settings, chemicalPotential, kT } = problem;
  const cells = system.leads.map(({ cell }) => cell);
  const causal = causalCells(problem, level);
  const count =
    causal ??
    (settings.contactCells ?? settings.krylovOrder ?? CELLS[isFixed(settings) ? 'usual' : 'first']) * 2 ** level;
  if (cells.reduce((sum, { h0 }) => sum + count * h0.rows, system.h.rows) > MAX_KEPT) return undefined;
  const [centre, below] = settings.shift ?? [chemicalPotential, -DEPTH * Math.max(...cells.map(energyScale))];
  const depth = causal ? -below : -below / 1.5 ** level;
  const kept = cells.map((cell) => (settings.krylovOrder ? keptKrylov : keptCells)(cell, count));
  const hamiltonian = new NearHamiltonian(problem);
  const finite = new FiniteSystem(
    hamiltonian,
    kept.map(({ h }) => h),
    kept.map(({ corner }) => corner),
  );
  const size = finite.h.rows;
  let tabulated = 0;
  const leads = kept.map(({ corner, sigma }, lead) => {
    const table = biasTable(problem, lead, depth);
    const shifts = table.nodes.map((bias): Complex => [centre + detuning - bias, depth]);
    const rows = finite.rows[lead].slice(-corner);
    const places = Int32Array.from(rows.flatMap((col) => rows.map((row) => 2 * locate(finite.h, row, col))));
    const offset = tabulated;
    tabulated += corner * shifts.length;
    return { corner, sigma, table, shifts, sigmas: shifts.map(sigma), rows, places, offset };
  });
  if (tabulated > MAX_ROWS) return undefined;
  const corners = leads.flatMap(({ rows }) => rows);
  const starts = leads.map(({ rows }) => corners.indexOf(rows[0]));

  // ρ₀ on the kept orbitals, between them and the tabulated rows of P, and among those rows.
  const [rho, across, among] = [scale(identity(size), 1 / 4), zeros(size, tabulated), zeros(tabulated)];
  const negative = scale(toDense(finite.h), -1);
  const reach = reachOf(problem);
  for (const { height, weight } of kT > 0 ? padePoles(padeCount(1.5 * reach, kT), kT) : stepPoles(reach)) {
    // Off the shifts by a hair, where a difference quotient would be 0 / 0.
    const clash = leads.some(({ shifts }) =>
      shifts.some(([re, im]) => Math.hypot(re - chemicalPotential, im - height) < 1e-8 * depth),
    );
    const z: Complex = [chemicalPotential, clash ? height + 1e-7 * depth : height];
    const resolvent = shifted(negative, z);
    const [left, right] = [zeros(tabulated, corners.length), zeros(corners.length, tabulated)];
    for (const [lead, { sigma, shifts, sigmas, rows, offset }] of leads.entries()) {
      const here = sigma(z);
      for (const [j, col] of rows.entries()) addToRows(resolvent, rows, col, scale(pickColumns(here, [j]), -1));
      const quotient = (there: Matrix, e: Complex): Matrix => scale(subtract(here, there), over(ONE, minus(e, z)));
      setBlock(left, offset, starts[lead], stacked(...shifts.map((e, i) => quotient(sigmas[i], e))));
      setBlock(right, starts[lead], offset, sideBySide(...shifts.map((e, i) => quotient(adjoint(sigmas[i]), conj(e)))));
    }
    const green = inverse(resolvent);
    const outward = multiply(pickColumns(green, corners), right);
    accumulate(rho, green, weight);
    accumulate(across, outward, weight);
    product(pickRows(green, corners), 'C', left, 'C', weight, across);
    product(left, 'N', pickRows(outward, corners), 'N', weight, among);
  }
  accumulate(rho, adjoint(rho));
  accumulate(among, adjoint(among));

  const k = { ...finite.h, data: finite.h.data.slice() };
  const change = new Float64Array(k.data.length);
  let biases: number[] = [];
  let border = zeros(size, 0);
  let boundary = finite.h.data;
  /** Returns whether a bias has changed, and with it the columns `corners` of P ρ₀ P†. */
  function set(time?: number, inside?: number): boolean {
    hamiltonian.set(time, inside);
    // At rest D vanishes, and the tables need not reach a bias of zero.
    const now = leads.map(({ table }, lead) => (time === undefined ? table.nodes[0] : hamiltonian.drive.biases[lead]));
    const moved = now.some((bias, lead) => bias !== biases[lead]);
    if (moved) {
      biases = now;
      boundary = finite.h.data.slice();
      const blend = zeros(tabulated, corners.length);
      for (const [lead, { table, sigmas, places, corner, offset }] of leads.entries()) {
        const sigma = zeros(corner);
        for (const [i, weight] of table.weights(now[lead]).entries()) {
          accumulate(sigma, sigmas[i], weight);
          for (let j = 0; j < corner; j++)
            blend.data[2 * (offset + i * corner + j + (starts[lead] + j) * tabulated)] = weight;
        }
        addAt(boundary, places, sigma.data);
      }
      const outer = multiply(across, blend);
      border = add(pickColumns(rho, corners), outer);
      const inner = product(blend, 'C', multiply(among, blend), 'N', 1, adjoint(pickRows(outer, corners)));
      addToRows(border, corners, 0, inner);
    }
    change.fill(0);
    finite.addChange(change);
    for (let i = 0; i < change.length; i++) k.data[i] = boundary[i] + change[i];
    return moved;
  }
  const nearSize = hamiltonian.near.h.rows;
  const observe = (deviation: Matrix): number[] =>
    hamiltonian.observe(add(block(rho, 0, nearSize, 0, nearSize), block(deviation, 0, nearSize, 0, nearSize)));
  return {
    terms: {
      k,
      change,
      state: zeros(size),
      update(equation, time, inside) {
        const first = equation.evaluations === 0;
        if (first) equation.setReference(Int32Array.from(range(size)), rho);
        if (set(time, inside) || first) equation.setReference(Int32Array.from(corners), border);
      },
      observe: (equation) => observe(equation.state(nearSize)),
    },
    settings: { [settings.krylovOrder ? 'krylovOrder' : 'contactCells']: count, shiftRe: centre, shiftIm: -depth },
    steady(time) {
      set(time);
      const difference = subtract(border, pickColumns(rho, corners));
      const reference = add(rho, zeros(size));
      addToRows(reference, corners, 0, adjoint(difference));
      for (const [j, col] of corners.entries()) setBlock(reference, 0, col, pickColumns(border, [j]));
      const half = scale(sparseTimes({ ...k, data: change }, reference), [0, -1]);
      return observe(steadyState(k, add(half, adjoint(half))));
    },
  };
}

export const reducedOrder: Scheme = {
  defaultTolerance: 2e-2,
  approximate: true,
  margin: 2,
  settings: ['contactCells', 'krylovOrder', 'shift', 'steadyState'],
  isFixed,
  check(problem) {
    requirePlain(NAME, problem);
    const { kT, settings } = problem;
    if (settings.contactCells && settings.krylovOrder)
      refuse('krylovOrder', 'it takes the place of contactCells', 'Give one of the two');
    if (kT === 0 && problem.tolerance < TIGHTEST) cannot(NAME, 'tolerance', `a tolerance below ${TIGHTEST} at kT = 0`);
    if (kT > 0 && padeCount(1.5 * reachOf(problem), kT) > MAX_POLES)
      cannot(NAME, 'kT', 'a temperature so far below the band width, other than 0');
  },
  run(problem, level) {
    const model = reducedModel(problem, level);
    if (!model) return undefined;
    const run = runOf(problem, model, level);
    const causal = causalCells(problem, level) !== undefined;
    const rival = isReported(reducedOrder, problem, level) && reducedModel(problem, level, detuningOf(problem, causal));
    return rival ? { ...run, causal, rival: runOf(problem, rival, level + 1).values } : run;
  },
};
