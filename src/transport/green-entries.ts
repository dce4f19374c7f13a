// The public function for the entries of G^r and G^< on the bonds of a device.
import { at, GreenwaveError, unless } from '../errors.js';
import { LeadSet } from '../leads/lead-set.js';
import { LEAD_METHODS } from '../leads/methods.js';
import { type BackendOptions, withBackend } from '../linalg/backend.js';
import { BlockTridiagonal } from '../linalg/block-tridiagonal.js';
import type { Complex } from '../linalg/complex.js';
import { timesAdjoint } from '../linalg/dense.js';
import { maxAbs, scaleColumns } from '../linalg/matrix.js';
import { Find, type SelectedEntries } from '../linalg/selected-inverse.js';
import { forEachEntry, SparseBuilder, type SparseMatrix, sparseAdd, sparseAdjoint } from '../linalg/sparse.js';
import { energyScale } from '../model/cell.js';
import { type MatrixInput, toMatrix } from '../model/matrix-input.js';
import { type OpenSystem, type SystemInput, toOpenSystem } from '../model/system.js';
import { requireChoice, requireFields, requireNumber } from '../options.js';
import { deviceOf, evaluate } from './device.js';
import { openProblem } from './scattering.js';
import { type Terminal, terminalOf } from './terminal.js';
import { addBlock, restricted, type WholeEquation, wholeEquation } from './whole-equation.js';

const METHODS = ['find', 'recursive'] as const;

export interface GreenEntriesOptions extends BackendOptions {
  system: SystemInput;
  energy: number;
  /** The occupation f of each lead, which adds i f Γ to Σ^<. */
  occupations?: readonly number[];
  /** Any further Σ^< on the device, as from scattering. */
  sigmaLesser?: MatrixInput;
  /** Default: `find`. */
  method?: (typeof METHODS)[number];
}

/** Lists of [row, column, re, im] on the diagonal and wherever H, S or `sigmaLesser` has an entry. */
export interface GreenEntries {
  retarded: [number, number, number, number][];
  /** G^r Σ^< G^a; present where `occupations` or `sigmaLesser` is given. */
  lesser?: [number, number, number, number][];
}

/** Exactly anti-Hermitian, so that FIND can use that. */
function leadSigmaLesser(
  { matrix, blockRows }: WholeEquation,
  terminals: Terminal[],
  occupations: readonly number[],
): SparseMatrix {
  const builder = new SparseBuilder();
  for (const [lead, occupation] of occupations.entries()) {
    const { source, signs } = terminals[lead];
    addBlock(
      builder,
      blockRows[lead],
      timesAdjoint(
        scaleColumns(
          source,
          signs.map((sign): Complex => [0, (sign * occupation) / 2]),
        ),
        source,
      ),
    );
  }
  const half = builder.build(matrix.rows);
  return sparseAdd(half, sparseAdjoint(half), -1);
}

function invert(
  whole: WholeEquation,
  sigma: Float64Array | undefined,
  method: (typeof METHODS)[number],
): SelectedEntries {
  if (method === 'recursive') return new BlockTridiagonal(whole.matrix, whole.blockRows[0]).entries(sigma);
  const find = new Find(whole.matrix, whole.blockRows);
  try {
    return find.entries(whole.matrix, whole.unit, sigma);
  } finally {
    find.dispose();
  }
}

function entriesAt(
  system: OpenSystem,
  energy: number,
  occupations: readonly number[] | undefined,
  extra: SparseMatrix | undefined,
  method: (typeof METHODS)[number],
): GreenEntries {
  // The pattern must cover Σ^<, or its other entries would be dropped.
  const device = deviceOf(
    extra ? { ...system, h: sparseAdd(sparseAdd(system.h, extra, 0), sparseAdjoint(extra), 0) } : system,
  );
  const cells = system.leads.map((lead) => lead.cell);
  const energies = system.leads.map((lead): Complex => [energy, lead.broadening]);
  const solutions = new LeadSet(cells, LEAD_METHODS.auto).solve(energies);
  const terminals = cells.map((cell, lead) =>
    terminalOf(cell, device.couplings[lead], energies[lead], solutions[lead]),
  );
  const unit = Math.max(...cells.map(energyScale)) * maxAbs(device.s);
  const { equation } = openProblem(
    device,
    system.broadening,
    evaluate(device, [energy, system.broadening]).data,
    unit,
    terminals,
    solutions,
  );
  const whole = wholeEquation(device.layout, equation);
  const sigma = new SparseBuilder()
    .addMatrix(whole.matrix, 0, 0, 0)
    .addMatrix(leadSigmaLesser(whole, terminals, occupations ?? []));
  if (extra) sigma.addMatrix(extra);
  const { retarded, lesser } = invert(
    whole,
    occupations || extra ? sigma.build(whole.matrix.rows).data : undefined,
    method,
  );
  if (maxAbs({ data: retarded }) * unit > 1e12) throw new GreenwaveError('SINGULAR', 'the matrix is singular');
  const listed = (data: Float64Array): GreenEntries['retarded'] => {
    const entries: GreenEntries['retarded'] = [];
    forEachEntry({ ...device.h, data: restricted({ ...whole.matrix, data }, device.h) }, (...entry) =>
      entries.push(entry),
    );
    return entries;
  };
  return { retarded: listed(retarded), ...(lesser.length > 0 && { lesser: listed(lesser) }) };
}

/** The retarded and lesser Green's functions on the sites and bonds of a device, exact up to rounding. */
export function greenEntries(options: GreenEntriesOptions): GreenEntries {
  requireFields(options, ['system', 'energy', 'occupations', 'sigmaLesser', 'method', 'backend'], 'options');
  const { occupations, sigmaLesser } = options;
  const energy = requireNumber(options.energy, 'energy');
  const method = requireChoice(options.method ?? 'find', METHODS, 'method');
  return withBackend(options.backend, () => {
    const system = toOpenSystem(options.system);
    if (occupations !== undefined && (!Array.isArray(occupations) || occupations.length !== system.leads.length)) {
      throw new GreenwaveError('SIZE_MISMATCH', `there are ${system.leads.length} leads`, {
        place: 'occupations',
        remedy: 'Give a number for each',
      });
    }
    for (const [lead, occupation] of occupations?.entries() ?? []) requireNumber(occupation, `occupations[${lead}]`);
    const extra = sigmaLesser && toMatrix(sigmaLesser, system.h.rows, system.h.rows, 'sigmaLesser');
    return at(`energy ${energy}`, () => {
      const entries = unless(['SINGULAR'], () => entriesAt(system, energy, occupations, extra, method));
      if (entries) return entries;
      throw new GreenwaveError(
        'SINGULAR',
        `the Green's function has a pole here${method === 'find' ? '' : ', or that of a leading part has'}`,
        { remedy: 'Move the energy slightly, or give the device a broadening' },
      );
    });
  });
}
