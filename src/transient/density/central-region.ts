// The near system in an orthonormal basis, with the part of each self-energy that has no memory.
import { adjointTimes, multiply, timesAdjoint } from '../../linalg/dense.js';
import { hermitianEigen } from '../../linalg/eigen.js';
import {
  accumulate,
  copy,
  type Matrix,
  pickColumns,
  range,
  scaleColumns,
  setBlock,
  sideBySide,
  unitColumns,
  zeros,
} from '../../linalg/matrix.js';
import { SparseBuilder, type SparseMatrix, sparseAdd, sparseTimes, toDense, toSparse } from '../../linalg/sparse.js';
import { lowdin } from './entropy.js';
import type { NearHamiltonian } from './hamiltonian.js';
import { spanOf } from './kept-lead.js';
import type { LeadModes } from './lead-modes.js';

/** Levels this many windows from μ follow the drive without delay, and all of them count as a few. */
const FAR = 4;

export class CentralRegion {
  readonly size: number;
  /** In equilibrium. Its pattern holds every change. */
  readonly h: SparseMatrix;
  /** The overlap of the near system, less the leads' slopes. */
  readonly overlap: SparseMatrix;
  /** For each lead, its basis in that of the region. */
  readonly contacts: Matrix[];
  readonly #hamiltonian: NearHamiltonian;
  /** The new orbitals as columns. Absent where the old ones serve. */
  readonly #basis: Matrix | undefined;
  readonly #slopes: Matrix[] = [];
  #last: { source: Float64Array; change: SparseMatrix } | undefined;

  constructor(hamiltonian: NearHamiltonian, leads: LeadModes[], window?: { level: number; width: number }) {
    const { h, s, offsets, orthonormal } = hamiltonian.near;
    const onLead = (part: Matrix, lead: number): SparseMatrix =>
      new SparseBuilder().addMatrix(toSparse(part), offsets[lead], offsets[lead]).build(h.rows);
    const contacts = leads.map(({ basis, row }, lead) =>
      setBlock(zeros(h.rows, basis.cols), row ?? offsets[lead], 0, basis),
    );
    this.#hamiltonian = hamiltonian;
    this.overlap = leads.reduce((sum, { slope }, lead) => sparseAdd(sum, onLead(slope, lead), -1), s);
    if (orthonormal && !window) {
      [this.size, this.h, this.contacts] = [h.rows, h, contacts];
      return;
    }
    const whole = leads.reduce((sum, { constant }, lead) => sparseAdd(sum, onLead(constant, lead)), h);
    const basis = window
      ? windowBasis(whole, this.overlap, sideBySide(...contacts), window)
      : lowdin(toDense(this.overlap));
    this.#basis = basis;
    this.size = basis.cols;
    this.h = full(this.#project(whole));
    this.contacts = contacts.map((contact) => adjointTimes(basis, contact));
    this.#slopes = leads.map(({ slope }, lead) => this.#project(onLead(slope, lead)));
  }

  #project(a: SparseMatrix): Matrix {
    const basis = this.#basis as Matrix;
    return adjointTimes(basis, sparseTimes(a, basis));
  }

  /** H(t) - H(0) on the pattern of `h`, as the near Hamiltonian stands. */
  change(): SparseMatrix {
    const { change, biases } = this.#hamiltonian;
    if (!this.#basis) return change;
    if (this.#last?.source.every((value, i) => value === change.data[i])) return this.#last.change;
    const dense = this.#project(change);
    for (const [lead, slope] of this.#slopes.entries()) accumulate(dense, slope, -biases[lead]);
    this.#last = { source: change.data.slice(), change: { ...this.h, data: byRows(dense) } };
    return this.#last.change;
  }

  /** ⟨ψ ψ†⟩, or its like, in the orbitals of the near system. */
  toOrbitals(a: Matrix): Matrix {
    return this.#basis ? timesAdjoint(multiply(this.#basis, a), this.#basis) : a;
  }
}

/** The entries of a Hermitian matrix, row after row. */
function byRows(a: Matrix): Float64Array {
  const { data } = copy(a);
  for (let i = 1; i < data.length; i += 2) data[i] = -data[i];
  return data;
}

function full(a: Matrix): SparseMatrix {
  const size = a.rows;
  return {
    rows: size,
    cols: size,
    rowStart: Int32Array.from(range(size + 1), (row) => row * size),
    columns: Int32Array.from(range(size * size), (at) => at % size),
    data: byRows(a),
  };
}

/** The levels near μ, and the static response of all others to the leads. Those below and above stay apart. */
function windowBasis(
  h: SparseMatrix,
  s: SparseMatrix,
  contacts: Matrix,
  { level, width }: { level: number; width: number },
): Matrix {
  const { values, vectors } = hermitianEigen(toDense(h), toDense(s));
  const [below, near, above] = [-1, 0, 1].map((side) =>
    range(values.length).filter((j) => Math.sign(Math.trunc((values[j] - level) / (FAR * width))) === side),
  );
  const responses = [below, above].map((far) => {
    const states = pickColumns(vectors, far);
    if (far.length <= contacts.cols) return states;
    const response = adjointTimes(
      scaleColumns(
        states,
        far.map((j) => 1 / (values[j] - level)),
      ),
      contacts,
    );
    return multiply(states, spanOf(unitColumns(response), 1e-3));
  });
  return sideBySide(pickColumns(vectors, near), ...responses);
}
