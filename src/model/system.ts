// A device with its leads.
import { GreenwaveError } from '../errors.js';
import { adjoint, identity } from '../linalg/matrix.js';
import {
  SparseBuilder,
  type SparseMatrix,
  sparseAdjoint,
  sparseIdentity,
  sparseIsPositive,
  toSparse,
} from '../linalg/sparse.js';
import { requireFields, requireNumber } from '../options.js';
import { CELL_FIELDS, type Cell, type CellInput, toCell } from './cell.js';
import { MAX_SPARSE_SIZE, type MatrixInput, sizeOf, toHermitian, toMatrix } from './matrix-input.js';

export interface DeviceInput {
  /** Orbitals. It may be left out where `h` knows its size. */
  size?: number;
  h: MatrixInput;
  /** Default: the identity. */
  s?: MatrixInput;
  /** η in E + iη on the device. */
  broadening?: number;
}

export interface LeadInput extends CellInput {
  /** ⟨device|H|first lead cell⟩. That cell is not part of the device. */
  coupling: MatrixInput;
  /** ⟨device|first lead cell⟩. Default: zero. */
  couplingOverlap?: MatrixInput;
  /** η in E + iη on the lead and its coupling. */
  broadening?: number;
}

export interface SystemInput {
  device: DeviceInput;
  leads: readonly LeadInput[];
}

export interface Lead {
  cell: Cell;
  coupling: SparseMatrix;
  couplingOverlap?: SparseMatrix;
  broadening: number;
  /** η on the coupling of a broadened lead, where it is not the lead's own. */
  couplingBroadening?: number;
}

/** Checked, and plain data. `h` and `s` are exactly Hermitian. */
export interface OpenSystem {
  h: SparseMatrix;
  s?: SparseMatrix;
  broadening: number;
  leads: Lead[];
  /** The orbitals that a density of states sums over, where the device also holds cells of its leads. */
  interior?: Int32Array;
}

function toLead(input: LeadInput, deviceSize: number, place: string): Lead {
  requireFields(input, [...CELL_FIELDS, 'coupling', 'couplingOverlap', 'broadening'], place);
  const cell = toCell(input, place);
  const across = (matrix: MatrixInput, name: string): SparseMatrix =>
    toMatrix(matrix, deviceSize, cell.h0.rows, `${place}.${name}`);
  return {
    cell,
    coupling: across(input.coupling, 'coupling'),
    couplingOverlap: input.couplingOverlap === undefined ? undefined : across(input.couplingOverlap, 'couplingOverlap'),
    broadening: requireNumber(input.broadening ?? 0, `${place}.broadening`, 0),
  };
}

/** The overlap of the device with the first cells of its leads. */
function extendedOverlap({ h, s }: OpenSystem, leads: Lead[]): SparseMatrix {
  const cells = 4;
  const builder = new SparseBuilder().addMatrix(s ?? sparseIdentity(h.rows));
  let offset = h.rows;
  for (const { cell, couplingOverlap } of leads) {
    if (!couplingOverlap) continue;
    const size = cell.h0.rows;
    builder.addMatrix(couplingOverlap, 0, offset).addMatrix(sparseAdjoint(couplingOverlap), offset, 0);
    for (let c = 0; c < (cell.overlap ? cells : 1); c++, offset += size) {
      builder.addMatrix(toSparse(cell.overlap?.s0 ?? identity(size)), offset, offset);
      if (c === 0 || !cell.overlap) continue;
      builder
        .addMatrix(toSparse(cell.overlap.s1), offset - size, offset)
        .addMatrix(toSparse(adjoint(cell.overlap.s1)), offset, offset - size);
    }
  }
  return builder.build(offset);
}

function requirePositiveOverlap(system: OpenSystem, place: string): void {
  const refuse = (what: string, field: string): never => {
    throw new GreenwaveError('NOT_POSITIVE', `the overlap ${what}is not positive definite`, {
      place: `${place}.${field}`,
      remedy: 'Give its diagonal too, check its entries, or remove linearly dependent orbitals',
    });
  };
  const { s, leads } = system;
  if (s && !sparseIsPositive(s)) refuse('', 'device.s');
  if (!leads.some((lead) => lead.couplingOverlap) || sparseIsPositive(extendedOverlap(system, leads))) return;
  const culprit = leads.findIndex((_, index) => !sparseIsPositive(extendedOverlap(system, leads.slice(0, index + 1))));
  refuse('of the device together with this lead ', `leads[${culprit}].couplingOverlap`);
}

export function toOpenSystem(input: SystemInput, place = 'system'): OpenSystem {
  requireFields(input, ['device', 'leads'], place);
  const { device, leads } = input;
  requireFields(device, ['size', 'h', 's', 'broadening'], `${place}.device`);
  if (!Array.isArray(leads) || leads.length === 0) {
    throw new GreenwaveError('BAD_ARGUMENT', 'there is no lead', {
      place: `${place}.leads`,
      remedy: 'Give a list of one or more',
    });
  }
  const size = sizeOf(device.size, device.h, `${place}.device.size`, MAX_SPARSE_SIZE);
  const system = {
    h: toHermitian(device.h, size, `${place}.device.h`),
    s: device.s === undefined ? undefined : toHermitian(device.s, size, `${place}.device.s`),
    broadening: requireNumber(device.broadening ?? 0, `${place}.device.broadening`, 0),
    leads: leads.map((lead, index) => toLead(lead, size, `${place}.leads[${index}]`)),
  };
  requirePositiveOverlap(system, place);
  return system;
}
