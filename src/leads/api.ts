// The public functions for one lead on its own.
import { at, GreenwaveError, hasCode, unless } from '../errors.js';
import { type BackendOptions, withBackend } from '../linalg/backend.js';
import { abs, arg, type Complex } from '../linalg/complex.js';
import { type Matrix, maxAbs, toRows } from '../linalg/matrix.js';
import { CELL_FIELDS, type Cell, type CellInput, toCell } from '../model/cell.js';
import { refuse, requireChoice, requireFields, requireInteger, requireNumber } from '../options.js';
import { blochAt } from './bloch.js';
import { blochStates, modeCondition } from './complex-bands.js';
import type { LeadSettings, Modes } from './method.js';
import { LEAD_METHOD_NAMES, LEAD_METHODS, type LeadMethodName } from './methods.js';
import { bulkDos, bulkGreen, carried, type SelfEnergySolution, solveSelfEnergy, surfaceGreen } from './self-energy.js';

/** Rows of [re, im]. */
export type ComplexRows = Complex[][];

export interface LeadOptions extends BackendOptions {
  /** A lead of a system will do; its coupling is not used. */
  lead: CellInput;
  /** Real, or [re, im] with im ≥ 0. */
  energy: number | Complex;
}

export interface SelfEnergyOptions extends LeadOptions, LeadSettings {
  /** Default: `auto`. */
  method?: LeadMethodName;
}

/** Propagating modes. Wave numbers and velocities count away from the device, for a cell of length 1. */
export interface ModeList {
  waveNumbers: number[];
  velocities: number[];
  /** `amplitudes[orbital][mode]` in the first cell, for unit flux. */
  amplitudes: ComplexRows;
}

/** How a lead was solved, and how well. */
export interface LeadQuality {
  route: string;
  fallbacks: string[];
  /** The imaginary part that was added to step around a pole or a flat band. */
  addedBroadening: number;
  surfaceState: boolean;
  /** An estimate of the largest error in Σ. */
  error: number;
}

export interface SelfEnergy extends LeadQuality {
  /** Σ that the lead adds to one more of its own cells. */
  sigma: ComplexRows;
  /** At a surface state only: the condition number of the outgoing modes, about 1 over the distance to it. */
  modeCondition?: number;
  /** Empty unless the energy is real and `addedBroadening` is 0. */
  incoming: ModeList;
  outgoing: ModeList;
}

export interface LeadGreenOptions extends SelfEnergyOptions {
  /** Left out: the first cell of the half-infinite lead. A whole number d: g(c + d, c) of the infinite wire. */
  distance?: number;
  /** In place of `distance`: g(depth, 0) of the half-infinite lead, whose first cell is 0. */
  depth?: number;
}

export interface LeadGreen extends LeadQuality {
  green: ComplexRows;
  /** With `distance`: the states of the infinite wire, for each cell and unit of energy. */
  dos?: number;
}

export interface ComplexBand {
  /** λ = e^{ik}, for a cell of length 1. */
  k: Complex;
  velocity: Complex;
  /** Whether it moves or decays away from the device. */
  outgoing: boolean;
  propagating: boolean;
}

const LEAD_FIELDS = ['lead', 'energy', 'backend'];
const SELF_ENERGY_FIELDS = [...LEAD_FIELDS, 'method', 'svdTolerance', 'invertHopping'];

function withLead<T>(options: LeadOptions, fields: string[], work: (cell: Cell, z: Complex) => T): T {
  requireFields(options, fields, 'options');
  requireFields(options.lead, [...CELL_FIELDS, 'coupling', 'couplingOverlap', 'broadening'], 'lead');
  const { energy, lead } = options;
  const parts = Array.isArray(energy) ? energy : [energy, 0];
  const broadening = requireNumber((lead as { broadening?: number }).broadening ?? 0, 'lead.broadening', 0);
  const z: Complex = [
    requireNumber(parts[0], 'energy'),
    requireNumber(parts[1], 'the imaginary part of energy', 0) + broadening,
  ];
  return withBackend(options.backend, () => {
    const cell = toCell(lead, 'lead');
    return at(`energy ${JSON.stringify(energy)}`, () => work(cell, z));
  });
}

function solveSide(
  options: SelfEnergyOptions,
  cell: Cell,
  z: Complex,
  side: 'forward' | 'backward',
): SelfEnergySolution {
  const name = requireChoice(options.method ?? 'auto', LEAD_METHOD_NAMES, 'method');
  const { svdTolerance, invertHopping } = options;
  if (name !== 'svd' && (svdTolerance !== undefined || invertHopping !== undefined)) {
    throw new GreenwaveError('BAD_ARGUMENT', 'svdTolerance and invertHopping belong to the method "svd"', {
      remedy: 'Choose it, or leave them out',
    });
  }
  if (svdTolerance !== undefined) requireNumber(svdTolerance, 'svdTolerance', 0);
  return solveSelfEnergy(cell, z, side, LEAD_METHODS[name], { svdTolerance, invertHopping });
}

function qualityOf({ solution, bloch, surfaceState, error }: SelfEnergySolution, z: Complex): LeadQuality {
  return {
    route: solution.route,
    fallbacks: solution.fallbacks,
    addedBroadening: bloch.z[1] - z[1],
    surfaceState,
    error,
  };
}

export function listModes(modes: Modes): ModeList {
  return { waveNumbers: modes.waveNumbers, velocities: modes.velocities, amplitudes: toRows(modes.waves().amplitude) };
}

/** The retarded self-energy and the propagating modes of a lead. */
export function selfEnergy(options: SelfEnergyOptions): SelfEnergy {
  return withLead(options, SELF_ENERGY_FIELDS, (cell, z) => {
    const result = solveSide(options, cell, z, 'forward');
    const { incoming, outgoing } = result.solution;
    return {
      sigma: toRows(result.sigma),
      ...(result.surfaceState && { modeCondition: unless(['SINGULAR_LEAD'], () => modeCondition(result.bloch)) }),
      incoming: listModes(incoming),
      outgoing: listModes(outgoing),
      ...qualityOf(result, z),
    };
  });
}

/** A Green's function this large is the inverse of a rounding error. */
function finite(compute: () => Matrix, unit: number): Matrix {
  try {
    const green = compute();
    if (maxAbs(green) * unit < 1e13) return green;
  } catch (error) {
    if (!hasCode(error, 'SINGULAR')) throw error;
  }
  throw new GreenwaveError('SINGULAR', "the Green's function diverges, at a band edge or a bound state", {
    remedy: 'Give the energy an imaginary part',
  });
}

/** The retarded Green's function of a lead's surface, or of the infinite wire. */
export function leadGreenFunction(options: LeadGreenOptions): LeadGreen {
  return withLead(options, [...SELF_ENERGY_FIELDS, 'distance', 'depth'], (cell, z) => {
    const forward = solveSide(options, cell, z, 'forward');
    const { bloch } = forward;
    const { distance, depth } = options;
    if (distance === undefined) {
      const cells = requireInteger(depth ?? 0, 'depth', 0);
      const surface = finite(() => surfaceGreen(bloch, forward.sigma), bloch.unit);
      return { green: toRows(carried(surface, bloch, forward.sigma, cells)), ...qualityOf(forward, z) };
    }
    if (depth !== undefined) refuse('depth', 'an infinite wire has no surface', 'Give either depth or distance');
    requireInteger(distance, 'distance', Number.NEGATIVE_INFINITY);
    const backward = solveSide(options, cell, bloch.z, 'backward');
    // Both halves must be taken at one energy.
    const matching =
      backward.bloch.z[1] === bloch.z[1] ? forward : solveSide(options, cell, backward.bloch.z, 'forward');
    const sigma = { forward: matching.sigma, backward: backward.sigma };
    const green = finite(() => bulkGreen(matching.bloch, sigma, distance), bloch.unit);
    return {
      green: toRows(green),
      dos: bulkDos(matching.bloch, sigma),
      ...qualityOf(matching, z),
      error: Math.max(matching.error, backward.error),
    };
  });
}

/** Every solution with a finite complex k, the slowest decay first. */
export function complexBands(options: LeadOptions): ComplexBand[] {
  return withLead(options, LEAD_FIELDS, (cell, z) =>
    blochStates(blochAt(cell, z))
      .map(
        ({ lambda, velocity, forward, open }): ComplexBand => ({
          k: [arg(lambda), open ? 0 : -Math.log(abs(lambda))],
          velocity,
          outgoing: forward,
          propagating: open,
        }),
      )
      .sort((a, b) => Math.abs(a.k[1]) - Math.abs(b.k[1]) || a.k[0] - b.k[0]),
  );
}
