// The equations of Lorentzen, Croy, Jauho and Brandbyge, for leads that are given by their modes.
//
// σ, with Ψ and Ω at the Lorentzians' poles, is one Hermitian Q on the central region and the modes. It moves under
// K = [[H, V s], [V†, poles + U]]. Ψ and Ω at each pole of the Fermi function are rows F below Q, and move under the same K.
import { type Complex, conj, minus, ONE, over, plus, stretch } from '../../linalg/complex.js';
import { adjointTimes, inverse, multiply, product, solve, timesAdjoint } from '../../linalg/dense.js';
import {
  add,
  adjoint,
  block,
  entry,
  identity,
  type Matrix,
  maxAbs,
  pickRows,
  range,
  scale,
  scaleColumns,
  setBlock,
  shifted,
  sideBySide,
  stacked,
  zeros,
} from '../../linalg/matrix.js';
import { locate, SparseBuilder, sparseTimes, toDense, toSparse } from '../../linalg/sparse.js';
import { energyScale } from '../../model/cell.js';
import { padePoles } from '../../numerics/fermi-poles.js';
import type { TransientProblem } from '../problem.js';
import { CentralRegion } from './central-region.js';
import { type Equation, steadyState, type Terms } from './equation.js';
import { addAt, NearHamiltonian, placesIn } from './hamiltonian.js';
import type { LeadModes } from './lead-modes.js';
import { MAX_ROWS } from './scheme.js';

export interface ModeModel {
  leads: LeadModes[];
  fermiPoles: number;
  window?: number;
}

/** The equations of one k-point, without a start. All their parts follow `hamiltonian` as it stands. */
export interface ModeEquations extends Pick<Terms, 'k' | 'source' | 'fermi' | 'update'> {
  hamiltonian: NearHamiltonian;
  /** The orbitals of the central region, with which Q begins. */
  centralSize: number;
  /** Q above F, where no lead has a bias. */
  equilibrium(): Matrix;
  /** The same under any bias. An error names `place`. */
  steady(place: string): Matrix;
  /** ρ of the near system. */
  densityOf(state: Matrix): Matrix;
  observe(equation: Equation): number[];
  /** From each lead into the central region: 2 Re tr Π. */
  inflows(equation: Equation): number[];
}

/** Undefined where the state would have more than `room` entries. */
export function modeEquations(
  problem: TransientProblem,
  model: ModeModel,
  room = MAX_ROWS ** 2,
): ModeEquations | undefined {
  const { chemicalPotential: level, kT, system } = problem;
  const { leads, window } = model;
  const hamiltonian = new NearHamiltonian(problem);
  if (hamiltonian.near.h.rows > MAX_ROWS) return undefined;
  const central = new CentralRegion(hamiltonian, leads, window ? { level, width: window } : undefined);
  const n = central.size;
  const couplings = leads.map(({ vectors }, lead) => multiply(central.contacts[lead], vectors));
  const v = sideBySide(...couplings);
  const [poles, signs] = [leads.flatMap((lead) => lead.poles), leads.flatMap((lead) => lead.signs)];
  const leadOfMode = leads.flatMap((own, lead) => own.poles.map(() => lead));
  const size = n + poles.length;
  const fermiPoles = padePoles(model.fermiPoles, kT).map(({ height, weight }) => ({
    z: [level, height] as Complex,
    weight,
  }));
  // This unit makes F as large as Q, for the control of the step.
  const unit = Math.max(...system.leads.map(({ cell }) => energyScale(cell)));
  const contacts = scale(sideBySide(...central.contacts), unit);
  const leadOfRow = fermiPoles.flatMap(() => central.contacts.flatMap(({ cols }, lead) => range(cols).map(() => lead)));
  const height = size + leadOfRow.length;
  if (height * size > room) return undefined;

  const reciprocals = (z: Complex, list: Complex[]): Complex[] => list.map((pole) => over(ONE, minus(z, pole)));
  const signed = scaleColumns(v, signs);
  /** Q and F in equilibrium with the present Hamiltonian. The expanded Fermi function makes them finite sums. */
  function equilibrium(): Matrix {
    const negative = scale(add(toDense(central.h), toDense(central.change())), -1);
    const q = setBlock(zeros(size), 0, 0, scale(identity(n), 1 / 4));
    const rows = fermiPoles.map(({ z, weight }) => {
      const retarded = reciprocals(z, poles);
      const green = inverse(product(scaleColumns(signed, retarded), 'N', v, 'C', -1, shifted(negative, z)));
      const column = stacked(green, adjointTimes(scaleColumns(v, retarded.map(conj)), green));
      product(column, 'N', sideBySide(identity(n), scaleColumns(v, reciprocals(z, poles.map(conj)))), 'N', weight, q);
      return adjoint(multiply(column, contacts));
    });
    return stacked(add(q, adjoint(q)), ...rows);
  }

  const fillings = poles.map((pole) =>
    fermiPoles.reduce<Complex>(
      (sum, { z, weight }) =>
        plus(sum, stretch(plus(over(ONE, minus(z, pole)), over(ONE, minus(conj(z), pole))), weight)),
      [1 / 2, 0],
    ),
  );
  const sources = sideBySide(zeros(n), scaleColumns(v, fillings.map(conj)), ...fermiPoles.map(() => contacts));
  const source = setBlock(zeros(height, size), 0, 0, scale(adjoint(sources), [0, 1]));
  // i R kT Γ, continued to each lower pole of the Fermi function.
  const feed = sideBySide(
    ...fermiPoles.flatMap(({ z, weight }) =>
      leads.map((own, lead) => {
        const [retarded, advanced] = [own.poles, own.poles.map(conj)].map((list) => reciprocals(conj(z), list));
        const factors = own.signs.map((sign, m) => stretch(minus(advanced[m], retarded[m]), (sign * weight) / unit));
        return timesAdjoint(scaleColumns(couplings[lead], factors), own.vectors);
      }),
    ),
  );
  const reached = Int32Array.from(range(n).filter((row) => maxAbs(block(contacts, row, 1)) > 0));

  const builder = new SparseBuilder()
    .addMatrix(central.h)
    .addMatrix(toSparse(signed), 0, n)
    .addMatrix(toSparse(adjoint(v)), n, 0);
  for (const [m, [re, im]] of poles.entries()) builder.add(n + m, n + m, re, im);
  const k = builder.build(size);
  const resting = k.data.slice();
  const places = placesIn(k, central.h);
  const diagonal = range(poles.length, n).map((row) => 2 * locate(k, row, row));
  const moved = new Float64Array(2 * leadOfRow.length);

  function update(): void {
    const { biases } = hamiltonian;
    k.data.set(resting);
    addAt(k.data, places, central.change().data);
    for (let m = 0; m < diagonal.length; m++) k.data[diagonal[m]] += biases[leadOfMode[m]];
    for (let row = 0; row < leadOfRow.length; row++) {
      moved[2 * row] = level + biases[leadOfRow[row]];
      moved[2 * row + 1] = -fermiPoles[Math.floor(row / contacts.cols)].z[1];
    }
  }

  /** F does not depend on Q. So: one solve for each pole and lead, and then Lyapunov's equation. */
  function steady(place: string): Matrix {
    update();
    const dense = toDense(k);
    const f = zeros(leadOfRow.length, size);
    for (let row = 0; row < f.rows; ) {
      const count = central.contacts[leadOfRow[row]].cols;
      const load = scale(adjoint(block(source, size + row, count)), [0, -1]);
      setBlock(f, row, 0, adjoint(solve(shifted(dense, [-moved[2 * row], moved[2 * row + 1]]), load)));
      row += count;
    }
    const half = add(block(source, 0, size), setBlock(zeros(size), 0, 0, multiply(feed, f)), [0, -1]);
    return stacked(steadyState(k, add(half, adjoint(half)), place), f);
  }

  function inflows(equation: Equation): number[] {
    const below = block(equation.state(height, n), n, height - n);
    const pi = multiply(below, sideBySide(signed, feed));
    const sums = leads.map(() => 0);
    for (const [row, lead] of [...leadOfMode, ...leadOfRow].entries()) sums[lead] += 2 * entry(pi, row, row)[1];
    return sums;
  }

  /** A truncated basis conserves charge only as a whole. So: what enters a lead's first cell, less what stays there. */
  function leadCurrents(equation: Equation): number[] {
    const moving = central.toOrbitals(equation.moving(n));
    const growth = sparseTimes(central.overlap, add(moving, adjoint(moving)));
    const { offsets } = hamiltonian.near;
    const currents = inflows(equation).map((inflow, lead) =>
      range(offsets[lead + 1] - offsets[lead], offsets[lead]).reduce(
        (rest, row) => rest - entry(growth, row, row)[0],
        inflow,
      ),
    );
    return problem.probes.flatMap((probe) => (probe.kind === 'leadCurrent' ? currents[probe.lead] : []));
  }

  return {
    k,
    source,
    fermi: { poles: moved, contacts: reached, feed: pickRows(feed, reached) },
    hamiltonian,
    centralSize: n,
    equilibrium,
    steady,
    densityOf: (state) => central.toOrbitals(block(state, 0, n, 0, n)),
    inflows,
    update,
    observe: (equation) =>
      window
        ? leadCurrents(equation)
        : hamiltonian.observe(
            central.toOrbitals(equation.state(n)),
            hamiltonian.near.orthonormal ? undefined : central.toOrbitals(equation.moving(n)),
          ),
  };
}
