// The scattering matrix of a factored device, and what follows from it directly.

import type { LeadSolution } from '../leads/method.js';
import { adjointTimes, product } from '../linalg/dense.js';
import {
  accumulate,
  addToRows,
  adjoint,
  block,
  type Matrix,
  maxAbs,
  pickRows,
  scaleColumns,
  setBlock,
  zeros,
} from '../linalg/matrix.js';
import { applyOverlap, type Device } from './device.js';
import type { DeviceEquation, Factorisation } from './solver.js';
import type { Terminal } from './terminal.js';
import { BATCH } from './whole-equation.js';

/** The open system at one energy, before the device is factored. */
export interface OpenProblem {
  device: Device;
  /** η on the device. */
  broadening: number;
  equation: DeviceEquation;
  terminals: Terminal[];
  leads: LeadSolution[];
  /** One column for each incoming wave, lead after lead. */
  sources: Matrix;
  /** Lead a has the columns from offsets[a] up to offsets[a + 1]. */
  offsets: number[];
  signs: number[];
}

export interface Scattering extends OpenProblem {
  factorisation: Factorisation;
  /** Outgoing by incoming amplitudes. */
  matrix: Matrix;
  /** The largest entry of S†S + absorption - 1. */
  unitarityDefect: number;
}

export function openProblem(
  device: Device,
  broadening: number,
  values: Float64Array,
  unit: number,
  terminals: Terminal[],
  leads: LeadSolution[],
): OpenProblem {
  const { contacts, leadRows } = device.layout;
  let borderSize = contacts.length;
  const offsets = [0];
  const blocks = terminals.map(({ block: matrix, unknowns, signs }, lead) => {
    offsets.push(offsets[lead] + signs.length);
    if (unknowns === 0) return { rows: leadRows[lead], matrix };
    return { rows: Int32Array.from({ length: matrix.rows }, (_, i) => leadRows[lead][i] ?? borderSize++), matrix };
  });
  const sources = zeros(borderSize, offsets[terminals.length]);
  for (const [lead, { source }] of terminals.entries()) addToRows(sources, blocks[lead].rows, offsets[lead], source);
  const signs = ([] as number[]).concat(...terminals.map((terminal) => terminal.signs));
  return {
    device,
    broadening,
    terminals,
    leads,
    sources,
    offsets,
    signs,
    equation: { values, borderSize, blocks, unit },
  };
}

function unitarityDefect(
  { device, broadening, sources, signs }: OpenProblem,
  factorisation: Factorisation,
  matrix: Matrix,
): number {
  const balance = signs.includes(-1)
    ? product(scaleColumns(adjoint(matrix), signs), 'N', matrix, 'N')
    : adjointTimes(matrix, matrix);
  if (broadening > 0) {
    const waves = factorisation.waves(sources);
    accumulate(balance, adjointTimes(waves, applyOverlap(device, waves)), 2 * broadening);
  }
  for (const [j, sign] of signs.entries()) balance.data[2 * j * (signs.length + 1)] -= sign;
  return maxAbs(balance);
}

export function scatter(problem: OpenProblem, factorisation: Factorisation): Scattering {
  const { terminals, equation, offsets, sources } = problem;
  const border = factorisation.solve(sources);
  const matrix = zeros(sources.cols);
  terminals.forEach(({ sink, direct }, lead) => {
    const rows = setBlock(zeros(sink.rows, sources.cols), 0, offsets[lead], direct);
    setBlock(matrix, offsets[lead], 0, product(sink, 'N', pickRows(border, equation.blocks[lead].rows), 'N', 1, rows));
  });
  const { device, broadening, leads, signs } = problem;
  const defect = unitarityDefect(problem, factorisation, matrix);
  // Spelt out, because a spread would be the dearest step for a small device.
  return {
    device,
    broadening,
    equation,
    terminals,
    leads,
    sources,
    offsets,
    signs,
    factorisation,
    matrix,
    unitarityDefect: defect,
  };
}

/** The amplitudes from one lead's modes to another's. */
export function amplitudes({ matrix, offsets }: Scattering, to: number, from: number): Matrix {
  return block(matrix, offsets[to], offsets[to + 1] - offsets[to], offsets[from], offsets[from + 1] - offsets[from]);
}

/** T[to][from]. For a broadened lead, the reflection is what its channels do not lose to other leads or to absorption. */
export function transmissions({ matrix, offsets, signs }: Scattering, channels: number[]): number[][] {
  const { data } = matrix;
  return channels.map((open, to) =>
    channels.map((_, from) => {
      let sum = 0;
      for (let j = offsets[from]; j < offsets[from + 1]; j++) {
        for (let i = offsets[to], at = 2 * (i + j * matrix.rows); i < offsets[to + 1]; i++, at += 2) {
          sum += signs[i] * signs[j] * (data[at] * data[at] + data[at + 1] * data[at + 1]);
        }
      }
      return to === from ? sum + (open - (offsets[to + 1] - offsets[to])) : sum;
    }),
  );
}

/** Visits the scattering states of the given columns, a few at a time. */
export function forEachWaveBatch(
  { sources, factorisation }: Scattering,
  visit: (waves: Matrix, first: number) => void,
  from = 0,
  to: number = sources.cols,
): void {
  for (let first = from; first < to; first += BATCH) {
    visit(factorisation.waves(block(sources, 0, sources.rows, first, Math.min(BATCH, to - first))), first);
  }
}
